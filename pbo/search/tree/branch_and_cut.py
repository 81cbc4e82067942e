"""Branch and cut: after the root, it takes the open node of least bound and plunges from there."""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from pbo.core.decimals import magnitude
from pbo.core.problem import rounded_down
from pbo.core.row import PBRow
from pbo.kernel.status import SearchStatus
from pbo.lp.numerics import LpRow
from pbo.lp.relaxation import Snapshot
from pbo.options import cut_families
from pbo.search.engine import Engine
from pbo.search.nodes.history import History
from pbo.search.nodes.queue import BOUND_UNIT, Branch, TreeNode, node_bound
from pbo.search.tree.bounding import Bounder, Verdict
from pbo.search.tree.branching import Brancher, rounding
from pbo.search.tree.cutting import Cutter
from pbo.search.tree.diving import offer_if_integral
from pbo.search.tree.node_cuts import NodeCuts
from pbo.search.tree.root import Root

_NODE_WORK = 4000


class _Origin(NamedTuple):
    """The parent's LP: the value of the branch's variable, the cost, and the basis."""

    at: float
    value: float
    start: Snapshot | None


class BranchAndCut:
    def __init__(self, engine: Engine) -> None:
        self.engine, self._solver, self._descent = engine, engine.solver, engine.descent
        self._subproblem = subproblem = engine.subproblem
        options, self._parameters = subproblem.state.options, subproblem.parameters
        self._statistics = statistics = subproblem.incumbent.statistics
        self._branches = options.lp != "root"
        self._bounder = Bounder(engine)
        self.relaxation = self._bounder.relaxation
        self._brancher = Brancher(engine, self._bounder)
        self.pseudo_costs = self._brancher.costs
        self.history = History(
            self.pseudo_costs, subproblem.embedding, self.relaxation.in_floats(1)
        )
        self._cutter = cutter = Cutter(
            engine.program,
            self._solver,
            self.relaxation,
            cut_families(options.cuts),
            options.cut_deps,
            statistics,
            self._parameters,
        )
        self._cuts_nodes = cutter.has_families and options.cuts_at != "root"
        self.node_cuts = NodeCuts(cutter, self._solver, statistics, self._parameters)
        self.root = Root(engine, self._bounder, cutter)
        self.nodes = 0
        #: The node that it is at, and the last one that it has split.
        self.node: TreeNode | None = None
        self._parent: TreeNode | None = None
        self._tree_start: int | None = None
        self._plunge_start = self._pause = self._dive_work = self._dives = self._dive_gains = 0
        self._counted = (0, 0)

    @property
    def work(self) -> int:
        return self.root.work + _NODE_WORK * self.nodes

    @property
    def is_past_head_start(self) -> bool:
        return self.work > self._parameters.quick_root_work

    @property
    def is_in_tree(self) -> bool:
        return self._branches and self._tree_start is not None

    @property
    def tree_work(self) -> int:
        return 0 if self._tree_start is None else self.work - self._tree_start

    def count(self) -> None:
        """Adds to the statistics what the LP has done since the last call."""
        solves, iterations = self._counted
        self._counted = (self.relaxation.solves, self.relaxation.iterations)
        self._statistics.lp_solves += self._counted[0] - solves
        self._statistics.lp_iterations += self._counted[1] - iterations

    def offer(self, learned: list[PBRow]) -> None:
        """Lets learned constraints compete with the cuts, once the LP's point violates them."""
        self._cutter.pool.offer([LpRow(row, "learned") for row in learned])

    def run(self) -> Iterator[None]:
        parameters = self._parameters
        yield from self.engine.load()
        self._solver.set_phases(self.engine.program.cheapest_values())
        yield from self.root.run()
        self._tree_start = self.work
        self._solver.logs_failures = self._solver.space is not None
        patience = max(parameters.revisit_work, self.work // 2)
        while self._branches:
            start = self.work
            while self.work < start + patience and not self.root.borrowed_cuts:
                yield from self._plunge(start + patience)
            patience = max(patience, int((self.work - start) * parameters.revisit_growth))
            self._statistics.restarts += 1
            self._parent = None
            allowance = (self.work - start) * parameters.revisit_share
            yield from self.root.revisit(allowance, self.node_cuts.branch_gain)

    def _plunge(self, until: int) -> Iterator[None]:
        """Searches depth first below the best node, while the bounds stay near its own."""
        parameters, subproblem = self._parameters, self._subproblem
        if (top := subproblem.best_node()) is None:
            yield
            return
        self.engine.read_inbox()
        stack, first = [top], self.nodes
        self._plunge_start = first
        while stack:
            node = stack.pop()
            if node.is_leaf and (node is top or self._is_near(node, top, self.nodes - first)):
                self.node = node
                stack += reversed((yield from self._search(node)))
                self.node = None
            is_long = self.nodes - first > parameters.plunge_nodes
            if self.work > until or (is_long and subproblem.queue.size < parameters.open_nodes):
                break

    def _is_near(self, node: TreeNode, top: TreeNode, searched: int) -> bool:
        subproblem, parameters = self._subproblem, self._parameters
        if not subproblem.has_incumbent or subproblem.queue.size >= parameters.open_nodes:
            return True
        if searched < parameters.least_plunge and node.parent is self._parent:
            return True
        if not subproblem.is_strict and node.bound <= -(-top.bound // BOUND_UNIT) * BOUND_UNIT:
            return True
        gap = node_bound(subproblem.limit) - top.bound
        return (node.bound - top.bound) * 100 <= gap * parameters.plunge_percent

    def _search(self, node: TreeNode) -> Generator[None, None, tuple[TreeNode, ...]]:
        """Until the node is closed or split. Returns its children, the more promising first."""
        solver, relaxation, costs = self._solver, self.relaxation, self.pseudo_costs
        origin: _Origin | None = node.origin
        if origin and origin.start and node.parent is not self._parent:
            relaxation.restore(origin.start)
        self._parent = None
        self.nodes += 1
        self._statistics.nodes += 1
        while node.is_leaf:
            if self.work > self._pause:
                yield
                self._pause = self.work + self._parameters.slice_work
                self._subproblem.best_node()
                continue
            self.engine.follow_incumbent()
            is_open = self._descent.enter(node)
            if solver.refuted:
                yield
            verdict, inferences, start = Verdict.PRUNED, solver.last_level_changes, self.work
            if is_open:
                self.node_cuts.arrive()
                if (verdict := self._bounder.bound()) is Verdict.PRUNED:
                    self.node_cuts.note_pruning()
                    self._descent.settle()
            is_pruned = verdict is Verdict.PRUNED
            has_cutoff = relaxation.cutoff < math.inf
            value = relaxation.cutoff if is_pruned and has_cutoff else relaxation.value
            self.node_cuts.observe(value, self.tree_work)
            if origin is not None and node.branch is not None:
                costs.observe_try(lit := rounding(node.branch), inferences * is_open, is_pruned)
                if is_open and verdict is not Verdict.UNKNOWN and (has_cutoff or not is_pruned):
                    costs.observe(lit, origin.at, value - origin.value)
                    self.node_cuts.observe_branch(value - origin.value, self.work - start)
                origin = None
            if verdict is Verdict.SOLVED:
                yield from self._go_on_from_point(node)
            elif verdict is Verdict.UNKNOWN:
                yield from self._go_without_lp(node)
        return tuple(node.children)

    def _go_on_from_point(self, node: TreeNode) -> Iterator[None]:
        """At a node whose LP is solved: takes its point, cuts it off, or branches."""
        point, domain = self.relaxation.point, self._bounder.domain
        candidates = self._brancher.candidates(point, domain)
        if candidates and not self.engine.program.implied[candidates[0]]:
            cuts = self._cuts_nodes and self._solver.level
            is_high = self.nodes <= self._plunge_start + self._parameters.cut_depth
            if cuts and is_high and self.node_cuts.cut(self.tree_work):
                return
            if self._is_dive_due():
                yield from self._dive()
            else:
                self._branch(node, candidates)
        elif offer_if_integral(self.engine, point) or self.engine.lacks_rows:
            yield
        elif self.engine.program.has_real:
            yield from self._go_without_lp(node)
        elif candidates := self._brancher.nearly_whole(point, domain) or candidates:
            self._branch(node, candidates)
        else:
            # Floats cannot tell this point from a better solution.
            self._solver.set_phases(point.round().astype(np.int64))
            yield from self._go_without_lp(node)

    def _is_dive_due(self) -> bool:
        parameters = self._parameters
        if "Diving" in parameters.off or not self._subproblem.whole:
            return False
        share = parameters.dive_share * min(4, 1 + self._dive_gains)
        cost, bound = self._subproblem.incumbent.cost, self._subproblem.incumbent.bound
        is_far = cost is None or bound is None or 10 * (cost - bound) > magnitude(cost)
        if is_far and self.engine.program.is_mixed:
            share = max(
                share, parameters.far_dive_share / (1 + self._dives - self._dive_gains) ** 2
            )
        return self._dive_work + parameters.slice_work < share * self.tree_work

    def _dive(self) -> Iterator[None]:
        work, limit = self.work, self._subproblem.limit
        is_mixed, self._dives = self.engine.program.is_mixed, self._dives + 1
        budget = 5 * self._parameters.slice_work + self.work // (8 if is_mixed else 20)
        yield from self.root.dive(budget, is_mixed and self._dives % 2 == 0)
        self._dive_work += self.work - work
        self._dive_gains += self._subproblem.limit < limit

    def _branch(self, node: TreeNode, candidates: list[int]) -> None:
        relaxation, level = self.relaxation, self._solver.level
        bound, value = self._bounder.node_bound(), relaxation.value
        is_room = self._subproblem.queue.size * relaxation.basis_size < self._parameters.basis_bytes
        start = relaxation.snapshot() if is_room else None
        branch, is_refuted = self._brancher.choose(candidates, self.work)
        if branch is not None:
            children = self._split(node, branch, bound, is_refuted)
            for child in children:
                child.origin = _Origin(float(relaxation.point[branch.var]), value, start)
            if is_refuted:
                self._descent.follow(children[0], level + 1)
        self._descent.settle()

    def _split(
        self, node: TreeNode, branch: Branch, bound: int, is_tried: bool = False
    ) -> tuple[TreeNode, TreeNode]:
        if not is_tried:
            self._descent.literal(branch)
        self._parent = node
        return self._subproblem.queue.split(node, branch, bound)

    def _go_without_lp(self, node: TreeNode) -> Iterator[None]:
        """Where floats have nothing to say."""
        solver = self._solver
        if self.engine.program.has_real:
            self._split_exactly(node)
        else:
            solver.assume(solver.path())
            if solver.search(self._parameters.slice_work // 5) is SearchStatus.SOLUTION:
                self._subproblem.accept(solver.values())
            solver.assume([])
        yield

    def _split_exactly(self, node: TreeNode) -> None:
        if (point := self._bounder.solve_exactly()) is not None:
            values, whole = rounded_down(point), self.engine.program.domain.whole
            if len(fractions := np.flatnonzero((values != point) & whole)):
                var = int(fractions[0])
                self._split(node, Branch(var, int(values[var]) + 1, True), node.bound)
            else:
                for row in self._subproblem.accept(values):
                    self._solver.add_certificate(row)
        self._descent.settle()

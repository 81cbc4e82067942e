"""The loop of branch and cut: the root and its cuts, the descent from node to node, restarts."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from pbo.core.decimals import Number
from pbo.core.problem import rounded_down
from pbo.core.row import PBRow
from pbo.kernel.status import SearchStatus
from pbo.lp.highs import Floats, LpStatus
from pbo.lp.numerics import LpRow
from pbo.options import cut_families
from pbo.search.engine import Engine
from pbo.search.incumbent import Stage
from pbo.search.tree.bounding import Bounder, Verdict
from pbo.search.tree.branching import Brancher
from pbo.search.tree.cutting import Cutter, NodeCuts
from pbo.search.tree.diving import dive, offer_if_integral, round_and_propagate

_NODE_WORK = 4000


class BranchAndCut:
    def __init__(self, engine: Engine) -> None:
        options, self._parameters = engine.subproblem.state.options, engine.subproblem.parameters
        self.engine = engine
        self._solver = engine.solver
        self._subproblem = engine.subproblem
        self._statistics = engine.subproblem.incumbent.statistics
        self.branches = options.lp != "root"
        self._is_mixed = engine.program.is_mixed
        self._bounder = Bounder(engine)
        self.relaxation = self._bounder.relaxation
        self._brancher = Brancher(engine, self._bounder)
        self.pseudo_costs = self._brancher.costs
        families = cut_families(options.cuts)
        self._cuts_root = bool(families) and options.cuts_at != "search"
        self._cuts_nodes = bool(families) and options.cuts_at != "root"
        self._cutter = Cutter(
            engine.program,
            self._solver,
            self.relaxation,
            families,
            options.cut_deps,
            self._statistics,
            self._parameters,
        )
        self._node_cuts = NodeCuts(self._cutter, self._solver, self._statistics, self._parameters)
        #: The last LP at the root: its point, the sizes of its reduced costs, and its cuts.
        self.root_point: Floats | None = None
        self.reduced_costs: Floats = np.empty(0)
        self.root_cuts: list[PBRow] = []
        #: Whether that LP was its own, and the bound of the last one that was another worker's.
        self.has_own_root = False
        self._borrowed_bound: Number | None = None
        self.nodes = 0
        self._tree_start: int | None = None
        self._counted = (0, 0)

    @property
    def work(self) -> int:
        return (
            self._solver.work + self.relaxation.work + self._cutter.work + _NODE_WORK * self.nodes
        )

    @property
    def is_past_head_start(self) -> bool:
        return self.work > self._parameters.quick_root_work

    @property
    def is_in_tree(self) -> bool:
        return self.branches and self._tree_start is not None

    @property
    def tree_work(self) -> int:
        return 0 if self._tree_start is None else self.work - self._tree_start

    @property
    def bound(self) -> Number | None:
        """The bound that the LP alone has proved."""
        bounds = self._bounder.root_bound, self._borrowed_bound
        return max((bound for bound in bounds if bound is not None), default=None)

    def borrow_root(self, point: Floats, reduced_costs: Floats, bound: Number) -> None:
        """Takes another worker's root LP, as a guide, unless its own is ahead."""
        if not self.has_own_root or self.bound is None or bound > self.bound:
            self.root_point, self.reduced_costs, self._borrowed_bound = point, reduced_costs, bound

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
        yield from self.engine.load()
        self._solver.set_phases(self.engine.program.cheapest_values())
        yield from self._root()
        self._tree_start = self.work
        interval, patience = (
            self._parameters.first_restart,
            max(self._parameters.restart_work, self.work // 2),
        )
        while self.branches:
            start = self.work
            yield from self._descend(self._solver.conflicts + interval, start + patience)
            interval, patience = 2 * interval, 3 * patience
            yield from self._restart(self.work - start)

    def _propagate(self) -> bool:
        self.engine.follow_incumbent()
        if not self._solver.propagate():
            self._subproblem.refute()
        return not self._solver.refuted

    def _solve_root(self) -> Generator[None, None, bool]:
        """Returns whether the LP has a point."""
        while self._propagate():
            verdict = self._bounder.bound()
            if verdict is Verdict.UNKNOWN:
                return False
            if verdict is Verdict.SOLVED:
                offer_if_integral(self.engine, self.relaxation.point)
                if not self.engine.lacks_rows:
                    return True
            yield
        yield
        return False

    def _note_root(self) -> None:
        self.root_point, self.has_own_root = self.relaxation.point.copy(), True
        self.reduced_costs = self.relaxation.certify(LpStatus.OPTIMAL).reduced_costs()
        self.root_cuts = [row for row in self.relaxation.rows if row.family]

    def report(self, stage: Stage) -> None:
        """Tells the incumbent the root's bound, unless it has one for that stage."""
        if self._subproblem.whole and self.bound is not None:
            self._subproblem.incumbent.reach_root(
                stage, self._subproblem.in_problem_units(self.bound)
            )

    def _seek_solutions(self) -> Iterator[None]:
        """Rounds the root's point, and dives if the program is mixed or there is no solution."""
        if "Diving" in self._parameters.off:
            return
        relaxation, subproblem = self.relaxation, self._subproblem
        round_and_propagate(self.engine, relaxation.point)
        yield
        wants_more = not subproblem.has_incumbent or self._is_mixed
        if wants_more and (yield from self._solve_root()):
            basis, rows = relaxation.simplex.basis(), list(relaxation.rows)
            conflicts = (
                self._parameters.mixed_dive_conflicts
                if self._is_mixed
                else self._parameters.dive_conflicts
            )
            yield from dive(
                self.engine,
                self._bounder,
                conflicts,
                5 * self._parameters.slice_work + relaxation.work,
            )
            if rows == relaxation.rows:
                relaxation.simplex.restore(basis)

    def _root(self) -> Iterator[None]:
        solved = yield from self._solve_root()
        self.report("lp")
        if solved:
            self._note_root()
            yield from self._seek_solutions()
        if (self._cuts_root or self._cuts_nodes) and self._propagate():
            self._cutter.build_graph(self._solver)
            yield
        if self._cuts_root:
            rounds = (
                self._parameters.root_rounds
                if self._subproblem.whole
                else self._parameters.neighbourhood_rounds
            )
            work = self._parameters.mixed_root_work if self._is_mixed else math.inf
            yield from self._cut_root(rounds, self._parameters.first_gap_share, work)
            if self._is_mixed and (yield from self._solve_root()):
                yield from self._seek_solutions()
                if self._subproblem.whole and self._subproblem.has_incumbent:
                    yield from self._cut_root(
                        rounds, self._parameters.first_gap_share, min(work, self.work / 2)
                    )
        self.report("cuts")

    def _cut_root(self, rounds: int, share: float, work: float) -> Iterator[None]:
        """Makes cuts until two rounds close less than `share` of the gap and little else."""
        relaxation, until = self.relaxation, self.work + work
        is_first = True

        def solve() -> Generator[None, None, bool]:
            nonlocal is_first
            if not is_first:
                self.engine.read_inbox()
            is_first = False
            if solved := (yield from self._solve_root()):
                self._note_root()
            return solved

        yield from self._cutter.root_rounds(
            solve, rounds, lambda: share * self._bounder.gap(), lambda: self.work > until
        )
        relaxation.purge(1)
        if self._is_mixed:
            relaxation.keep_cuts()

    def _restart(self, work: int) -> Iterator[None]:
        """Goes back to the root, where what has been learned may tighten and shrink the LP."""
        solver, relaxation = self._solver, self.relaxation
        solver.backtrack(0)
        self._statistics.restarts += 1
        self.engine.read_inbox()
        if not (yield from self._solve_root()):
            return
        self._note_root()
        root = solver.domain(0)
        if 0 < np.count_nonzero(root.free) < 0.9 * len(relaxation.columns):
            relaxation.shrink(root)
        if self._cuts_root and self._subproblem.whole:
            yield from self._cut_root(
                self._parameters.root_rounds, self._parameters.later_gap_share, work / 2
            )

    def _descend(self, conflicts: int, work: int) -> Iterator[None]:
        """Searches until it has reached that many conflicts, or that much work."""
        solver, relaxation, brancher = self._solver, self.relaxation, self._brancher
        pause, jumped = self.work + self._parameters.slice_work, False
        self.engine.follow_incumbent()
        while (before := solver.conflicts) < conflicts and self.work < work:
            if self.work > pause:
                yield
                pause = self.work + self._parameters.slice_work
                if self.engine.restrictions:
                    break
                self.engine.follow_incumbent()
            if not solver.propagate():
                break
            if solver.conflicts > before:
                jumped = True
                brancher.forget_decision()
            cube = self.engine.cube
            if cube.branches and not (cube.is_open and cube.holds(solver)):
                brancher.forget_decision()
                jumped = False
                if not (cube.is_open and cube.enter(solver)):
                    yield
                    continue
            level = solver.level
            self.nodes += 1
            self._node_cuts.arrive()
            verdict = self._bounder.bound()
            if verdict is Verdict.PRUNED:
                self._node_cuts.note_pruning()
                if self.engine.limit is not None:
                    brancher.observe(level, relaxation.cutoff)
                jumped = True
            elif verdict is Verdict.UNKNOWN:
                yield from self._go_without_lp()
            else:
                brancher.observe(level, relaxation.value)
                if jumped:
                    brancher.observe_flip(relaxation.value)
                    jumped = False
                if verdict is Verdict.SOLVED:
                    if cube.branches and cube.is_at_top(solver):
                        cube.raise_bound(self._bounder.node_bound())
                    yield from self._split()
        if not self._propagate():
            yield

    def _split(self) -> Iterator[None]:
        """At a node whose LP is solved: takes its point, cuts it off, or branches."""
        point, domain = self.relaxation.point, self._bounder.domain
        candidates = self._brancher.candidates(point, domain)
        if candidates and not self.engine.program.implied[candidates[0]]:
            cuts = self._cuts_nodes and self._solver.level
            if not (cuts and self._node_cuts.cut(self.nodes, self.work, self._bounder.gap())):
                self._brancher.branch(candidates)
        elif offer_if_integral(self.engine, point) or self.engine.lacks_rows:
            yield
            self.engine.follow_incumbent()
        elif self.engine.program.has_real:
            yield from self._go_without_lp()
        elif candidates := self._brancher.nearly_whole(point, domain) or candidates:
            self._brancher.branch(candidates)
        else:
            # Floats cannot tell this point from a better solution.
            self._solver.set_phases(point.round().astype(np.int64))
            yield from self._go_without_lp()

    def _go_without_lp(self) -> Iterator[None]:
        """Where floats have nothing to say."""
        solver = self._solver
        if self.engine.program.has_real:
            self._split_exactly()
        else:
            self.engine.follow_incumbent()
            if solver.search(self._parameters.slice_work // 20) is SearchStatus.SOLUTION:
                self._subproblem.accept(solver.values())
        yield
        self.engine.follow_incumbent()

    def _split_exactly(self) -> None:
        solver, point = self._solver, self._bounder.solve_exactly()
        if point is None:
            return
        values = rounded_down(point)
        if len(fractions := np.flatnonzero((values != point) & self.engine.program.domain.whole)):
            solver.decide(solver.order_literal(var := int(fractions[0]), int(values[var]) + 1))
        else:
            for row in self._subproblem.accept(values):
                solver.add_certificate(row)

"""Rounds of cuts, at the root and below it, and when to stop making them."""

from collections.abc import Callable, Generator, Iterator
from functools import partial

import numpy as np

from pbo.core.domain import Domain
from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.cuts import FOR_INTEGERS, NEED_GRAPH
from pbo.cuts.pool import CutPool
from pbo.cuts.separators import ConflictGraph, Node
from pbo.kernel.solver import Solver, bound_implication, implication
from pbo.lp.numerics import LpRow, fractional
from pbo.lp.relaxation import Relaxation
from pbo.search.parameters import Parameters
from pbo.search.statistics import Statistics

#: Solves the root's LP in slices, and returns whether that has a point.
RootSolve = Callable[[], Generator[None, None, bool]]


class Cutter:
    """Makes cuts at the solver's node, for the relaxation that was solved there."""

    def __init__(
        self,
        program: Program,
        solver: Solver,
        relaxation: Relaxation,
        families: tuple[str, ...],
        rule: str,
        statistics: Statistics,
        parameters: Parameters,
    ) -> None:
        self._parameters = parameters
        self._program = program
        self._solver = solver
        self.relaxation = relaxation
        self._statistics = statistics
        if program.is_binary:
            families = tuple(family for family in families if family not in FOR_INTEGERS)
        self.has_families = bool(families)
        needs_graph = any(family in NEED_GRAPH for family in families)
        self._graph = ConflictGraph(program.num_vars) if needs_graph else None
        self._implication = partial(implication, solver) if solver.space else None
        self._node = Node(relaxation, program, self._graph, rule, solver.space, self._implication)
        self.pool = CutPool(families, parameters.family_rest)
        #: The new cuts among the last round's rows.
        self.made: list[LpRow] = []

    @property
    def work(self) -> int:
        return self._node.work

    def build_graph(self, probing: Solver) -> None:
        """Fills the conflict graph from the rows, and by probing with a solver at its root."""
        graph, program = self._graph, self._program
        if graph is None:
            return
        graph.add_rows(program.rows, self._root(probing))
        prove_bound = partial(bound_implication, probing) if probing.space else None
        edges_left, until = (
            10_000 + 2 * program.nonzeros,
            probing.work + self._parameters.graph_probing_work,
        )
        for lit in range(2 * program.num_vars if not probing.refuted else 0):
            if edges_left < 0 or probing.work + graph.work + 300 * lit > until:
                break
            if probing.is_open(lit):
                start = probing.assigned + 1
                if probing.probe(lit):
                    edges_left -= graph.add_implications(
                        lit, probing.literals(start), self._implication
                    )
                    graph.add_bounds(lit, probing.tightened(), prove_bound)
                probing.backtrack(0)
        self._node.work += graph.work

    def _root(self, solver: Solver) -> Domain:
        """In a proof, an integer that the root has left with the values 0 and 1 is no literal."""
        root = solver.domain(0)
        if solver.space is not None:
            is_narrow = (root.upper == 1) & root.free & (self._program.domain.upper > 1)
            np.putmask(root.upper, is_narrow, 2)
        return root

    def root_rounds(
        self,
        solve: RootSolve,
        rounds: int,
        window: int,
        enough: Callable[[], float],
        spent: Callable[[], bool],
    ) -> Iterator[None]:
        """Makes cuts at the root until the last `window` have raised the bound by less than
        `enough`, and by little beside all rounds so far, or until its work is `spent`."""
        parameters, program, relaxation = self._parameters, self._program, self.relaxation
        share = parameters.mixed_stall_share if program.is_mixed else parameters.stall_share
        values, nonzeros = [], parameters.round_nonzeros + relaxation.nonzeros // 2
        while (yield from solve()):
            values.append(value := relaxation.value)
            is_slow = rounds < parameters.root_rounds or window > parameters.stall_rounds
            if len(values) > window:
                recent = value - values[-1 - window]
                if recent <= min(share * (value - values[0]), enough()) + 1e-9 * (1 + abs(value)):
                    return
                is_slow = recent <= parameters.brisk_share * (value - values[0])
            if len(values) > rounds or (is_slow and spent()):
                return
            limit = parameters.round_cuts + len(relaxation.rows) // parameters.rows_per_cut
            if program.is_mixed:
                fractions = int((fractional(relaxation.point) & ~program.implied).sum())
                limit = max(limit, parameters.cuts_per_fraction * fractions)
            if not self.round(limit, nonzeros):
                return
            yield

    def round(self, limit: int, nonzeros: int) -> bool:
        """Adds up to `limit` rows to the LP. Returns whether there were any."""
        solver, counts = self._solver, self._statistics.cuts
        self._node.move(solver.domain(), self._root(solver), solver.path(), limit)
        chosen, self.made = self.pool.separate(self._node, nonzeros)
        for cut in self.made:
            assert cut.family is not None
            counts[cut.family] = counts.get(cut.family, 0) + 1
            solver.check(cut)
        if chosen:
            ages = self._parameters.root_cut_age, self._parameters.node_cut_age
            self.relaxation.purge(ages[solver.level > 0])
            count = len(self.relaxation.rows)
            self.relaxation.add(chosen)
            if solver.level:
                self.relaxation.local.update(self.relaxation.rows[count:])
        return bool(chosen)


class NodeCuts:
    """Cuts below the root. The kernel gets them too. The less they bring, the rarer they are."""

    def __init__(
        self, cutter: Cutter, solver: Solver, statistics: Statistics, parameters: Parameters
    ) -> None:
        self._cutter, self._parameters = cutter, parameters
        self._solver = solver
        self._statistics = statistics
        self._interval = 1
        self._next_node = self._arrivals = 0
        self._work = 0
        #: The last round's node, and the LP value there that would make the round worth while.
        self._aim: tuple[int, float] | None = None
        #: The cuts made at nodes that are still on the trail, and their levels, deepest last.
        self._levels: dict[PBRow, int] = {}
        self._counts = (0, 0)

    def cut(self, work: int, gap: float) -> bool:
        """Returns whether the LP has new rows. `work` is that of the search so far."""
        node = self._arrivals
        cutter, solver, relaxation = self._cutter, self._solver, self._cutter.relaxation
        if self._aim is not None:
            # If this call does not come from the very next solve, the cuts pruned their node.
            self._adapt(node, node > self._aim[0] + 1 or relaxation.value > self._aim[1])
        if (
            node < self._next_node
            or self._work
            > self._parameters.free_node_cut_work + self._parameters.node_cut_share * work
        ):
            return False
        before = cutter.work
        self._aim = (node, relaxation.value + self._parameters.node_gap_share * gap)
        added = cutter.round(self._parameters.node_cuts, 200 + relaxation.nonzeros // 20)
        self._work += cutter.work - before
        if not added:
            self._adapt(node, paid=False)
        for cut in cutter.made:
            solver.add_lemma(cut, solver.level)
            self._levels[cut] = solver.level
        self._statistics.search_cuts += len(cutter.made)
        return added

    def _adapt(self, node: int, paid: bool) -> None:
        self._interval = self._interval // 2 + 1 if paid else 2 * self._interval
        self._next_node = node + self._interval
        self._aim = None

    def arrive(self) -> None:
        """To be called at each node, before its LP is solved."""
        levels, solver = self._levels, self._solver
        self._arrivals += 1
        while levels and next(reversed(levels.values())) > solver.level:
            levels.popitem()
        if levels:
            self._counts = (solver.conflicts, solver.cut_backjumps)

    def note_pruning(self) -> None:
        """Counts a conflict that used a cut through the LP's multipliers and jumped past it.
        The kernel counts those that use one directly."""
        levels, solver, relaxation = self._levels, self._solver, self._cutter.relaxation
        if levels and (solver.conflicts - 1, solver.cut_backjumps) == self._counts:
            used = zip(relaxation.rows, relaxation.duals.tolist(), strict=False)
            deepest = max((levels.get(row, 0) for row, dual in used if dual > 1e-9), default=0)
            self._statistics.cut_backjumps += solver.level < deepest - 1 and not solver.refuted

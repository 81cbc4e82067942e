"""Rounds of cuts, at the root and below it, and when to stop making them."""

import math
from collections.abc import Callable, Generator, Iterator
from functools import partial

import numpy as np

from pbo.core.domain import Domain
from pbo.core.program import Program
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
_LATE_ROUNDS = 3


class Rounds:
    """The LP's value after each round of cuts at the root, and the work until then."""

    def __init__(self, program: Program, parameters: Parameters) -> None:
        self._share = parameters.mixed_stall_share if program.is_mixed else parameters.stall_share
        self._values: list[float] = []
        self._works: list[int] = []
        self._pivot_works: list[int] = []

    def __len__(self) -> int:
        return len(self._values) - 1

    def add(self, value: float, work: int, pivot_work: int) -> None:
        self._values.append(value)
        self._works.append(work)
        self._pivot_works.append(pivot_work)

    def cost_more_than_they_gain(self, branch_gain: float) -> bool:
        """Whether the last few have slowed the LP by more than they shrink the tree, which a gain
        of `branch_gain` halves."""
        start = -1 - min(len(self), _LATE_ROUNDS)
        slowing = self._pivot_works[-1] / self._pivot_works[start]
        gain = max(0, self._values[-1] - self._values[start])
        return slowing > 1.1 and gain < branch_gain * math.log2(slowing)

    def have_stalled(self, window: int, enough: float) -> bool:
        """Whether the last `window` have gained less than `enough`, and little beside all."""
        if len(self) < window:
            return False
        first, earlier, last = self._values[0], self._values[-1 - window], self._values[-1]
        return last - earlier <= min(self._share * (last - first), enough) + 1e-9 * (1 + abs(last))

    def gain_of_doubling(self) -> float:
        """What as much work again would gain, at the pace of the last few rounds."""
        start = -1 - min(len(self), _LATE_ROUNDS)
        gain, work = self._values[-1] - self._values[start], self._works[-1] - self._works[start]
        return gain * self._works[-1] / max(work, 1)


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
        self.pool = CutPool(families, parameters.families_rest)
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

    def root_rounds(self, solve: RootSolve, goes_on: Callable[[], bool]) -> Iterator[None]:
        """Makes cuts at the root. It asks whether it `goes_on` after each solve."""
        parameters, program, relaxation = self._parameters, self._program, self.relaxation
        nonzeros = parameters.round_nonzeros + relaxation.nonzeros // 2
        while (yield from solve()) and goes_on():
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

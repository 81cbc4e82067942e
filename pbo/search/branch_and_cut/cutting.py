"""Rounds of cuts, at the root and below it, and when to stop making them."""

import math
from functools import partial

import numpy as np

from pbo.core.domain import Domain
from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.cuts import FOR_INTEGERS, NEED_GRAPH
from pbo.cuts.conflict_graph import ConflictGraph
from pbo.cuts.node import Node
from pbo.cuts.pool import CutPool
from pbo.kernel.implications import bound_implication, implication
from pbo.kernel.solver import Solver
from pbo.lp.relaxation import Relaxation
from pbo.search.statistics import Statistics

_PROBING_WORK = 4_000_000
#: Solves without a dual after which a round takes a slack cut out of the LP.
_ROOT_AGE, _NODE_AGE = 3, 10
_NODE_CUTS = 5
#: Work that cuts below the root may take before their share of the search's limits them.
_FREE_WORK, _NODE_SHARE = 200_000, 0.05
#: The share of a node's gap that a round there has to close.
_WORTH_WHILE = 0.3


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
        thorough: bool = False,
    ) -> None:
        """A `thorough` one is for many rounds. It tries every family, and keeps no slack cut."""
        self._root_age = 0 if thorough else _ROOT_AGE
        self._program = program
        self._solver = solver
        self.relaxation = relaxation
        self._statistics = statistics
        if program.is_binary:
            families = tuple(family for family in families if family not in FOR_INTEGERS)
        needs_graph = any(family in NEED_GRAPH for family in families)
        self._graph = ConflictGraph(program.num_vars) if needs_graph else None
        self._implication = partial(implication, solver) if solver.space else None
        self._node = Node(relaxation, program, self._graph, rule, solver.space, self._implication)
        self.pool = CutPool(families, thorough)
        #: The new cuts among the last round's rows.
        self.made: list[PBRow] = []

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
        room, until = 10_000 + 2 * program.nonzeros, probing.work + _PROBING_WORK
        for lit in range(2 * program.num_vars if not probing.refuted else 0):
            if room < 0 or probing.work + graph.work + 300 * lit > until:
                break
            if probing.is_open(lit):
                start = probing.assigned + 1
                if probing.probe(lit):
                    room -= graph.add_implications(lit, probing.literals(start), self._implication)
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
            self.relaxation.purge(_NODE_AGE if solver.level else self._root_age)
            self.relaxation.add(chosen)
        return bool(chosen)


class NodeCuts:
    """Cuts below the root. The kernel gets them too. The less they bring, the rarer they are."""

    def __init__(self, cutter: Cutter, solver: Solver, statistics: Statistics) -> None:
        self._cutter = cutter
        self._solver = solver
        self._statistics = statistics
        self._interval = 1
        self._next_node = 0
        self._work = 0
        #: The last round's node, and the LP value there that would make the round worth while.
        self._aim: tuple[int, float] | None = None
        #: The cuts made at nodes that are still on the trail, and their levels, deepest last.
        self._levels: dict[PBRow, int] = {}
        self._counts = (0, 0)

    def cut(self, node: int, work: int, gap: float) -> bool:
        """Returns whether the LP has new rows. `work` is that of the search so far."""
        cutter, solver, relaxation = self._cutter, self._solver, self._cutter.relaxation
        if self._aim is not None:
            # If this call does not come from the very next solve, the cuts pruned their node.
            self._adapt(node, node > self._aim[0] + 1 or relaxation.value > self._aim[1])
        if node < self._next_node or self._work > _FREE_WORK + _NODE_SHARE * work:
            return False
        before = cutter.work
        self._aim = (node, relaxation.value + _WORTH_WHILE * gap)
        added = cutter.round(_NODE_CUTS, 200 + relaxation.nonzeros // 20)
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


class Stall:
    """Follows the bound through rounds of cuts, to tell when they have stopped paying."""

    def __init__(self, patience: int, share: float) -> None:
        self._patience = patience
        self._share = share
        self._values: list[float] = []

    def __call__(self, value: float, enough: float = math.inf) -> bool:
        """Notes a round's bound. Have the last few rounds gained less than `share` of the whole
        gain, and not `enough` either?"""
        values = self._values
        values.append(value)
        if len(values) <= self._patience:
            return False
        recent = value - values[-1 - self._patience]
        return recent <= min(self._share * (value - values[0]), enough) + 1e-9 * (1 + abs(value))

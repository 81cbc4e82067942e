"""Rounds of cuts, at the root and below it, and when to stop making them."""

from collections.abc import Callable

from pbo.cuts.conflict_graph import ConflictGraph
from pbo.cuts.node import Node
from pbo.cuts.pool import Pool
from pbo.kernel.solver import Solver
from pbo.lp.relaxation import Relaxation
from pbo.program import Program
from pbo.search.monitor import Statistics
from pbo.tune import T

_PROBING_WORK = 4_000_000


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
    ) -> None:
        self._program = program
        self._solver = solver
        self.relaxation = relaxation
        self._statistics = statistics
        self._graph = ConflictGraph(program.num_vars) if "clique" in families else None
        self._node = Node(relaxation, program.rows, self._graph, rule)
        self.pool = Pool(families)

    @property
    def work(self) -> int:
        return self._node.work

    def build_graph(self, probing: Solver) -> None:
        """Fills the conflict graph from the rows, and by probing with a solver at its root."""
        graph, program = self._graph, self._program
        if graph is None:
            return
        graph.add_rows(program.rows, probing.values(0))
        room, until = 10_000 + 2 * program.nonzeros, probing.work + _PROBING_WORK
        for lit in range(2 * program.num_vars if not probing.refuted else 0):
            if room < 0 or probing.work + graph.work + 300 * lit > until:
                break
            if probing.is_open(lit):
                start = probing.assigned + 1
                if probing.probe(lit):
                    room -= graph.add_implications(lit, probing.literals(start))
                probing.backtrack(0)
        self._node.work += graph.work

    def round(self, limit: int, nonzeros: int) -> int:
        """Adds up to `limit` rows to the LP. Returns how many, and gives the solver those that
        were made below the root."""
        solver, counts = self._solver, self._statistics.cuts
        self._node.move(solver.values(), solver.values(0), solver.path(), limit)
        chosen, fresh = self.pool.separate(self._node, nonzeros)
        for cut in fresh:
            assert cut.family is not None
            counts[cut.family] = counts.get(cut.family, 0) + 1
            solver.check(cut)
            if solver.level:
                solver.add_lemma(cut, solver.level)
                self._statistics.search_cuts += 1
        if chosen:
            self.relaxation.purge(3 if solver.level == 0 else 10)
            self.relaxation.add(chosen)
        return len(chosen)


class NodeCuts:
    """Decides at which nodes below the root to make cuts: less often, the less they bring."""

    def __init__(self, cutter: Cutter) -> None:
        self._cutter = cutter
        self._interval = 1
        self._next_node = 0
        self._work = 0
        #: The last round's node, and the value there that would have made the round worth while.
        self._aim: tuple[int, float] | None = None

    def cut(self, node: int, work: int, gap: Callable[[], float]) -> bool:
        """Returns whether the LP has new rows. `work` is that of the search so far."""
        relaxation = self._cutter.relaxation
        if self._aim is not None:
            # If the next call does not come from the next solve, the cuts pruned their node.
            paid = node > self._aim[0] + 1 or relaxation.value > self._aim[1]
            self._interval = self._interval // T("cdiv", 2) + 1 if paid else 2 * self._interval
            self._next_node = node + self._interval
            self._aim = None
        if node < self._next_node or self._work > 200_000 + T("cutshare", 0.05) * work:
            return False
        before = self._cutter.work
        self._aim = (node, relaxation.value + T("cpay", 0.3) * gap())
        added = self._cutter.round(T("ncuts", 5), 200 + relaxation.nonzeros // 20)
        self._work += self._cutter.work - before
        if not added:
            self._aim, self._interval = None, 2 * self._interval
            self._next_node = node + self._interval
        return added > 0


class Stall:
    """Follows the bound through rounds of cuts, to tell when they have stopped paying."""

    def __init__(self, patience: int, share: float) -> None:
        self._patience = patience
        self._share = share
        self.recent = 0.0
        self.values: list[float] = []

    def __call__(self, value: float) -> bool:
        """Notes a round's bound. Have the last few gained less than `share` of the whole gain?"""
        values = self.values
        values.append(value)
        if len(values) <= self._patience:
            return False
        self.recent = recent = value - values[-1 - self._patience]
        return recent <= self._share * (value - values[0]) + 1e-9 * (1 + abs(value))

"""Rounds of cuts, at the root and below it, and when to stop making them."""

from collections.abc import Iterator

from pbo.cuts.conflict_graph import ConflictGraph
from pbo.cuts.node import Node
from pbo.cuts.pool import Pool
from pbo.kernel.solver import Solver
from pbo.lp.relaxation import Relaxation
from pbo.program import Program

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
        counts: dict[str, int],
    ) -> None:
        self._program = program
        self._solver = solver
        self._relaxation = relaxation
        self._counts = counts
        self._graph = ConflictGraph(program.num_vars) if "clique" in families else None
        self._node = Node(relaxation, program.rows, self._graph, rule)
        self.pool = Pool(families)

    @property
    def work(self) -> int:
        return self._node.work

    def build_graph(self, probing: Solver) -> Iterator[None]:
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
        yield

    def round(self, limit: int, nonzeros: int) -> int:
        """Adds up to `limit` rows to the LP. Returns how many, and gives the solver those that
        were made below the root."""
        solver = self._solver
        self._node.move(solver.values(), solver.values(0), solver.path(), limit)
        chosen, fresh = self.pool.separate(self._node, nonzeros)
        for cut in fresh:
            assert cut.family is not None
            self._counts[cut.family] = self._counts.get(cut.family, 0) + 1
            solver.check(cut)
            if solver.level:
                solver.add_lemma(cut, solver.level)
        self.made = len(fresh)
        if chosen:
            self._relaxation.purge(3 if solver.level == 0 else 10)
            self._relaxation.add(chosen)
        return len(chosen)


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

"""The search of one program: presolve, then the gaits and heuristics in turns, by counted work."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pbo.options import Options
from pbo.presolve.presolver import Presolver
from pbo.presolve.substitution import substitute_rows
from pbo.problem import Values
from pbo.program import Embedding, Program, free_values
from pbo.row import Row
from pbo.search.conflict_led import ConflictLed
from pbo.search.engine import Engine
from pbo.search.incumbent import Incumbent, Record
from pbo.search.local_search import Walker
from pbo.search.lp_led import LpLed
from pbo.search.neighbourhoods import Neighbourhoods
from pbo.tune import T
import time


class Worker(Protocol):
    @property
    def work(self) -> int: ...
    def run(self) -> Iterator[None]: ...


@dataclass
class _Turn:
    """A worker, and its claim on the next slice: the least `debt` goes first."""

    worker: Worker
    steps: Iterator[None]
    share: Callable[["_Turn"], float]
    debt: float = 0.0
    #: The worker's work when it last found a solution or raised the bound.
    success: int = 0
    seconds: float = 0.0


class Search:
    """Searches the part of a program that agrees with `values`."""

    def __init__(
        self,
        record: Record,
        program: Program,
        embedding: Embedding,
        options: Options,
        random: np.random.Generator,
        values: Values | None = None,
    ) -> None:
        self._record = record
        self._options = options
        self._random = random
        self._whole = values is None
        self._values = free_values(program.num_vars) if values is None else values
        self._program = program
        self._embedding = embedding
        self._incumbent: Incumbent | None = None
        self._cuts: list[Row] = []
        self._engines: list[Engine] = []
        self._lp: LpLed | None = None
        self._counted = (0, 0)
        self.work = 0

    @property
    def closed(self) -> bool:
        return self._incumbent is not None and self._incumbent.closed

    def run(self) -> Iterator[None]:
        """Yields between short slices of work, and ends when the program is closed."""
        while not self.closed:
            yield from self._presolve()
            if not self.closed:
                yield from self._take_turns()

    def _presolve(self) -> Iterator[None]:
        presolver = Presolver(self._program, dual=self._record.debug_solution is None)
        presolver.fix(self._values)
        yield
        if self._options.presolve:
            yield from presolver.run(thorough=self._whole)
        self.work += presolver.work
        program, step = presolver.program, presolver.embedding
        self._program, self._embedding = program, self._embedding.then(step)
        self._cuts = substitute_rows(self._cuts, step.image, step.num_vars)
        earlier, incumbent = self._incumbent, Incumbent(self._record, program, self._embedding, self._whole)
        self._incumbent = incumbent
        if T("log", 0) and self._whole: print("presolved", program.num_vars, len(program.rows), program.nonzeros, presolver.work, time.monotonic() - self._record.monitor.started)
        if earlier:
            incumbent.raise_bound(-((step.offset - earlier.lower) // step.scale))
        if not program.num_vars:
            if not program.rows:
                incumbent.offer(free_values(0))
            incumbent.refute()

    def _workers(self, incumbent: Incumbent) -> list[_Turn]:
        options, has_objective = self._options, len(self._program.objective) > 0
        turns = []

        def add(worker: Worker, share: Callable[[_Turn], float]) -> None:
            turns.append(_Turn(worker, worker.run(), share))

        self._engines = []
        self._lp = None
        if options.lp != "always":
            engine = Engine(incumbent, options)
            self._engines.append(engine)
            add(ConflictLed(engine, self._random), self._conflict_share)
        if options.lp != "off":
            engine = Engine(incumbent, options, T("ll", "clause"))
            self._engines.append(engine)
            self._lp = lp = LpLed(engine, options, light=not self._whole)
            lp.relaxation.add(self._cuts)
            self._counted = (0, 0)
            add(lp, lambda _: 1.0 if has_objective else 0.3)
            if self._whole and has_objective and T("lns", 0.3):
                neighbourhoods = Neighbourhoods(incumbent, lp, self._subsearch, self._random)
                add(neighbourhoods, lambda turn: 0 if lp.root_point is None else _fading(turn, T("lns", 0.3), T("lnsf", 60_000_000)))
        if self._whole and T("ls", 0.3):
            add(Walker(incumbent, int(self._random.integers(1 << 30))), lambda t: _fading(t, T("ls", 0.3), T("lsf", 3_000_000)))
        for engine in self._engines if len(self._engines) > 1 else ():
            engine.solver.export(T("glue", 2), self._program.num_vars)
        return turns

    def _conflict_share(self, turn: _Turn) -> float:
        if not len(self._program.objective):
            return 1.0
        incumbent, lp, worker = self._incumbent, self._lp, turn.worker
        if lp is None or lp.lower is None or not incumbent.exists:
            return 1.0
        gaps = [max(1, incumbent.limit + 2 - lower) for lower in (lp.lower, worker.lower)]
        ratio = min(gaps[0], 10 * gaps[1]) / gaps[1]
        return min(T("cmax", 3.0), max(T("cmin", 0.04), ratio ** T("cpow", 2.0)))

    def _subsearch(self, values: Values) -> "Search":
        return Search(self._record, self._program, self._embedding, self._options, self._random, values)

    def _take_turns(self) -> Iterator[None]:
        """Until the program is closed, or worth presolving again."""
        incumbent, record = self._incumbent, self._record
        assert incumbent is not None
        turns = self._workers(incumbent)
        now = 0.0
        self.turns = turns
        while not incumbent.closed:
            shares = [(turn, share) for turn in turns if (share := turn.share(turn)) > 0]
            turn, share = min(shares, key=lambda pair: pair[0].debt)
            now = turn.debt = max(now, turn.debt)
            work, before = turn.worker.work, (incumbent.lower, incumbent.limit)
            t0 = time.perf_counter()
            if next(turn.steps, True):
                turns.remove(turn)
            turn.seconds += time.perf_counter() - t0
            spent = turn.worker.work - work + 5000
            turn.debt += spent / share
            self.work += spent
            if (incumbent.lower, incumbent.limit) != before:
                turn.success = turn.worker.work
                if T("log", 0) > 1 and self._whole: print(f"{time.monotonic() - record.monitor.started:.2f}", type(turn.worker).__name__, record.bound, record.cost)
            self._exchange()
            yield
            if record.monitor.take_shed_request():
                for engine in self._engines:
                    engine.solver.shed()
            if self._should_presolve_again():
                break
        self._exchange()

    def _exchange(self) -> None:
        statistics = self._record.statistics
        for engine in self._engines:
            engine.count(statistics)
            others = [other for other in self._engines if other is not engine]
            if others and (news := engine.news()):
                for other in others:
                    other.inbox += news
        if self._lp is not None:
            relaxation = self._lp.relaxation
            statistics.lp_solves += relaxation.solves - self._counted[0]
            statistics.lp_iterations += relaxation.iterations - self._counted[1]
            self._counted = (relaxation.solves, relaxation.iterations)

    def _should_presolve_again(self) -> bool:
        lp = self._lp
        if lp is None or lp.root_point is None or not self._options.presolve or self.closed:
            return False
        solver = lp.engine.solver
        if solver.fixed < T("refix", 0.25) * self._program.num_vars or solver.refuted:
            return False
        if lp.nodes > T("renodes", 3000):
            return False
        self._values = solver.values(0)
        self._cuts = [row for row in lp.relaxation.rows if row.family]
        return True


def _fading(turn: _Turn, share: float, patience: int) -> float:
    """A heuristic's share falls the longer it goes without success."""
    return share / (1 + ((turn.worker.work - turn.success) / patience) ** 2) + T("floor", 0.03) * share

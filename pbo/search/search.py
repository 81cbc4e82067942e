"""The search of one program: presolve, then the gaits and heuristics in turns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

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
from pbo.search.neighbourhoods import Neighbourhoods, NeighbourhoodSearch, Size
from pbo.search.schedule import Schedule, Turn
from pbo.tune import T
import time

#: What it takes to set a search up, however small its program.
_SETUP_WORK = 150_000


@dataclass(frozen=True, eq=False)
class Task:
    """The part of a program that agrees with `values`."""

    program: Program
    embedding: Embedding
    values: Values
    #: Whether it is all that is left of the problem, and not just a neighbourhood.
    whole: bool = True
    #: Valid rows for the LP to start with.
    cuts: list[Row] = field(default_factory=list)


class Search:
    def __init__(
        self, task: Task, record: Record, options: Options, random: np.random.Generator
    ) -> None:
        self._task = task
        self._record = record
        self._options = options
        self._random = random
        self._incumbent: Incumbent | None = None
        self._engines: list[Engine] = []
        self._lp: LpLed | None = None
        self._conflict_led: ConflictLed | None = None
        self._sizes = (Size(1.5), Size(0.3), Size(0.15))
        self.work = 0

    @property
    def closed(self) -> bool:
        return self._incumbent is not None and self._incumbent.closed

    def run(self) -> Iterator[None]:
        """Yields between short slices of work, and ends when the task is done."""
        while not self.closed:
            yield from self._presolve()
            assert self._incumbent is not None
            if self.closed:
                break
            self.schedule = schedule = self._hire(self._incumbent)
            while not self.closed and not self._presolves_again():
                self.work += schedule.step()
                self._exchange()
                yield

    def _presolve(self) -> Iterator[None]:
        task, earlier = self._task, self._incumbent
        presolver = Presolver(task.program, dual=self._record.debug_solution is None)
        presolver.fix(task.values)
        yield
        if self._options.presolve:
            yield from presolver.run(rounds=1 if not task.whole else 3 if earlier else 8)
        self.work += presolver.work + _SETUP_WORK
        program, step = presolver.program, presolver.embedding
        self._task = task = replace(
            task,
            program=program,
            embedding=task.embedding.then(step),
            values=free_values(program.num_vars),
            cuts=substitute_rows(task.cuts, step.image, step.num_vars),
        )
        self._incumbent = incumbent = Incumbent(
            self._record, program, task.embedding, task.whole
        )
        if T("log", 0) and task.whole: print("presolved", program.num_vars, len(program.rows), program.nonzeros, presolver.work, round(time.monotonic() - self._record.monitor.started, 2))
        if earlier:
            incumbent.raise_bound(-((step.offset - earlier.lower) // step.scale))
        if not program.num_vars:
            if not program.rows:
                incumbent.offer(free_values(0))
            incumbent.refute()

    def _hire(self, incumbent: Incumbent) -> Schedule:
        options, task = self._options, self._task
        schedule = Schedule(incumbent)
        self._engines = []
        self._lp = None
        if options.lp != "always":
            self._engines.append(Engine(incumbent, options))
            self._conflict_led = ConflictLed(self._engines[-1], self._random)
            schedule.add(self._conflict_led, self._conflict_share)
        if options.lp != "off":
            self._engines.append(Engine(incumbent, options, T("ll", "clause")))
            self._lp = LpLed(self._engines[-1], options, )
            self._lp.relaxation.add(task.cuts)
            schedule.add(self._lp, self._lp_share)
        if len(self._engines) > 1:
            for engine in self._engines:
                engine.solver.export(T("glue", 2), task.program.num_vars)
        if task.whole:
            self._hire_heuristics(incumbent, schedule)
        return schedule

    def _hire_heuristics(self, incumbent: Incumbent, schedule: Schedule) -> None:
        if T("ls", 0.3):
            walker = Walker(incumbent, int(self._random.integers(1 << 30)))
            schedule.add(walker, lambda turn: turn.fading(T("ls", 0.3), T("lsf", 2_000_000)))
        if not len(self._task.program.objective):
            return
        lp = self._lp
        kinds = Neighbourhoods(incumbent, lp, self._random)

        def add(choose: Callable[[float], Values], size: Size, share: float, ready: Callable[[], bool]) -> None:
            schedule.add(
                NeighbourhoodSearch(incumbent, choose, size, self._neighbourhood),
                lambda turn: ready() * turn.fading(share, T("lnsf", 15_000_000)),
            )

        if lp is not None:
            add(kinds.relaxation_induced, self._sizes[0], T("rins", 0.2), lambda: lp.root_point is not None)
        add(kinds.mutation, self._sizes[1], T("mut", 0.1), lambda: incumbent.exists and self.work > T('late', 80_000_000))
        add(kinds.region, self._sizes[2], T("reg", 0.1), lambda: incumbent.exists and self.work > T('late', 80_000_000))

    def _lp_share(self, turn: Turn) -> float:
        return 1.0 if len(self._task.program.objective) else 0.3

    def _conflict_share(self, turn: Turn) -> float:
        """Effort goes to the gait whose own bound leaves the smaller gap."""
        incumbent, lp, cores = self._incumbent, self._lp, self._conflict_led
        assert incumbent is not None and cores is not None
        if lp is None or lp.lower is None or not incumbent.exists or cores.work < T('cfree', 2_500_000):
            return 1.0
        lp_gap, core_gap = (max(1, incumbent.limit + 2 - lower) for lower in (lp.lower, cores.lower))
        weakness = lp_gap / max(lp_gap, incumbent.limit - incumbent.lowest)
        pace = min(cores.recent_gain(), core_gap) / core_gap
        ratio = min(lp_gap, 10 * core_gap) / core_gap
        return min(T("cmax", 3.0), max(T("cmin", 0.04), T("cweak", 3.0) * weakness, ratio * ratio, T("cpace", 3.0) * pace * pace))

    def _neighbourhood(self, values: Values) -> "Search":
        task = replace(self._task, values=values, whole=False, cuts=[])
        return Search(task, self._record, self._options, self._random)

    def _exchange(self) -> None:
        shed = self._task.whole and self._record.monitor.take_shed_request()
        for engine in self._engines:
            engine.count(self._record.statistics)
            if shed:
                engine.solver.shed()
        if len(self._engines) > 1:
            for engine, other in zip(self._engines, reversed(self._engines), strict=True):
                other.inbox += engine.news()
        if self._lp is not None:
            self._lp.count()

    def _presolves_again(self) -> bool:
        """Whether the root has fixed enough to start afresh; if so, the task is narrowed."""
        lp = self._lp
        if lp is None or lp.root_point is None or not self._options.presolve:
            return False
        solver = lp.engine.solver
        if solver.fixed < T("refix", 0.25) * self._task.program.num_vars or solver.refuted:
            return False
        if lp.tree_work > T("rework", 100_000_000) * (solver.fixed / self._task.program.num_vars) ** 2:
            return False
        self._task = replace(self._task, values=solver.values(0), cuts=lp.root_cuts)
        return True

"""The search of one program: presolve, then the gaits and heuristics in turns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from pbo.options import Options
from pbo.presolve.presolver import Presolver
from pbo.presolve.substitution import substitute_rows
from pbo.presolve.symmetry import Symmetry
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
from pbo.search.subset_sum import Bellman, MeetInTheMiddle

#: What it takes to set a search up, however small its program.
_SETUP_WORK = 150_000
#: Work before the conflict-led gait is judged by its bound.
_CONFLICT_HEAD_START = 2_500_000
#: Work before the neighbourhoods start that only help searches which will not finish soon.
_LATE = 80_000_000
#: Work before symmetry is sought, within which most searches end, and its share from then on.
_SYMMETRY_DELAY, _SYMMETRY_SHARE = 15_000_000, 0.3
#: Learned constraints up to this glue go to the other gait, and are offered to the LP.
_SHARED_GLUE = 2
_MAX_INBOX = 10_000
#: The share of fixed variables at which to presolve again, and the tree that may be given up for
#: it if all were fixed.
_NARROWING_SHARE, _NARROWING_WORK = 0.25, 100_000_000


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
    #: Rows that break symmetry. Heuristics ignore them, so they are not in the program.
    restrictions: list[Row] = field(default_factory=list)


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
        self._symmetry: Symmetry | None = None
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
            if self._incumbent.closed:
                break
            schedule = self._hire(self._incumbent)
            while not self.closed:
                if self._lp is not None and self._has_fixed_much(self._lp):
                    self._narrow(self._lp)
                    break
                self.work += schedule.step()
                self._exchange()
                yield
        if self._lp is not None:
            self._lp.report("cuts")  # the search may have ended among the root's rounds

    @property
    def _may_drop_solutions(self) -> bool:
        """Not beside restrictions: the optimum that one keeps, the other might drop."""
        return self._record.debug_solution is None and not self._task.restrictions

    def _presolve(self) -> Iterator[None]:
        task, earlier = self._task, self._incumbent
        presolver = Presolver(task.program, dual=self._may_drop_solutions)
        presolver.fix(task.values)
        yield
        if self._options.presolve:
            yield from presolver.run(rounds=1 if not task.whole else 3 if earlier else 8)
        self.work += presolver.work + _SETUP_WORK
        program, step = presolver.program, presolver.embedding
        cuts = substitute_rows(task.cuts, step.image, step.num_vars)
        kept = substitute_rows(task.restrictions, step.image, step.num_vars)
        embedding = task.embedding.then(step)
        free = free_values(program.num_vars)
        self._task = Task(program, embedding, free, task.whole, cuts, kept)
        self._incumbent = incumbent = Incumbent(self._record, program, embedding, task.whole)
        self._symmetry = None
        if task.whole and presolver.unmerged is not None and self._may_drop_solutions:
            self._symmetry = Symmetry(presolver.unmerged)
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
        if options.lp != "always":
            self._engines.append(Engine(incumbent, options))
            gait = ConflictLed(self._engines[-1], self._random)
            schedule.add(gait, lambda _: self._conflict_share(gait, incumbent))
        if options.lp != "off":
            # The certificates stay in the kernel whole, so a clause is enough to learn from one.
            self._engines.append(Engine(incumbent, options, "clause"))
            self._lp = LpLed(self._engines[-1], options)
            self._lp.relaxation.add(task.cuts)
            schedule.add(self._lp, lambda _: 1.0 if len(task.program.objective) else 0.3)
        if self._lp is not None:
            for engine in self._engines:
                engine.solver.export(_SHARED_GLUE, task.program.num_vars)
        self._restrict(task.restrictions)
        if task.whole:
            self._hire_heuristics(incumbent, schedule)
            self._hire_specialists(incumbent, schedule)
        return schedule

    def _hire_specialists(self, incumbent: Incumbent, schedule: Schedule) -> None:
        """Each looks for one structure, and leaves at once if the program lacks it."""
        schedule.add(Bellman(incumbent), lambda _: 2.0 * (not incumbent.exists))
        halves = MeetInTheMiddle(incumbent, self._random)
        schedule.add(halves, lambda _: 2.0 * (self.work > halves.cost))
        if self._symmetry is not None:
            due = self.work + _SYMMETRY_DELAY + 100 * incumbent.program.nonzeros
            schedule.add(self._symmetry, lambda _: _SYMMETRY_SHARE * (self.work > due))

    def _restrict(self, rows: list[Row]) -> None:
        for engine in self._engines:
            engine.restrictions += rows

    def _hire_heuristics(self, incumbent: Incumbent, schedule: Schedule) -> None:
        walker = Walker(incumbent, int(self._random.integers(1 << 30)))
        schedule.add(walker, lambda turn: turn.fading(0.3, 2_000_000, self.work))
        if not len(self._task.program.objective):
            return
        lp = self._lp
        kinds = Neighbourhoods(incumbent, lp, self._random)

        def add(choose: Callable[[float], Values], size: Size, share: Callable[[], float]) -> None:
            def fading(turn: Turn) -> float:
                return turn.fading(share(), 15_000_000, self.work)

            schedule.add(NeighbourhoodSearch(incumbent, choose, size, self._subsearch), fading)

        def late() -> float:
            return 0.1 * (incumbent.exists and self.work > _LATE)

        if lp is not None:
            add(kinds.relaxation_induced, self._sizes[0], lambda: 0.2 * (lp.root_point is not None))
        add(kinds.mutation, self._sizes[1], late)
        add(kinds.region, self._sizes[2], late)

    def _conflict_share(self, gait: ConflictLed, incumbent: Incumbent) -> float:
        """Against 1 for the LP-led gait. It is high where the LP is weak, where the cores leave
        the smaller gap, or where they are closing theirs quickly."""
        lp = self._lp
        if lp is None or lp.lower is None or not incumbent.exists:
            return 1.0
        if gait.work < _CONFLICT_HEAD_START:
            return 1.0
        lp_gap, core_gap = (max(1, incumbent.limit + 2 - lower) for lower in (lp.lower, gait.lower))
        weakness = lp_gap / max(lp_gap, incumbent.limit - incumbent.lowest)
        lead = min(lp_gap, 2 * core_gap) / core_gap
        pace = min(gait.recent_gain(), core_gap) / core_gap
        return min(3.0, max(0.04, 3 * weakness, lead**2, 3 * pace**2))

    def _subsearch(self, values: Values) -> "Search":
        task = replace(self._task, values=values, whole=False, cuts=[], restrictions=[])
        return Search(task, self._record, self._options, self._random)

    def _exchange(self) -> None:
        if self._symmetry is not None and (rows := self._symmetry.rows):
            self._symmetry = None
            self._task = replace(self._task, restrictions=rows)
            self._restrict(rows)
        shed = self._task.whole and self._record.monitor.take_shed_request()
        for engine in self._engines:
            engine.count(self._record.statistics)
            if shed:
                engine.solver.shed()
        if self._lp is None:
            return
        self._lp.count()
        for engine, other in zip(self._engines, reversed(self._engines), strict=True):
            news = engine.news()
            self._lp.offer(news)
            if other is not engine:
                other.inbox += news
                del other.inbox[:-_MAX_INBOX]

    def _has_fixed_much(self, lp: LpLed) -> bool:
        """Whether presolving again is worth more than what has been learned."""
        solver = lp.engine.solver
        if lp.root_point is None or not self._options.presolve or solver.refuted:
            return False
        share = solver.fixed / self._task.program.num_vars
        return share >= _NARROWING_SHARE and lp.tree_work <= _NARROWING_WORK * share**2

    def _narrow(self, lp: LpLed) -> None:
        self._task = replace(self._task, values=lp.engine.solver.values(0), cuts=lp.root_cuts)

"""The gaits and heuristics of one presolved program: their shares of the work, and their news."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from pbo.options import Options
from pbo.presolve.symmetry import Symmetry
from pbo.problem import Values
from pbo.row import Row
from pbo.search.conflict_led import ConflictLed
from pbo.search.engine import Engine
from pbo.search.incumbent import Incumbent
from pbo.search.local_search import Walker
from pbo.search.lp_led import LpLed
from pbo.search.neighbourhoods import Neighbourhoods, NeighbourhoodSearch, Size
from pbo.search.schedule import Schedule, Subsearch, Turn
from pbo.search.subset_sum import Bellman, MeetInTheMiddle
from pbo.search.task import Role, Task

#: Work before the conflict-led gait is judged by its bound.
_CONFLICT_HEAD_START = 2_500_000
#: Work before the neighbourhoods start that only help searches which will not finish soon.
_LATE = 80_000_000
#: Work before symmetry is sought, within which most searches end, and its share from then on.
_SYMMETRY_DELAY, _SYMMETRY_SHARE = 15_000_000, 0.3


@dataclass
class Setting:
    """What the teams of one search have in common."""

    options: Options
    random: np.random.Generator
    role: Role
    sizes: tuple[Size, ...] = field(default_factory=lambda: (Size(1.5), Size(0.3), Size(0.15)))
    work: int = 0


class Team:
    def __init__(
        self,
        task: Task,
        incumbent: Incumbent,
        setting: Setting,
        subsearch: Callable[[Values], Subsearch],
    ) -> None:
        self._incumbent = incumbent
        self._setting = setting
        self.schedule = Schedule(incumbent)
        self.optimises = len(task.program.objective) > 0
        self.engines: list[Engine] = []
        self._conflict_led: ConflictLed | None = None
        self.lp_led: LpLed | None = None
        self._hire_gaits(task)
        if task.whole:
            self._hire_heuristics(subsearch)
            self._hire_specialists()

    def _hire_gaits(self, task: Task) -> None:
        incumbent, setting, options = self._incumbent, self._setting, self._setting.options
        both = options.lp == "auto"
        if options.lp != "always":
            self.engines.append(Engine(incumbent, options, setting.role.learning))
            self._conflict_led = ConflictLed(self.engines[-1], setting.random)
            self.schedule.add(
                self._conflict_led,
                lambda _: self.conflict_share() * (setting.role.conflict_led if both else 1),
            )
        if options.lp != "off":
            # The certificates stay in the kernel whole, so a clause is enough to learn from one.
            self.engines.append(Engine(incumbent, options, "clause"))
            self.lp_led = LpLed(self.engines[-1], options, task.brief)
            self.lp_led.relaxation.add(task.cuts)
            if setting.role.follows:
                # The LP-led gait has no other random choice, and would repeat the lead's.
                self.engines[-1].solver.bump(1e-3 * setting.random.random(task.program.num_vars))
            share = 1.0 if self.optimises else 0.3
            self.schedule.add(self.lp_led, lambda _: share * (setting.role.lp_led if both else 1))
        self.restrict(task.restrictions)

    def _hire_heuristics(self, subsearch: Callable[[Values], Subsearch]) -> None:
        incumbent, setting, lp = self._incumbent, self._setting, self.lp_led

        def fading(share: Callable[[], float], patience: int) -> Callable[[Turn], float]:
            return lambda turn: turn.fading(
                share() * setting.role.heuristics, patience, setting.work
            )

        def add(choose: Callable[[float], Values], size: Size, share: Callable[[], float]) -> None:
            search = NeighbourhoodSearch(incumbent, choose, size, subsearch)
            self.schedule.add(search, fading(share, 15_000_000))

        def late() -> float:
            return 0.1 * (incumbent.exists and setting.work * setting.role.heuristics > _LATE)

        walker = Walker(incumbent, int(setting.random.integers(1 << 30)))
        self.schedule.add(walker, fading(lambda: 0.3, 2_000_000))
        if not self.optimises:
            return
        kinds, sizes = Neighbourhoods(incumbent, lp, setting.random), setting.sizes
        if lp is not None:
            add(kinds.relaxation_induced, sizes[0], lambda: 0.2 * (lp.root_point is not None))
        add(kinds.mutation, sizes[1], late)
        add(kinds.region, sizes[2], late)

    def _hire_specialists(self) -> None:
        """Each looks for one structure, and leaves at once if the program lacks it."""
        incumbent, setting = self._incumbent, self._setting
        self.schedule.add(Bellman(incumbent), lambda _: 2.0 * (not incumbent.exists))
        halves = MeetInTheMiddle(incumbent, setting.random)
        self.schedule.add(halves, lambda _: 2.0 * (setting.work > halves.cost))

    def hire_symmetry(self, symmetry: Symmetry) -> None:
        setting = self._setting
        due = setting.work + _SYMMETRY_DELAY + 100 * self._incumbent.program.nonzeros
        self.schedule.add(symmetry, lambda _: _SYMMETRY_SHARE * (setting.work > due))

    def lp_weakness(self) -> float:
        """The share of the trivial gap that the LP leaves; a third where that is not known."""
        lp, incumbent = self.lp_led, self._incumbent
        if lp is None or lp.lower is None or not incumbent.exists:
            return 1 / 3
        gap = max(1, incumbent.limit + 2 - lp.lower)
        return gap / max(gap, incumbent.limit - incumbent.lowest)

    def conflict_share(self) -> float:
        """Against 1 for the LP-led gait. It is high where the LP is weak, where the cores leave
        the smaller gap, or where they are closing theirs quickly."""
        lp, gait, incumbent = self.lp_led, self._conflict_led, self._incumbent
        if gait is None:
            return 0.0
        if lp is None or lp.lower is None or not incumbent.exists:
            return 1.0
        if gait.work < _CONFLICT_HEAD_START * self._setting.role.conflict_led:
            return 1.0
        lp_gap, core_gap = (max(1, incumbent.limit + 2 - lower) for lower in (lp.lower, gait.lower))
        lead = min(lp_gap, 2 * core_gap) / core_gap
        pace = min(gait.recent_gain(), core_gap) / core_gap
        return min(3.0, max(0.04, 3 * self.lp_weakness(), lead**2, 3 * pace**2))

    def step(self) -> list[Row]:
        """Runs one slice. Returns what the gaits have learned in it, and passed to each other."""
        for engine in self.engines:
            engine.solver.export(self._setting.role.shared_glue, engine.program.num_vars)
        self._setting.work += self.schedule.step()
        statistics = self._incumbent.record.statistics
        if self.lp_led is not None:
            self.lp_led.count()
        learned = []
        for engine in self.engines:
            engine.tally.add_to(statistics)
            news = engine.news()
            self.pass_on(news, engine)
            learned += news
        return learned

    def pass_on(self, rows: list[Row], source: Engine | None = None) -> None:
        """Takes rows that hold for every solution within the incumbent's limit."""
        if self.lp_led is not None:
            self.lp_led.offer(rows)
        for engine in self.engines:
            if engine is not source:
                engine.post(rows)

    def restrict(self, rows: list[Row]) -> None:
        for engine in self.engines:
            engine.restrictions += rows

    def root_values(self) -> Values:
        """A value that either gait has fixed, for each variable of the program."""
        size = self._incumbent.program.num_vars
        first, last = (self.engines[k].solver.values(0)[:size] for k in (0, -1))
        return np.where(last < 0, first, last)

    def branching_literal(self, values: Values) -> int | None:
        """Of the variable that the LP-led gait, or else the other, would decide at a root with
        those values. None if every variable has a value."""
        if self.lp_led is not None and (lit := self.lp_led.harder_branch(values)) is not None:
            return lit
        path = [lit for engine in self.engines for lit in engine.solver.path()]
        lits = [lit for lit in path if lit < 2 * len(values) and values[lit >> 1] < 0]
        return next(iter(lits or (2 * np.flatnonzero(values < 0)).tolist()), None)

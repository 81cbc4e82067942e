"""What passes between a search and its caller: limits in, progress and the outcome out."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from pbo.problem import Problem, Values

Status = Literal["optimal", "feasible", "satisfiable", "infeasible", "unknown"]

_SECONDS_PER_NONZERO = 2e-7
_KERNEL_COUNTERS = (
    "conflicts",
    "decisions",
    "propagations",
    "restarts",
    "levels_jumped",
    "cut_backjumps",
)


@dataclass
class Statistics:
    """Counted work. With one thread, a fixed seed and no limit reached, the counts repeat."""

    conflicts: int = 0
    decisions: int = 0
    propagations: int = 0
    restarts: int = 0
    #: Decision levels undone by conflicts, in total.
    levels_jumped: int = 0
    solutions: int = 0
    lp_solves: int = 0
    lp_iterations: int = 0
    #: Nodes pruned by the LP bound, and nodes whose LP was infeasible.
    bound_conflicts: int = 0
    infeasibility_conflicts: int = 0
    reduced_cost_fixings: int = 0
    #: Solutions that were integral points of the LP.
    lp_solutions: int = 0
    #: Cuts that entered the LP, by family.
    cuts: dict[str, int] = field(default_factory=dict)
    #: Cuts made below the root.
    search_cuts: int = 0
    #: Conflicts that used such a cut and jumped back past the level where it was made.
    cut_backjumps: int = 0
    #: Parts of the problem that were split off for other workers.
    cubes: int = 0

    def absorb(self, other: "Statistics") -> None:
        """Moves the other's counts into these."""
        for name, count in vars(other).items():
            if isinstance(count, int):
                setattr(self, name, getattr(self, name) + count)
                setattr(other, name, 0)
        for family, count in other.cuts.items():
            self.cuts[family] = self.cuts.get(family, 0) + count
        other.cuts.clear()


class Tally:
    """Follows the counters of a kernel solver."""

    def __init__(self, solver: object) -> None:
        self._solver = solver
        self._counted = dict.fromkeys(_KERNEL_COUNTERS, 0)

    def add_to(self, statistics: Statistics) -> None:
        """Adds what the solver has done since the last call."""
        for name, counted in self._counted.items():
            self._counted[name] = getattr(self._solver, name)
            setattr(statistics, name, getattr(statistics, name) + self._counted[name] - counted)


@dataclass(frozen=True, eq=False)
class Outcome:
    """The result of a search, in the variables and objective units of its `Problem`."""

    status: Status
    point: Values | None
    cost: int | None
    #: No solution costs less. None if the problem is infeasible or has no objective.
    bound: int | None
    statistics: Statistics


class Monitor:
    """Tells the search when to stop. Subclasses override the `on_` methods to follow it."""

    def __init__(self, time_limit: float | None = None) -> None:
        self.started = time.monotonic()
        self._deadline = math.inf if time_limit is None else self.started + time_limit
        self._shed = False

    def shed(self) -> None:
        """Asks the search to free memory by dropping what it has learned."""
        self._shed = True

    def take_shed_request(self) -> bool:
        requested, self._shed = self._shed, False
        return requested

    def stop(self) -> None:
        """Asks the search to return soon. Safe in a signal handler or from another thread."""
        self._deadline = -math.inf

    def remaining(self) -> float:
        """Seconds until the search must return."""
        return self._deadline - time.monotonic()

    def expired(self) -> bool:
        return self.remaining() <= 0

    def clock_for(self, problem: Problem) -> Callable[[], bool]:
        """`expired`, but early enough for the steps that grow with a huge problem and cannot be
        interrupted: a call of HiGHS, and freeing the memory."""
        margin = _SECONDS_PER_NONZERO * len(problem.rows.cols) - 0.25
        if margin <= 0:
            return self.expired
        return lambda: self.expired() or self.remaining() < margin

    def on_solution(self, cost: int, point: Values) -> None:
        """A solution, already checked, is better than all before it."""

    def on_bound(self, bound: int) -> None:
        """The proven lower bound has risen."""

    def on_root(self, stage: Literal["lp", "cuts"], bound: int) -> None:
        """The root LP has this bound, before its cuts ("lp") or after them ("cuts")."""

    def on_progress(self, statistics: Statistics) -> None:
        """Called between slices of work, many times a second."""

    def on_workers(self, pids: list[int]) -> None:
        """These processes of this machine now take part in the search."""

    def on_warning(self, text: str) -> None:
        """Something has gone wrong that does not make the answer wrong."""

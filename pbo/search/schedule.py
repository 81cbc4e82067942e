"""Shares one thread among techniques by counted work, so that a run repeats exactly."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pbo.core.pace import poll
from pbo.search.parameters import Parameters
from pbo.search.state import Technique
from pbo.search.statistics import Effort
from pbo.search.subproblem import Subproblem

#: What a step costs in the interpreter alone.
_STEP_WORK = 5000
#: What a step counts for if every technique rests, so that a wait for work comes to its end.
_IDLE_WORK = 1_000_000


@dataclass
class Turn:
    technique: Technique
    steps: Iterator[None]
    #: Its present weight among the techniques; at 0 it rests.
    share: Callable[["Turn"], float]
    debt: float = 0.0
    #: The technique's work when it last found a solution or raised the bound.
    success: int = 0
    #: The shares of the gap that its solutions have closed, less and less as it works on.
    gain: float = 0.0

    def fading(self, share: float, patience: int, searched: int, parameters: Parameters) -> float:
        """A heuristic's share, which rises with its gain, and falls the longer it has no success.

        The longer the whole search has run, the likelier it ends unproved, and the less it falls.
        """
        floor = min(
            parameters.last_floor, parameters.first_floor + searched / parameters.floor_work
        )
        share *= min(parameters.max_boost, 1 + parameters.gain_boost * self.gain)
        return share * (floor + 1 / (1 + ((self.technique.work - self.success) / patience) ** 2))


class Schedule:
    def __init__(self, subproblem: Subproblem) -> None:
        self._subproblem = subproblem
        self._turns: list[Turn] = []
        self._now = 0.0

    def add(self, technique: Technique, share: Callable[[Turn], float]) -> None:
        poll()
        if type(technique).__name__ not in self._subproblem.parameters.off:
            self._turns.append(Turn(technique, technique.run(), share))

    def clear(self) -> None:
        self._turns = []

    def step(self) -> int:
        """Runs one slice of the technique that is furthest behind its share. Returns its work."""
        subproblem, parameters = self._subproblem, self._subproblem.parameters
        shares = [(turn, share) for turn in self._turns if (share := turn.share(turn)) > 0]
        if not shares:
            return _IDLE_WORK
        turn, share = min(shares, key=lambda pair: pair[0].debt)
        # A technique earns no credit while it rests.
        self._now = turn.debt = max(self._now, turn.debt)
        work, bounds = turn.technique.work, (subproblem.bound, subproblem.limit)
        had_incumbent, incumbent = subproblem.has_incumbent, subproblem.incumbent
        before, work = (incumbent.cost, incumbent.bound), work + incumbent.work
        if subproblem.state.is_outermost:
            incumbent.finder = type(turn.technique).__name__
        if next(turn.steps, True):
            self._turns.remove(turn)
        spent = turn.technique.work + incumbent.work - work + _STEP_WORK
        turn.debt += spent / share
        turn.gain *= math.exp(-spent / parameters.gain_work)
        if had_incumbent and subproblem.limit < bounds[1]:
            turn.gain += (bounds[1] - subproblem.limit) / (
                1 + bounds[1] - min(bounds[0], subproblem.limit)
            )
        if (subproblem.bound, subproblem.limit) != bounds:
            turn.success = turn.technique.work
        if subproblem.state.is_outermost:
            name = type(turn.technique).__name__
            effort = incumbent.statistics.techniques.setdefault(name, Effort())
            effort.add(spent, before, (incumbent.cost, incumbent.bound))
        return spent

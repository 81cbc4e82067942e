"""Shares one thread among techniques by counted work, so that a run repeats exactly."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pbo.core.decimals import Number, magnitude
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
    #: Lately: the sum of the shares of the gap that it has closed, and its work.
    gain: float = 0.0
    spent: float = 0.0

    def fading(self, merit: float, patience: int, searched: int, parameters: Parameters) -> float:
        """The factor on a heuristic's share, which falls the longer it has no success.

        The longer the whole search has run, the likelier it ends unproved, and the less it falls.
        """
        floor = min(
            parameters.last_floor, parameters.first_floor + searched / parameters.floor_work
        )
        hope = 1 / (1 + ((self.technique.work - self.success) / patience) ** 2)
        return floor * merit + hope * max(1, merit)


class Schedule:
    def __init__(self, subproblem: Subproblem) -> None:
        self._subproblem = subproblem
        self._turns: dict[Technique, Turn] = {}
        self._now = 0.0
        #: The work of all turns, and that of late.
        self._age, self._recent = subproblem.parameters.slice_work, 0.0
        #: The technique that the others are measured against.
        self.standard: Technique | None = None

    def add(self, technique: Technique, share: Callable[[Turn], float]) -> None:
        poll()
        if type(technique).__name__ not in self._subproblem.parameters.off:
            self._turns[technique] = Turn(technique, technique.run(), share)

    def clear(self) -> None:
        self._turns, self.standard = {}, None

    def merit(self, technique: Technique) -> float:
        """The factor on its share: the gap that it has lately closed for its work."""
        parameters = self._subproblem.parameters
        factor = self._pace(technique) / self._pace(self.standard)
        return min(parameters.most_factor, max(parameters.least_factor, factor))

    def forget(self, technique: Technique) -> None:
        """What it has gained so far says nothing of what is to come."""
        if turn := self._turns.get(technique):
            turn.gain = turn.spent = 0

    def credit_standard(self, before: tuple[Number, Number]) -> None:
        """For what it has gained in other workers, since that bound and limit."""
        if self.standard is not None and (turn := self._turns.get(self.standard)):
            self._credit(turn, 0, before)

    def _pace(self, technique: Technique | None) -> float:
        pace = self._subproblem.parameters.idle_pace
        if technique is not None and (turn := self._turns.get(technique)):
            # A little more work is assumed, lest one lucky turn count for too much.
            pace += turn.gain * self._recent / (turn.spent + self._recent / 50 + 1)
        return pace

    def _credit(self, turn: Turn, spent: int, before: tuple[Number, Number] | None) -> None:
        """`before` has the bound and the limit, unless there was no solution."""
        subproblem, parameters = self._subproblem, self._subproblem.parameters
        kept = (self._age / (self._age + spent)) ** parameters.fading_power
        self._age, self._recent = self._age + spent, kept * self._recent + spent
        for each in self._turns.values():
            each.gain, each.spent = kept * each.gain, kept * each.spent
        turn.spent += spent
        if before is not None and before != (subproblem.bound, subproblem.limit):
            (bound, limit), gap = before, 1 + magnitude(before[1] - before[0])
            rise, fall = min(subproblem.bound - bound, gap), min(limit - subproblem.limit, gap)
            turn.gain += float(rise / gap) + parameters.solution_weight * float(fall / gap)

    def step(self) -> int:
        """Runs one slice of the technique that is furthest behind its share. Returns its work."""
        subproblem = self._subproblem
        shares = [(turn, share) for turn in self._turns.values() if (share := turn.share(turn)) > 0]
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
            del self._turns[turn.technique]
        spent = turn.technique.work + incumbent.work - work + _STEP_WORK
        turn.debt += spent / share
        self._credit(turn, spent, bounds if had_incumbent else None)
        if (subproblem.bound, subproblem.limit) != bounds:
            turn.success = turn.technique.work
        if subproblem.state.is_outermost:
            name = type(turn.technique).__name__
            effort = incumbent.statistics.techniques.setdefault(name, Effort())
            effort.add(spent, before, (incumbent.cost, incumbent.bound))
        return spent

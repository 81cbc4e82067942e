"""Large neighbourhood search: fix most variables, and search the rest with this same solver."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from pbo.core.problem import FREE, Values
from pbo.search.heuristics.heuristic import Heuristic, HeuristicContext

#: With more non-zeros, the first neighbourhoods are smaller, and come later.
_WAIT_PER_NONZERO = 100


@dataclass
class _Size:
    """Moves so that about half of a kind's searches finish."""

    odds: float
    searches: int = 0

    def adjust(self, finished: bool) -> None:
        self.searches += 1
        step = 1.15 + 0.6 / self.searches**0.5
        self.odds = min(20, self.odds * step) if finished else max(1e-3, self.odds / step)


class NeighbourhoodSearch(Heuristic):
    """Searches one kind of neighbourhood again and again."""

    patience = 15_000_000
    #: The first size, as odds.
    first_odds: float
    #: Whether the last search tells if the size was right.
    is_sized = True

    def __init__(self, context: HeuristicContext) -> None:
        super().__init__(context)
        if self.subproblem.program.is_mixed:
            self.patience = self.parameters.mixed_neighbourhood_patience

    @abstractmethod
    def choose(self, size: float) -> Values:
        """Values, with FREE for what is to be searched: the more, the nearer the size is to 1."""

    def has_waited(self, work: int) -> bool:
        """Setting one up takes a pass over the program, so on a large one the wait is longer."""
        state = self.state
        work = max(
            work,
            _WAIT_PER_NONZERO
            * (self.subproblem.program.nonzeros - self.parameters.neighbourhood_nonzeros),
        )
        return state.work * max(1, state.role.heuristics) >= work

    def share(self) -> float:
        subproblem = self.subproblem
        return 0.1 * (
            self.has_waited(self.parameters.neighbourhood_delay)
            and subproblem.has_incumbent
            and subproblem.has_objective
        )

    def best(self) -> Values:
        point = self.subproblem.point()
        assert point is not None
        return point

    def run(self) -> Iterator[None]:
        subproblem, program = self.subproblem, self.subproblem.program
        odds = (
            self.first_odds
            * min(1, self.parameters.neighbourhood_nonzeros / (1 + program.nonzeros)) ** 0.5
        )
        size = self.state.memory.setdefault(type(self), _Size(odds))
        budget = (
            self.parameters.neighbourhood_work
            + 85 * min(program.nonzeros, 2 * self.parameters.neighbourhood_nonzeros)
            + 15 * program.nonzeros
        )
        if program.is_mixed:
            budget *= self.parameters.mixed_neighbourhood_factor
        while True:
            values = self.choose(size.odds / (1 + size.odds))
            if not program.deferred.all():
                values[program.deferred] = FREE
            limit = subproblem.limit
            closed = yield from self.search_within(values, budget + self.work // 50)
            if self.is_sized and (limit == subproblem.limit or not closed):
                size.adjust(closed)
            yield

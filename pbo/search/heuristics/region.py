"""The neighbourhood that frees variables which are near each other in the constraint graph."""

from functools import cached_property

from pbo.core.problem import FREE, Values
from pbo.presolve.occurrences import Occurrences
from pbo.search.heuristics.nearby import region
from pbo.search.heuristics.neighbourhood import NeighbourhoodSearch


class Region(NeighbourhoodSearch):
    first_odds = 0.15

    @cached_property
    def _matrix(self) -> Occurrences:
        return Occurrences(self.subproblem.program)

    def choose(self, size: float) -> Values:
        values = self.best()
        seed = int(self.context.state.random.integers(1 << 30))
        values[region(self._matrix, 1 + int(size * len(values)), seed)] = FREE
        return values

"""The neighbourhood that keeps a random part of what the best solution has chosen."""

from pbo.core.problem import FREE, Values
from pbo.search.heuristics.neighbourhood import NeighbourhoodSearch


class Mutation(NeighbourhoodSearch):
    first_odds = 0.3

    def choose(self, size: float) -> Values:
        values = self.best()
        chosen = values == (2 * values.sum() <= len(values))  # the rarer of 0 and 1
        values[~chosen | (self.context.state.random.random(len(values)) < size)] = FREE
        return values

"""The neighbourhood that keeps a random part of what the best solution has chosen."""

from pbo.core.problem import FREE, Values
from pbo.search.heuristics.neighbourhoods.neighbourhood import NeighbourhoodSearch


class Mutation(NeighbourhoodSearch):
    first_odds = 0.3

    def choose(self, size: float) -> Values:
        values = self.best()
        used = (values > 0)[~self.subproblem.program.deferred]
        chosen = (values > 0) == (2 * used.sum() <= len(used))  # the rarer of 0 and the rest
        freed = ~chosen | (self.state.random.random(len(values)) < size)
        values[freed & self.context.lagrangian.promising(values)] = FREE
        return values

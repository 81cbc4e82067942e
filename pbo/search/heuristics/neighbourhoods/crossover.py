"""The neighbourhood that keeps what the best solution shares with some earlier ones."""

import numpy as np

from pbo.core.problem import FREE, Values, rounded_down
from pbo.search.heuristics.moves import region
from pbo.search.heuristics.neighbourhoods.neighbourhood import NeighbourhoodSearch


class Crossover(NeighbourhoodSearch):
    first_odds = 0.1

    def share(self) -> float:
        return super().share() * (len(self.subproblem.incumbent.pool) > 1)

    def choose(self, size: float) -> Values:
        """Frees where two parents differ from it, and a region for the rest of that size."""
        subproblem, random, values = self.subproblem, self.state.random, self.best()
        free, pool = np.zeros(len(values), np.bool_), subproblem.incumbent.pool
        for place in random.integers(len(pool) - 1, size=2).tolist():
            free |= subproblem.embedding.project(rounded_down(pool[place])) != values
        free &= ~subproblem.program.deferred
        if (missing := int(size * len(values)) - int(free.sum())) > 0:
            seed = int(random.integers(1 << 30))
            free[region(subproblem.program.matrix, ~free, missing, seed)] = True
        values[free] = FREE
        return values

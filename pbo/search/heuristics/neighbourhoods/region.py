"""The neighbourhood that frees variables which are near each other in the constraint graph."""

import numpy as np

from pbo.core.problem import FREE, Values
from pbo.search.heuristics.moves import region
from pbo.search.heuristics.neighbourhoods.neighbourhood import NeighbourhoodSearch


class Region(NeighbourhoodSearch):
    first_odds = 0.15

    def choose(self, size: float) -> Values:
        values = self.best()
        allowed = self.context.lagrangian.promising(values)
        seed = int(self.state.random.integers(1 << 30))
        count = int(np.ceil(size * np.count_nonzero(allowed)))
        values[region(self.subproblem.program.matrix, allowed, count, seed)] = FREE
        return values

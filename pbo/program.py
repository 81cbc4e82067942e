"""The working form of a problem, and the map from a reduced one back to its parent."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pbo.problem import FREE, Problem, Values
from pbo.row import Row, unpack


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise the left side of `objective` over the 0-1 points that satisfy `rows`."""

    num_vars: int
    rows: list[Row]
    objective: Row

    @classmethod
    def of(cls, problem: Problem) -> "Program":
        """The problem as it stands, less the objective's offset."""
        costs = [] if problem.costs is None else problem.costs.tolist()
        return cls(problem.num_vars, unpack(problem.rows), Row(range(len(costs)), costs, 0))

    @cached_property
    def nonzeros(self) -> int:
        return sum(map(len, self.rows))

    def cost_range(self) -> tuple[int, int]:
        costs = self.objective.coefficients
        return sum(cost for cost in costs if cost < 0), sum(cost for cost in costs if cost > 0)

    def cost_at_most(self, limit: int) -> Row:
        return self.objective.with_rhs(limit).negated()

    def cheapest_values(self) -> Values:
        """The value that the objective prefers for each variable; FREE where it does not care."""
        values = free_values(self.num_vars)
        values[self.objective.variables] = [cost < 0 for cost in self.objective.coefficients]
        return values


def free_values(num_vars: int) -> Values:
    return np.full(num_vars, FREE, np.int8)


#: In an image, a variable with a fixed value. Negating one, like a literal, gives the other.
ZERO, ONE = -2, -1


@dataclass(frozen=True, eq=False)
class Embedding:
    """Gives each variable of a parent program as a literal of a reduced one, or as ZERO or ONE.

    A point's cost in the parent is `scale * cost + offset`.
    """

    image: NDArray[np.int32]
    num_vars: int
    scale: int = 1
    offset: int = 0

    @classmethod
    def identity(cls, num_vars: int, offset: int = 0) -> "Embedding":
        return cls(2 * np.arange(num_vars, dtype=np.int32), num_vars, 1, offset)

    def restore(self, point: Values) -> Values:
        # The constants index the 0 that is appended.
        return np.asarray(np.append(point, 0)[self.image >> 1] ^ (self.image & 1), np.int8)

    def project(self, point: Values) -> Values:
        """A reduced point that agrees with the parent's where it can."""
        kept = self.image >= 0
        projected = np.zeros(self.num_vars, np.int8)
        projected[self.image[kept] >> 1] = point[kept] ^ (self.image[kept] & 1)
        return projected

    def then(self, inner: "Embedding") -> "Embedding":
        """This reduction, followed by another."""
        image = np.append(inner.image, ZERO)[self.image >> 1] ^ (self.image & 1)
        offset = self.scale * inner.offset + self.offset
        return Embedding(image.astype(np.int32), inner.num_vars, self.scale * inner.scale, offset)

"""The working form of a problem, and the map from a reduced one back to its parent."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pbo.core.problem import FREE, Problem, Rows, Values
from pbo.core.row import PBRow, pack, unpack


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise the left side of `objective` over the 0-1 points that satisfy `rows`."""

    num_vars: int
    rows: list[PBRow]
    objective: PBRow

    @classmethod
    def of(cls, problem: Problem) -> "Program":
        """The problem as it stands, less the objective's offset."""
        costs = [] if problem.costs is None else problem.costs.tolist()
        return cls(problem.num_vars, unpack(problem.rows), PBRow(range(len(costs)), costs, 0))

    @cached_property
    def nonzeros(self) -> int:
        return sum(map(len, self.rows))

    def __reduce__(self) -> tuple[object, ...]:
        """Flat arrays pickle far faster than an object for each row."""
        return _unpacked, (self.num_vars, self._packed, self.objective)

    @cached_property
    def _packed(self) -> Rows:
        return pack(self.rows)

    def cost_range(self) -> tuple[int, int]:
        costs = self.objective.coefficients
        return sum(cost for cost in costs if cost < 0), sum(cost for cost in costs if cost > 0)

    def cost_at_most(self, limit: int) -> PBRow:
        return self.objective.with_rhs(limit).negated()

    def literal_costs(self) -> list[int]:
        """What making each literal true adds to the cost."""
        costs = [0] * (2 * self.num_vars)
        for var, cost in zip(self.objective.variables, self.objective.coefficients, strict=True):
            costs[2 * var], costs[2 * var + 1] = cost, -cost
        return costs

    def cheapest_values(self) -> Values:
        """The value that the objective prefers for each variable; FREE where it does not care."""
        values = free_values(self.num_vars)
        values[self.objective.variables] = [cost < 0 for cost in self.objective.coefficients]
        return values


def _unpacked(num_vars: int, rows: Rows, objective: PBRow) -> Program:
    return Program(num_vars, unpack(rows), objective)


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

    @cached_property
    def preimage(self) -> NDArray[np.int32]:
        """For each reduced variable, a literal of the parent that has its value."""
        kept = np.flatnonzero(self.image >= 0)
        literals = np.zeros(self.num_vars, np.int32)
        literals[self.image[kept] >> 1] = 2 * kept + (self.image[kept] & 1)
        return literals

    def restore(self, point: Values) -> Values:
        # The constants index the 0 that is appended.
        return np.asarray(np.append(point, 0)[self.image >> 1] ^ (self.image & 1), np.int8)

    def project(self, point: Values) -> Values:
        """A reduced point that agrees with the parent's where it can."""
        return np.asarray(point[self.preimage >> 1] ^ (self.preimage & 1), np.int8)

    def then(self, inner: "Embedding") -> "Embedding":
        """This reduction, followed by another."""
        image = np.append(inner.image, ZERO)[self.image >> 1] ^ (self.image & 1)
        offset = self.scale * inner.offset + self.offset
        return Embedding(image.astype(np.int32), inner.num_vars, self.scale * inner.scale, offset)

"""One basis of an LP in exact fractions: its point, its duals, and a simplex pivot from it.

The variables are the columns and then the rows' left sides. A missing bound is None.
"""

from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from pbo.lp.highs import BASIC, LOWER, UPPER, Places
from pbo.lp.rational import Factor, SparseMatrix, total

#: By variable: ints and `fmpq`s.
Vector = list[Any]


class Vertex:
    def __init__(self, matrix: SparseMatrix, lower: Vector, upper: Vector, places: Places) -> None:
        """It mends `places` if they are no basis."""
        self._matrix, self._lower, self._upper, self.places = matrix, lower, upper, places
        self._size = matrix.num_cols
        self._factorise(with_dense=True)

    def _factorise(self, with_dense: bool) -> None:
        is_column = np.arange(len(self.places)) < self._size
        lines = np.flatnonzero((self.places == BASIC) == is_column).tolist()
        self._factor = Factor(self._matrix, lines, with_dense)
        for var in self._factor.dependent:
            self.places[var] = LOWER if var < self._size else BASIC
        self.basic: list[int] = np.flatnonzero(self.places == BASIC).tolist()
        self._tight = (np.flatnonzero(self.places[self._size :] != BASIC)).tolist()

    def mend(self) -> None:
        """After a `ZeroDivisionError`, which shows that the basis is singular."""
        self._factorise(with_dense=False)

    def _completed(self, values: Vector) -> Vector:
        """Fills in the basic variables, which are 0 so far."""
        size, matrix = self._size, self._matrix
        sums = zip(self._tight, matrix.times(values, self._tight), strict=True)
        sides = {size + row: values[size + row] - activity for row, activity in sums}
        for var, value in self._factor.solve(sides, False).items():
            values[var] = value
        slack = [var - size for var in self.basic if var >= size]
        for row, activity in zip(slack, matrix.times(values, slack), strict=True):
            values[size + row] = activity
        return values

    @cached_property
    def point(self) -> Vector:
        """A free variable that is not basic is 0."""
        values = [
            0
            if place == BASIC
            else high
            if high is not None and (place == UPPER or low is None)
            else low or 0
            for place, low, high in zip(self.places.tolist(), self._lower, self._upper, strict=True)
        ]
        return self._completed(values)

    @cached_property
    def broken(self) -> dict[int, Any]:
        """The variables that are out of bounds, and by how much each is above or below."""
        found, point = {}, self.point
        for var in self.basic:
            if (low := self._lower[var]) is not None and point[var] < low:
                found[var] = point[var] - low
            elif (high := self._upper[var]) is not None and point[var] > high:
                found[var] = point[var] - high
        return found

    def reduced_costs(self, costs: dict[int, Any]) -> dict[int, Any]:
        """Costs that are the same on all solutions of the rows, and 0 on the basic variables."""
        size, places, reduced = self._size, self.places.tolist(), [0] * len(self.places)
        for var, cost in costs.items():
            reduced[var] = cost
        slack = {var - size: -c for var, c in costs.items() if var >= size and places[var] == BASIC}
        self._matrix.subtract(reduced, slack)
        duals = self._factor.solve({var: reduced[var] for var in self.basic if var < size}, True)
        self._matrix.subtract(reduced, {var - size: dual for var, dual in duals.items() if dual})
        for var, dual in duals.items():
            reduced[var] += dual
        return {var: cost for var, cost in enumerate(reduced) if cost and places[var] != BASIC}

    def least(self, costs: dict[int, Any]) -> Any:
        """The least value of those costs within the bounds alone, or None."""
        terms = []
        for var, cost in costs.items():
            if (bound := (self._lower if cost > 0 else self._upper)[var]) is None:
                return None
            if bound:
                terms.append(cost * bound)
        return total(terms)

    def improving(self, reduced: dict[int, Any]) -> list[int]:
        """The variables that could enter the basis, in order."""
        lower, upper, point = self._lower, self._upper, self.point
        return [
            var
            for var, cost in reduced.items()
            if point[var] != (lower if cost > 0 else upper)[var]
        ]

    def farkas(self, broken: list[int]) -> dict[int, Any] | None:
        """Costs that are 0 on all solutions of the rows and positive within the bounds, if the
        tableau rows of those variables add up to such."""
        signs = {var: 1 if self.broken[var] > 0 else -1 for var in broken}
        costs = self.reduced_costs(signs) | {var: -sign for var, sign in signs.items()}
        return costs if (self.least(costs) or 0) > 0 else None

    def pivot(self, reduced: dict[int, Any]) -> bool:
        """One step of the primal simplex method by Bland's rule, on the sum of the violations while
        there are any. It changes `places`. False if nothing limits the step."""
        if broken := self.broken:
            reduced = self.reduced_costs({v: 1 if by > 0 else -1 for v, by in broken.items()})
        entering, direction = self.improving(reduced)[0], [0] * len(self.places)
        direction[entering] = -1 if reduced[entering] > 0 else 1
        steps = []
        for var, rate in enumerate(self._completed(direction)):
            if not rate or (var in broken and (broken[var] > 0) == (rate > 0)):
                continue
            place = UPPER if (rate > 0) != (var in broken) else LOWER
            if (bound := (self._upper if place == UPPER else self._lower)[var]) is not None:
                steps.append(((fmpq(0) + bound - self.point[var]) / rate, var, place))
        if steps:
            _, leaving, place = min(steps)
            self.places[entering] = BASIC
            self.places[leaving] = place
        return bool(steps)

"""The integer program that the search works on, as flat arrays."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pbo.core.decimals import Number
from pbo.core.domain import Domain
from pbo.core.sums import word_sums

#: Exact integers: int64 with every entry below WORD in size, or else Python ints (dtype object).
#: A sum of entries may still leave int64, so whoever adds them up checks first.
Integers = NDArray[Any]
#: A value for each variable, which is never negative, or FREE in a partial assignment.
Values = NDArray[np.int64]
#: `Integers`, or else objects of which some are fractions.
Numbers = NDArray[Any]

WORD = 1 << 62
FREE = -1
#: No variable of a problem passes 2 to this power, so that floats hold its values easily.
RANGE_BITS = 44


def integers(numbers: Sequence[int]) -> Integers:
    """The numbers as int64 where they all fit, or else as Python ints."""
    with suppress(OverflowError):
        if largest(words := np.array(numbers, np.int64)) < WORD:
            return words
    return np.array(numbers, object)


def largest(numbers: Integers) -> int:
    return max(int(numbers.max()), -int(numbers.min())) if len(numbers) else 0


def is_whole(numbers: Numbers) -> bool:
    return numbers.dtype != object or set(map(type, numbers)) <= {int}


def as_array(numbers: Sequence[Any]) -> Numbers:
    return integers(numbers) if set(map(type, numbers)) <= {int} else np.array(numbers, object)


def rounded_down(numbers: Numbers) -> Values:
    return np.asarray(numbers // 1 if numbers.dtype == object else numbers, np.int64)


def fit(numbers: Integers) -> Integers:
    """Restores the type rule of `Integers`, as after one addition, which cannot overflow."""
    return numbers.astype(np.int64 if largest(numbers) < WORD else object, copy=False)


@dataclass(frozen=True, eq=False)
class Rows:
    """Row i says `sum(coefs[k] * x[cols[k]]) >= rhs[i]` over `starts[i] <= k < starts[i + 1]`.

    Where `equal[i]`, it is an equation. No row has a zero coefficient or a variable twice.
    """

    starts: NDArray[np.int64]
    cols: NDArray[np.int32]
    coefs: Integers
    rhs: Integers
    equal: NDArray[np.bool_]

    @classmethod
    def of(cls, rows: Iterable[tuple[dict[int, int], int, bool]]) -> "Rows":
        """Packs rows given as (variable -> coefficient, right-hand side, is an equation)."""
        starts, cols, coefs, rhs, equal = [0], [], [], [], []
        for terms, bound, is_equation in rows:
            cols += [col for col, coef in terms.items() if coef]
            coefs += [coef for coef in terms.values() if coef]
            starts.append(len(cols))
            rhs.append(bound)
            equal.append(is_equation)
        return cls(
            np.array(starts, np.int64),
            np.array(cols, np.int32),
            integers(coefs),
            integers(rhs),
            np.array(equal, np.bool_),
        )

    def __len__(self) -> int:
        return len(self.rhs)

    def activities(self, point: Integers) -> Integers:
        """The exact left-hand side of each row at a point."""
        if (words := word_sums(self.starts, self.cols, self.coefs, point)) is not None:
            return words
        sums = np.zeros(len(self.cols) + 1, object)
        np.cumsum(self.coefs.astype(object) * point[self.cols].astype(object), out=sums[1:])
        sums = np.diff(sums[self.starts])
        return fit(sums) if is_whole(point) else sums

    def violated(self, point: Values) -> NDArray[np.intp]:
        """The indices of the rows that a point breaks."""
        activities = self.activities(point)
        return np.flatnonzero(np.where(self.equal, activities != self.rhs, activities < self.rhs))


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise `costs @ x + offset` over the points that satisfy `rows`, and are whole unless real.

    `costs` has an entry for each variable, or is None where any feasible point will do.
    """

    num_vars: int
    rows: Rows
    costs: Integers | None = None
    offset: int = 0
    #: Each variable ranges from 0 to this, which is 1 or more. None if all are binary.
    upper: Values | None = None
    #: The variables that the LP makes whole once all others are: a hint, on which no proof rests.
    implied: NDArray[np.bool_] | None = None
    #: It has more rows, which a search learns of as its candidates break them.
    is_partial: bool = False
    #: The variables that need not be whole. They count as implied too, and range up to 2 or more.
    real: NDArray[np.bool_] | None = None

    @cached_property
    def domain(self) -> Domain:
        upper = np.ones(self.num_vars, np.int64) if self.upper is None else self.upper
        return Domain.up_to(upper, self.real)

    @cached_property
    def objective(self) -> Rows:
        """The costs, as the left side of one row."""
        costs = np.zeros(0, np.int64) if self.costs is None else self.costs
        cols, zero = np.flatnonzero(costs).astype(np.int32), np.zeros(1, np.int64)
        coefs = costs if len(cols) == len(costs) else costs[cols]
        return Rows(np.array([0, len(cols)]), cols, coefs, zero, zero != 0)

    def admits(self, point: Values) -> bool:
        """Whether the point is a solution."""
        is_within = point.min(initial=0) >= 0 and bool((point <= self.domain.upper).all())
        return is_within and not len(self.rows.violated(point))

    def cost(self, point: Numbers) -> Number:
        """The exact objective value at a point."""
        cost: Number = self.objective.activities(point).item()
        return cost + self.offset

"""A model in the terms of MIP solvers, whose variables may yet prove continuous or unbounded."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from pbo.decimals import Number
from pbo.errors import InputError, quoted
from pbo.model.builder import Builder, check_bounds
from pbo.model.flat import MAX_BOUND, FlatModel
from pbo.model.floats import number
from pbo.model.rounded import Coefficient, meant, written

#: A number, or else plus or minus `math.inf`.
Limit = Coefficient | float
#: By the custom of MIP solvers, a variable's bound of this size is no bound.
INFINITE = 10**20


def limit(value: object) -> Limit:
    """A caller's bound, which may be infinite."""
    return math.inf if value == math.inf else -math.inf if value == -math.inf else number(value)


class Draft:
    """`stated` has the names, and any rows so far. The sequences have an entry for each column."""

    def __init__(
        self,
        stated: FlatModel,
        lower: Sequence[Limit],
        upper: Sequence[Limit],
        integer: Sequence[object],
        lines: Sequence[int] | None = None,
    ) -> None:
        self._builder = Builder(stated)
        self._columns = lower, upper, integer
        self._lines = lines

    def add_row(
        self, lower: Limit, terms: Mapping[int, Coefficient], upper: Limit, name: str | None
    ) -> None:
        """Adds `lower <= terms <= upper`. A range makes two rows of one name."""
        is_equation = written(lower) == written(upper)
        sides = [("=", lower)] if is_equation else [(">=", lower), ("<=", upper)]
        if lower == math.inf or upper == -math.inf:
            terms, sides = {}, [(">=", 1)]
        for relation, rhs in sides:
            if not isinstance(rhs, float):
                self._builder.add_row(terms, relation, rhs, name)

    def finish(self) -> FlatModel:
        """The model, or an error that names a variable which is not a bounded integer."""
        model = self._builder.build()
        ranges: dict[int, tuple[int, int]] = {}
        odd: dict[int, tuple[Limit, Limit, bool]] = {}
        for col, (low, high, integer) in enumerate(zip(*self._columns, strict=True)):
            if not (integer and type(low) is int and type(high) is int):
                odd[col] = low, high, bool(integer)
            elif low or high != 1:
                if -MAX_BOUND <= low <= high <= MAX_BOUND:
                    ranges[col] = low, high
                else:
                    odd[col] = low, high, True
        if odd:
            self._check(model, odd)
        for col, (low, high, _) in odd.items():
            if (bounds := self._whole_bounds(model.names[col], col, low, high)) != (0, 1):
                ranges[col] = bounds
        return replace(self._builder.build(), ranges=ranges)

    def _check(self, model: FlatModel, odd: dict[int, tuple[Limit, Limit, bool]]) -> None:
        used = np.zeros(len(model.names), np.bool_)
        used[model.rows.cols] = True
        if model.objective is not None:
            used[model.objective.cols] = True
        faults = {}
        for col, (low, high, integer) in odd.items():
            if fault := _fault(written(low), written(high), integer):
                if used[col] or not (finite := _some_whole(written(low), written(high))):
                    faults[col] = fault
                else:
                    odd[col] = *finite, True  # nothing depends on it, so any value will do
        for col, fault in faults.items():
            others = f" (and {len(faults) - 1} more cannot be taken)" if len(faults) > 1 else ""
            raise InputError(
                f"variable {quoted(model.names[col])} {fault}{others}: "
                "every variable must be binary or a bounded integer",
                self._line(col),
            )

    def _whole_bounds(self, name: str, col: int, low: Limit, high: Limit) -> tuple[int, int]:
        """What bounds cannot say, as they cross or have two readings, becomes a row."""
        assert not isinstance(low, float) and not isinstance(high, float)
        lowers, uppers = _readings(low, math.ceil), _readings(high, math.floor)
        lower, upper = min(lowers), max(*uppers, min(lowers))
        try:
            check_bounds(name, lower, upper)
        except ValueError as error:
            raise InputError(str(error), self._line(col)) from None
        if len(lowers) > 1:
            self._builder.add_row({col: 1}, ">=", low, f"bounds of {name}")
        if min(uppers) < upper:
            rhs = high if len(uppers) > 1 else min(uppers)
            self._builder.add_row({col: 1}, "<=", rhs, f"bounds of {name}")
        return lower, upper

    def _line(self, col: int) -> int | None:
        return None if self._lines is None else int(self._lines[col])


def _readings(bound: Coefficient, whole: Callable[[Number], int]) -> set[int]:
    return {whole(written(bound)), whole(meant(bound))}


def _fault(lower: Number | float, upper: Number | float, integer: bool) -> str | None:
    if not integer and not (lower == upper and isinstance(lower, int)):
        return "is continuous"
    if not -INFINITE < lower < INFINITE:
        return "has no lower bound"
    return None if -INFINITE < upper < INFINITE else "has no upper bound"


def _some_whole(lower: Number | float, upper: Number | float) -> tuple[int, int] | None:
    """A finite range of whole numbers within the bounds, if they have any."""
    if lower == math.inf or upper == -math.inf:
        return None
    low = math.ceil(lower if lower > -INFINITE else min(0, upper - 1))
    high = math.floor(upper) if upper < INFINITE else max(0, low)
    return (low, high) if low <= high else None

"""Columns and ranges as MIP solvers state them, checked and turned into those of a `FlatModel`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pbo.core.decimals import Number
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


class StatedColumns(NamedTuple):
    """Each sequence has an entry for each column."""

    lower: Sequence[Limit]
    upper: Sequence[Limit]
    integer: Sequence[object]
    #: On which a file first names it.
    lines: Sequence[int] | None = None

    def line(self, col: int) -> int | None:
        return None if self.lines is None else int(self.lines[col])


def add_range(
    builder: Builder, lower: Limit, terms: Mapping[int, Coefficient], upper: Limit, name: str | None
) -> None:
    """Adds `lower <= terms <= upper`. A range makes two rows of one name."""
    sides = [("=", lower)] if written(lower) == written(upper) else [(">=", lower), ("<=", upper)]
    if lower == math.inf or upper == -math.inf:
        terms, sides = {}, [(">=", 1)]
    for relation, rhs in sides:
        if not isinstance(rhs, float):
            builder.add_row(terms, relation, rhs, name)


def with_columns(model: FlatModel, columns: StatedColumns) -> FlatModel:
    """The model with those bounds, or an error that names a column which is no bounded integer."""
    ranges: dict[int, tuple[int, int]] = {}
    odd: dict[int, tuple[Limit, Limit, bool]] = {}
    for col, (low, high, integer) in enumerate(zip(*columns[:3], strict=True)):
        if not (integer and type(low) is int and type(high) is int):
            odd[col] = low, high, bool(integer)
        elif low or high != 1:
            if -MAX_BOUND <= low <= high <= MAX_BOUND:
                ranges[col] = low, high
            else:
                odd[col] = low, high, True
    builder = Builder(model)
    for col, (low, high) in _finite_bounds(model, columns, odd).items():
        try:
            bounds = _whole_bounds(builder, model.names[col], col, low, high)
        except ValueError as error:
            raise InputError(str(error), columns.line(col)) from None
        if bounds != (0, 1):
            ranges[col] = bounds
    return replace(builder.build(), ranges=ranges)


def _finite_bounds(
    model: FlatModel, columns: StatedColumns, odd: dict[int, tuple[Limit, Limit, bool]]
) -> dict[int, tuple[Limit, Limit]]:
    used = np.zeros(len(model.names), np.bool_)
    used[model.rows.cols] = True
    if model.objective is not None:
        used[model.objective.cols] = True
    bounds: dict[int, tuple[Limit, Limit]] = {}
    faults = {}
    for col, (low, high, integer) in odd.items():
        if not (fault := _fault(written(low), written(high), integer)):
            bounds[col] = low, high
        elif not used[col] and (finite := _some_whole(written(low), written(high))):
            bounds[col] = finite  # nothing depends on it, so any value will do
        else:
            faults[col] = fault
    for col, fault in faults.items():
        others = f" (and {len(faults) - 1} more cannot be taken)" if len(faults) > 1 else ""
        raise InputError(
            f"variable {quoted(model.names[col])} {fault}{others}: "
            "every variable must be binary or a bounded integer",
            columns.line(col),
        )
    return bounds


def _whole_bounds(
    builder: Builder, name: str, col: int, low: Limit, high: Limit
) -> tuple[int, int]:
    """What bounds cannot say, as they cross or have two readings, becomes a row."""
    assert not isinstance(low, float) and not isinstance(high, float)
    lowers, uppers = _readings(low, math.ceil), _readings(high, math.floor)
    lower, upper = min(lowers), max(*uppers, min(lowers))
    check_bounds(name, lower, upper)
    if len(lowers) > 1:
        builder.add_row({col: 1}, ">=", low, f"bounds of {name}")
    if min(uppers) < upper:
        rhs = high if len(uppers) > 1 else min(uppers)
        builder.add_row({col: 1}, "<=", rhs, f"bounds of {name}")
    return lower, upper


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

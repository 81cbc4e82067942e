"""Columns and ranges as MIP solvers state them, checked and turned into those of a `FlatModel`."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from pbo.core.decimals import Number, magnitude
from pbo.errors import InputError
from pbo.model.builder import INFINITE, Builder, bounds_name, domain_of
from pbo.model.flat import MAX_BOUND, FlatModel, Limit, StatedDomain
from pbo.model.numbers.readings import Coefficient, meant, number, written
from pbo.model.sets import OrderedSet, add_ordered_set, add_semi_continuous

#: Floating-point solvers take no coefficient of this size.
_HUGE = 10**15


def side_of(side: Limit, coefs: Iterable[Coefficient]) -> Limit:
    """A right side as MIP solvers mean it: from 10^20 on it is infinite, but for a row whose
    coefficients are too large for any of them."""
    if -INFINITE < written(side) < INFINITE or any(magnitude(written(c)) >= _HUGE for c in coefs):
        return side
    return math.inf if written(side) > 0 else -math.inf


def limit(value: object) -> Limit:
    """A caller's bound, which may be infinite."""
    if type(value) is int:
        return value
    return math.inf if value == math.inf else -math.inf if value == -math.inf else number(value)


class StatedColumns(NamedTuple):
    """Each sequence has an entry for each column."""

    lower: Sequence[Limit]
    upper: Sequence[Limit]
    integer: Sequence[object]
    #: On which a file first names it.
    lines: Sequence[int] | None = None
    #: Those that may also be 0, outside their bounds.
    semi: Collection[int] = ()
    sets: Sequence[OrderedSet] = ()

    def line(self, col: int) -> int | None:
        return None if self.lines is None else int(self.lines[col])


def add_range(
    builder: Builder, lower: Limit, terms: Mapping[int, Coefficient], upper: Limit, name: str | None
) -> list[int]:
    """Adds `lower <= terms <= upper`, as up to two rows of one name. Returns their numbers."""
    lower, upper = side_of(lower, terms.values()), side_of(upper, terms.values())
    sides = [("=", lower)] if written(lower) == written(upper) else [(">=", lower), ("<=", upper)]
    if lower == math.inf or upper == -math.inf:
        terms, sides = {}, [(">=", 1)]
    return [
        builder.add_row(terms, relation, rhs, name)
        for relation, rhs in sides
        if not isinstance(rhs, float)
    ]


def with_columns(model: FlatModel, columns: StatedColumns) -> FlatModel:
    """The model with those bounds and kinds of column."""
    ranges: dict[int, tuple[int, int]] = {}
    loose: dict[int, StatedDomain] = {}
    builder = Builder(model)
    # Most columns share their bounds with many others.
    known: dict[tuple[Limit, Limit, bool], StatedDomain] = {}
    lower, upper = list(columns.lower), list(columns.upper)
    for col in columns.semi:
        lower[col] = lower[col] if written(lower[col]) < 0 else 0
        upper[col] = upper[col] if written(upper[col]) > 0 else 0
    for col, (low, high, integer) in enumerate(zip(lower, upper, columns.integer, strict=True)):
        if integer and type(low) is int and type(high) is int:
            if not low and high == 1:
                continue
            if -MAX_BOUND <= low <= high <= MAX_BOUND:
                ranges[col] = low, high
                continue
        stated = low, high, bool(integer) or (type(low) is int and low == high)
        if (domain := known.get(stated)) is None:
            name = model.names[col]
            try:
                domain, rest = _split(name, *stated)
            except ValueError as error:
                raise InputError(str(error), columns.line(col)) from None
            for relation, rhs in rest:
                builder.add_row({col: 1}, relation, rhs, bounds_name(name))
            if not rest:
                known[stated] = domain
        if (bounds := domain.whole_range) is None:
            loose[col] = domain
        elif bounds != (0, 1):
            ranges[col] = bounds
    fixed = frozenset(col for col in ranges if not columns.integer[col])
    builder = Builder(replace(builder.build(), ranges=ranges, loose=loose, fixed_continuous=fixed))
    for col in sorted(columns.semi):
        add_semi_continuous(builder, col, columns.lower[col], columns.upper[col])
    for count, each in enumerate(columns.sets, 1):
        add_ordered_set(builder, each, count)
    return builder.build()


def _split(
    name: str, low: Limit, high: Limit, integer: bool
) -> tuple[StatedDomain, list[tuple[str, Coefficient]]]:
    """A domain, and as rows what it cannot say: bounds that cross or round in two ways."""
    rest: list[tuple[str, Coefficient]] = []
    if integer and not isinstance(low, float):
        readings = _readings(low, math.ceil)
        rest += [(">=", low)] * (len(readings) > 1)
        low = min(readings)
    if integer and not isinstance(high, float):
        readings = _readings(high, math.floor)
        rest += [("<=", high)] * (len(readings) > 1)
        high = max(readings)
    if not isinstance(low, float) and not isinstance(high, float) and written(low) > written(high):
        rest.append(("<=", high))
        high = low if integer else math.inf
    return domain_of(name, low, high, integer), rest


def _readings(bound: Coefficient, whole: Callable[[Number], int]) -> set[int]:
    return {whole(written(bound)), whole(meant(bound))}

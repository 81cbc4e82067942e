"""Slack for the rounding errors in rows with continuous columns.

Such a column would use up any slack that is free. So the search pays a tiny price for it, and takes
it only where the data does not balance otherwise.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number, magnitude, to_float
from pbo.core.problem import fit, integers
from pbo.model.flat import FlatModel, Objective, StatedDomain
from pbo.model.numbers.readings import Rounded

_DOUBLE = 2.0**-53
#: No bound beyond this tells how large a column's values are.
_LARGEST = 10**6
#: The price of a row's leeway, against the most that it is likely to be worth.
_PRICE = 16


def _noise(*numbers: object) -> float:
    return max((n.error for n in numbers if isinstance(n, Rounded) and n.is_noisy), default=0)


def leeway_of(written: FlatModel, meant: FlatModel) -> dict[int, Fraction]:
    """By row, in the units of `meant.rows`.

    A row that compares columns, with a right side of 0, gets none unless it is an equation. A
    bound, or a row that only switches one column on, passes its error to the column's other rows.
    """
    rows, continuous = meant.rows, meant.continuous
    of_rows, of_cols = np.zeros(len(rows)), np.zeros(len(meant.names))
    for row, rounding in written.roundings.items() if continuous else ():
        of_rows[row] = max(rounding.error, _noise(*rounding.terms.values(), rounding.rhs))
    for col in continuous:
        of_cols[col] = _noise(*written.loose[col].rounded or ())
    if not of_rows.any() and not of_cols.any():
        return {}
    owners, is_real = algebra.owners(rows), np.isin(rows.cols, list(continuous))
    reals, lengths = np.bincount(owners, is_real, len(rows)), np.diff(rows.starts)
    is_bound = (reals == 1) & (lengths <= 2) & ~rows.equal
    np.maximum.at(of_cols, rows.cols, of_rows[owners] * (is_real & is_bound[owners]))
    np.maximum.at(of_rows, owners, of_cols[rows.cols])
    takes = (of_rows > 0) & (reals > 0) & ~is_bound & (rows.equal | (rows.rhs != 0))
    largest = np.ones(len(rows), object)
    np.maximum.at(largest, owners[is_real], abs(rows.coefs[is_real]).astype(object))
    size = _typical_size(meant)
    leeway = {}
    for row in np.flatnonzero(takes).tolist():
        error = max(4 * of_rows[row], 32 * _DOUBLE) + lengths[row] * _DOUBLE
        mass = abs(int(rows.rhs[row])) or largest[row] * size
        leeway[row] = Fraction(2) ** math.floor(math.log2(error) + math.log2(mass))
    return leeway


def _typical_size(model: FlatModel) -> int:
    """Of a continuous column's value: the largest bound or right side, within reason."""
    ends = (end for col in model.continuous for end in model.loose[col][:2])
    sides = (
        Fraction(rhs, model.scales.get(row, 1)) for row, rhs in enumerate(model.rows.rhs.tolist())
    )
    sizes = (
        abs(to_float(each) if isinstance(each, Fraction) else each) for each in (*ends, *sides)
    )
    return math.ceil(max([1, *(size for size in sizes if size <= _LARGEST)]))


def with_leeway_columns(model: FlatModel) -> FlatModel:
    """With a new column from 0 to 1 for each side of a row that has leeway."""
    if not model.leeway:
        return model
    rows, first = model.rows, len(model.names)
    factors = np.ones(len(rows), object)
    factors[list(model.leeway)] = [each.denominator for each in model.leeway.values()]
    terms = [
        (row, sign * each.numerator)
        for row, each in sorted(model.leeway.items())
        for sign in ((1, -1) if rows.equal[row] else (1,))
    ]
    which, cols = np.array([row for row, _ in terms]), range(first, first + len(terms))
    coefs = rows.coefs * factors[algebra.owners(rows)]
    scaled = replace(rows, coefs=coefs, rhs=fit(rows.rhs * factors))
    widened = algebra.extended(scaled, which, np.array(cols), integers([c for _, c in terms]))
    return replace(
        model,
        names=model.names + [""] * len(terms),
        loose=model.loose | dict.fromkeys(cols, StatedDomain(0, 1, False)),
        rows=widened,
        leeway={},
        objective=_priced(model, cols, which.tolist()),
    )


def _priced(model: FlatModel, cols: range, rows: list[int]) -> Objective | None:
    """An objective of integers alone has nothing to gain from leeway, and stays as it is."""
    if (objective := model.objective) is None:
        return None
    terms, size = objective.terms(), _typical_size(model)
    if not (total := sum(magnitude(terms[col]) for col in model.continuous & terms.keys())):
        return objective
    sides = integers([abs(int(model.rows.rhs[row])) for row in rows]).tolist()
    shares = [model.leeway[row] / side for row, side in zip(rows, sides, strict=True) if side]
    worth = _PRICE * max(shares, default=Fraction(64 * _DOUBLE)) * total * size
    price: Number = Fraction(2) ** (worth.numerator.bit_length() - worth.denominator.bit_length())
    terms |= dict.fromkeys(cols, -price if objective.maximise else price)
    return Objective.of(terms, objective.constant, objective.maximise)

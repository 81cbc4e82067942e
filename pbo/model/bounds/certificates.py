"""Exact bounds and rays of an LP whose columns may lack bounds. Floats only suggest them.

Where a column has no bound, the least error in a multiplier would spoil the proof. So the
equations that the floats nearly meet are solved in fractions.
"""

import math
from fractions import Fraction

import numpy as np

from pbo.core.decimals import Number, to_float
from pbo.core.pace import expired
from pbo.core.problem import Integers, Rows, fit, largest
from pbo.lp.highs import Floats, LpStatus
from pbo.lp.oneshot import Guess, minimise
from pbo.model import algebra
from pbo.model.bounds.elimination import ONE, eliminate
from pbo.model.flat import Numbers, over_common_denominator

#: A sum this small beside the sizes of its terms is taken for zero.
_NOISE = 1e-9
_SIMPLE = 1000


def least(rows: Rows, lower: Numbers, upper: Numbers, costs: Integers) -> Number | float:
    """A proven lower bound on `costs @ x`: inf if there is no point, -inf if there is no proof."""
    guess, row_sizes, cost_size = _solve(rows, lower, upper, costs)
    if guess.status is not LpStatus.OPTIMAL and not len(guess.multipliers) and costs.any():
        # The dual simplex gives Farkas multipliers only if it has a dual solution to start from.
        is_empty = not expired() and least(rows, lower, upper, costs * 0) == math.inf
        return math.inf if is_empty else -math.inf
    if guess.status is LpStatus.INFEASIBLE:
        costs, cost_size = np.zeros(len(costs), np.int64), 1
    elif guess.status is not LpStatus.OPTIMAL:
        return -math.inf
    if len(guess.multipliers) != len(rows):
        return -math.inf
    floats = np.where(rows.equal, guess.multipliers, np.maximum(guess.multipliers, 0))
    used = np.flatnonzero(abs(floats) > 1e-13 * abs(floats).max(initial=0))
    rows = algebra.take(rows, used)
    multipliers = [_simple(floats[row]) * cost_size / row_sizes[row] for row in used.tolist()]
    columns = _transposed(rows, costs)
    # A reduced cost may be positive only where there is a lower bound, and so on.
    multipliers = _sharpened(columns, multipliers, upper == math.inf, lower == -math.inf)
    if not all(m >= 0 or equal for m, equal in zip(multipliers, rows.equal, strict=True)):
        return -math.inf
    whole, common = over_common_denominator(np.array(multipliers, object))
    excess = _excess(columns, whole, common)
    cols = np.flatnonzero(excess)
    ends = np.where(excess > 0, upper, lower)[cols].tolist()
    if any(isinstance(end, float) for end in ends):
        return -math.inf
    total = sum(algebra.times(whole, rows.rhs).tolist())
    total -= sum(each * end for each, end in zip(excess[cols].tolist(), ends, strict=True))
    if guess.status is LpStatus.INFEASIBLE:
        return math.inf if total > 0 else -math.inf
    return Fraction(total, common)


def improving_ray(rows: Rows, lower: Numbers, upper: Numbers, costs: Integers) -> Integers | None:
    """A whole direction in which the cost falls for ever, and no row or bound comes any nearer."""
    down, up = lower == -math.inf, upper == math.inf
    cone = algebra.only(rows, (down | up)[rows.cols])
    cone = Rows(cone.starts, cone.cols, cone.coefs, np.zeros(len(rows), np.int64), rows.equal)
    # Within a box, the ray is at a vertex that floats can tell from the apex.
    guess = _solve(cone, -down.astype(np.int64), up.astype(np.int64), costs * (down | up))[0]
    if guess.status is not LpStatus.OPTIMAL:
        return None
    steps = [_simple(step) if abs(step) > 1e-13 else Fraction(0) for step in guess.point.tolist()]
    moving = algebra.only(cone, np.array(steps, np.bool_)[cone.cols])
    steps = _sharpened(moving, steps, cone.equal, np.ones(len(cone), np.bool_))
    ray = over_common_denominator(np.array(steps, object))[0]
    within = not (((ray < 0) & ~down) | ((ray > 0) & ~up)).any()
    falls = sum(algebra.times(costs, ray).tolist()) < 0
    return ray if within and falls and algebra.holds(cone, ray).all() else None


def _solve(
    rows: Rows, lower: Numbers, upper: Numbers, costs: Integers
) -> tuple[Guess, list[int], int]:
    """HiGHS's answer, and what each row and the costs were divided by for it."""
    lengths = np.diff(rows.starts)
    firsts, entries = rows.starts[:-1][lengths > 0], abs(rows.coefs)
    ends = (each.reduceat(entries, firsts).tolist() for each in (np.minimum, np.maximum))
    sizes = np.ones(len(rows), object)
    # Midway between a row's entries on a log scale, as HiGHS drops tiny ones and refuses huge ones.
    sizes[lengths > 0] = [
        1 << max((low * high).bit_length() // 2, high.bit_length() - 30)
        for low, high in zip(*ends, strict=True)
    ]
    sizes = fit(sizes)
    cost_size = 1 << max(largest(costs).bit_length() - 10, 0)
    sides = _floats(rows.rhs, sizes)
    matrix = (
        sides,
        np.where(rows.equal, sides, math.inf),
        rows.starts[:-1].astype(np.int32),
        rows.cols,
        _floats(rows.coefs, np.repeat(sizes, lengths)),
    )
    scaled_costs = _floats(costs, fit(np.full(len(costs), cost_size, object)))
    guess = minimise(scaled_costs, lower.astype(float), upper.astype(float), matrix)
    return guess, sizes.tolist(), cost_size


def _floats(tops: Integers, bottoms: Integers) -> Floats:
    if object not in (tops.dtype, bottoms.dtype):
        return np.asarray(tops / bottoms, float)
    return np.array(list(map(to_float, map(Fraction, tops.tolist(), bottoms.tolist()))), float)


def _simple(number: float) -> Fraction:
    """A simple fraction that the float is near, or else the float."""
    exact = Fraction(number)
    simple = exact.limit_denominator(_SIMPLE)
    return simple if abs(simple - number) <= 1e-12 * abs(number) else exact


def _transposed(rows: Rows, rhs: Integers) -> Rows:
    order = np.argsort(rows.cols, kind="stable")
    starts = np.searchsorted(rows.cols[order], np.arange(len(rhs) + 1))
    owners = algebra.owners(rows)[order].astype(np.int32)
    return Rows(starts, owners, rows.coefs[order], rhs, np.zeros(len(rhs), np.bool_))


def _excess(rows: Rows, whole: Integers, common: int) -> Integers:
    """By how much each left side passes its right side at `whole / common`, times `common`."""
    sides = algebra.times(rows.rhs, np.array([common], object))
    return fit(rows.activities(whole) - sides)


def _sharpened(
    rows: Rows, point: list[Fraction], not_above: Numbers, not_below: Numbers
) -> list[Fraction]:
    """A nearby point at which, if all goes well, no left side is on a forbidden side of its right.

    Those that are forbidden a side, and nearly equal, become equal.
    """
    whole, common = over_common_denominator(np.array(point, object))
    excess = _excess(rows, whole, common)
    wrong = ((excess > 0) & not_above) | ((excess < 0) & not_below)
    if not wrong.any():
        return point
    mass = algebra.row_sums(rows, abs(algebra.times(rows.coefs, whole[rows.cols])))
    tight = wrong | ((not_above | not_below) & (abs(excess) <= mass // int(1 / _NOISE)))
    solved = eliminate(algebra.take(rows, np.flatnonzero(tight))) or {}
    values = dict(enumerate(point)) | {ONE: Fraction(1)}
    for col, form in solved.items():
        values[col] = sum((coef * values[other] for other, coef in form.items()), Fraction(0))
    return [values[col] for col in range(len(point))]

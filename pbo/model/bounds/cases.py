"""Bounds that no plain row gives: those of a maximum or a product, and those that conditional rows
give whichever value their binary variable takes."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number
from pbo.core.problem import Rows
from pbo.model.bounds.propagation import propagate
from pbo.model.bounds.relaxed import finite_bounds, hard_rows, inequalities
from pbo.model.flat import MAX_BOUND, FlatModel, StatedDomain
from pbo.model.helpers import Helper, LinearForm

_ROUNDS = 10
#: The lower (0) or upper (1) bound of a column is no tighter than this.
_Bound = tuple[int, int, int]
_Bounds = tuple[list[int | None], list[int | None]]


def bounded_by_cases(
    model: FlatModel, helpers: Mapping[int, Helper[int]], steps: Mapping[int, Number]
) -> FlatModel:
    """For a scaled model, whose helpers are in the units from before the steps.

    It loses only solutions with a helper column that is needlessly far from what it stands for.
    """
    lower, upper = finite_bounds(model)
    bounds, hard, binding = (lower, upper), hard_rows(model), None
    plain = model.conditions.keys() - {*model.soft, *model.unequal, *model.reified, *model.spans}
    conditions = {row: model.conditions[row] for row in sorted(plain)}
    for _ in range(_ROUNDS):
        on = [
            r
            for r, lit in conditions.items()
            if (lower[lit] == 1 if lit >= 0 else upper[~lit] == 0)
        ]
        rows = algebra.stack([hard, algebra.take(model.rows, np.array(on, np.int64))])
        if not propagate(inequalities(rows), lower, upper, model.real):
            return replace(model, rows=algebra.stack([model.rows, Rows.of([({}, 1, False)])]))
        missing = lower.count(None) + upper.count(None)
        for found in _of_helpers(helpers, steps, bounds), _either_way(model, conditions, bounds):
            for end, col, bound in found:
                if bounds[end][col] is None and abs(bound) <= MAX_BOUND:
                    bounds[end][col] = bound
        if binding == on and missing == lower.count(None) + upper.count(None):
            break
        binding = on
    loose = dict(model.loose)
    for col in loose:
        low, high = lower[col], upper[col]
        if low is None or high is None or low <= high:
            ends = (-math.inf if low is None else low), (math.inf if high is None else high)
            loose[col] = StatedDomain(*ends, True)
    return replace(model, loose=loose)


def _of_helpers(
    helpers: Mapping[int, Helper[int]], steps: Mapping[int, Number], bounds: _Bounds
) -> Iterator[_Bound]:
    def limit(form: LinearForm[int], end: int) -> Number | None:
        total = form.constant
        for col, coef in form.terms:
            if (bound := bounds[end ^ (coef < 0)][col]) is None:
                return None
            total += coef * bound * steps.get(col, 1)
        return total

    for col, helper in helpers.items():
        if helper.kind not in ("maximum", "product"):
            continue
        forms = helper.forms
        if helper.kind == "product":  # it lies between the multiples by the first factor's ends
            ends = [end for end in (limit(forms[0], 0), limit(forms[0], 1)) if end is not None]
            if len(ends) < 2:
                continue
            forms = tuple(forms[1].times(end) for end in ends)
        for end, rounding in enumerate((math.floor, math.ceil)):
            if bounds[end][col] is not None:
                continue
            known = [value for form in forms if (value := limit(form, end)) is not None]
            if len(known) == len(forms) or (known and helper.kind == "maximum" and not end):
                value = max(known) if end or helper.kind == "maximum" else min(known)
                yield end, col, rounding(Fraction(value) / steps.get(col, 1))


def _either_way(
    model: FlatModel, conditions: Mapping[int, int], bounds: _Bounds
) -> Iterator[_Bound]:
    rows = model.rows
    given: dict[tuple[int, int, int], int] = {}
    for row, lit in conditions.items():
        span = slice(rows.starts[row], rows.starts[row + 1])
        cols, coefs = rows.cols[span].tolist(), rows.coefs[span].tolist()
        for sign in (1, -1) if rows.equal[row] else (1,):
            terms = [(col, sign * coef) for col, coef in zip(cols, coefs, strict=True)]
            for end, col, bound in _implied(terms, sign * int(rows.rhs[row]), bounds):
                bound += (2 * end - 1) * bool(model.real[col])
                tighter = min if end else max
                given[lit, end, col] = tighter(bound, given.get((lit, end, col), bound))
    for (lit, end, col), bound in given.items():
        if (other := given.get((~lit, end, col))) is not None:
            yield end, col, (max if end else min)(bound, other)


def _implied(terms: list[tuple[int, int]], rhs: int, bounds: _Bounds) -> Iterator[_Bound]:
    """The missing bounds that one `>=` row gives."""
    bests = [bounds[coef > 0][col] for col, coef in terms]
    open_ = bests.count(None)
    most = sum(coef * (best or 0) for (_, coef), best in zip(terms, bests, strict=True))
    for (col, coef), best in zip(terms, bests, strict=True):
        if coef and bounds[coef < 0][col] is None and open_ == (best is None):
            needed = rhs - most + coef * (best or 0)
            yield int(coef < 0), col, needed // coef if coef < 0 else -(-needed // coef)

"""A model with each continuous column counted in its steps, so that all bounds are whole."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number, formattable, quotient, ratio
from pbo.core.pace import poll
from pbo.core.problem import WORD, Integers, Numbers, Rows, as_array, fit, is_whole
from pbo.model.flat import MAX_BOUND, FlatModel, Objective, StatedDomain
from pbo.model.implied.steps import Grid, Ratio


def _reduced(rows: Rows, factors: Integers) -> Rows:
    """Each row that was multiplied, divided by the gcd of its numbers."""
    lengths = np.diff(rows.starts)
    divisors = np.ones(len(rows), rows.coefs.dtype)
    divisors[lengths > 0] = np.gcd.reduceat(rows.coefs, rows.starts[:-1][lengths > 0])
    divisors = np.where(factors > 1, np.gcd(divisors, rows.rhs), 1)
    coefs, rhs = rows.coefs // np.repeat(divisors, lengths), rows.rhs // divisors
    return replace(rows, coefs=fit(coefs), rhs=fit(rhs))


class Scaling:
    """Column c of the source is `steps[c]` times column c of `model`, which may lack bounds."""

    def __init__(self, source: FlatModel, grid: Grid) -> None:
        steps = {col: step for col, step in grid.steps.items() if step != (1, 1)}
        numbers = {step: ratio(*step) for step in set(steps.values())}
        self.steps = {col: numbers[step] for col, step in steps.items()}
        self._tops, self._bottoms = (np.ones(len(source.names), object) for _ in range(2))
        self._tops[list(steps)] = [top for top, _ in steps.values()]
        self._bottoms[list(steps)] = [bottom for _, bottom in steps.values()]
        self._tops, self._bottoms = fit(self._tops), fit(self._bottoms)
        equal = source.rows.equal.copy()
        equal[list(grid.totals.values())] = True
        rows, objective = replace(source.rows, equal=equal), source.objective
        if self.steps:
            rows = self.rows(rows)
            objective = objective and self._objective(objective)
        #: The lower and the upper bounds that `model` has only as rows, by column.
        self.far: tuple[dict[int, int], dict[int, int]] = {}, {}
        loose, too_large = self._domains(source, grid)
        self.model = replace(
            source,
            loose=loose,
            implied=grid.real or source.continuous,
            has_reals=bool(grid.real),
            rows=algebra.stack([rows, Rows.of(too_large)]),
            objective=objective,
            helpers={} if self.steps else source.helpers,
            scales={},
            roundings={},
        )

    def rows(self, rows: Rows) -> Rows:
        """Rows of the source, as those of `model`."""
        return _reduced(*self._rows(rows))

    def _rows(self, rows: Rows) -> tuple[Rows, Integers]:
        """The rows in whole numbers again, and what each was multiplied by."""
        bottoms, lengths = self._bottoms[rows.cols], np.diff(rows.starts)
        if math.lcm(*set(self._bottoms.tolist())) >= WORD:
            bottoms = bottoms.astype(object)
        factors = np.ones(len(rows), bottoms.dtype)
        factors[lengths > 0] = np.lcm.reduceat(bottoms, rows.starts[:-1][lengths > 0])
        coefs = algebra.times(rows.coefs, self._tops[rows.cols])
        coefs = algebra.times(coefs, np.repeat(factors, lengths) // bottoms)
        return replace(rows, coefs=coefs, rhs=algebra.times(rows.rhs, factors)), factors

    def _objective(self, objective: Objective) -> Objective:
        row, factors = self._rows(objective.equation())
        scale = objective.scale * int(factors[0])
        return Objective(row.cols, row.coefs, -int(row.rhs[0]), scale, objective.maximise)

    def _domains(
        self, source: FlatModel, grid: Grid
    ) -> tuple[dict[int, StatedDomain], list[tuple[dict[int, int], int, bool]]]:
        """Bounds that lie far out, cross once they are rounded, or are a real column's and no whole
        steps, become rows."""
        loose = dict(source.loose)
        rows: list[tuple[dict[int, int], int, bool]] = []
        known: dict[tuple[StatedDomain, Ratio], StatedDomain] = {}
        for col, domain in source.loose.items():
            key = domain, grid.steps.get(col, (1, 1))
            if same := known.get(key):
                loose[col] = same
                continue
            poll()
            step = ratio(*key[1])
            low, high, before = domain.lower, domain.upper, len(rows)
            if col in grid.real:
                low, high = (
                    self._outwards(col, end, step, sign, rows)
                    for end, sign in ((low, 1), (high, -1))
                )
            if not isinstance(low, float) and (low := -(-low // step)) < -MAX_BOUND:
                rows.append(({col: 1}, int(low), False))
                self.far[0][col], low = int(low), -math.inf
            if not isinstance(high, float) and ((high := high // step) > MAX_BOUND or high < low):
                rows.append(({col: -1}, -int(high), False))
                self.far[1][col], high = int(high), math.inf
            loose[col] = StatedDomain(low, high, True)
            if len(rows) == before:
                known[key] = loose[col]
        return loose, rows

    @staticmethod
    def _outwards(
        col: int,
        bound: Number | float,
        step: Number,
        sign: int,
        rows: list[tuple[dict[int, int], int, bool]],
    ) -> Number | float:
        if isinstance(bound, float) or not bound % step:
            return bound
        top, bottom = (Fraction(sign * bound) / step).as_integer_ratio()
        rows.append(({col: sign * bottom}, top, False))
        return sign * (top // bottom) * step

    def values(self, counts: Numbers) -> Numbers:
        """A point of `model`, as one of the source."""
        if not self.steps:
            return counts
        if not is_whole(counts):
            triples = zip(counts, self._tops.tolist(), self._bottoms.tolist(), strict=True)
            return as_array([formattable(quotient(c * top, bottom)) for c, top, bottom in triples])
        values = algebra.times(fit(counts), self._tops)
        fractional = np.flatnonzero(values % self._bottoms)
        tops, bottoms = values[fractional].tolist(), self._bottoms[fractional].tolist()
        values = values // self._bottoms
        if len(fractional):
            values = values.astype(object)
            values[fractional] = list(map(formattable, map(Fraction, tops, bottoms)))
        return values

"""The `Problem` of a model, and the way back to the user's variables, sense and scale."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pbo.core import algebra
from pbo.core.decimals import Number, quotient
from pbo.core.problem import (
    FREE,
    RANGE_BITS,
    Integers,
    Numbers,
    Problem,
    Rows,
    Values,
    fit,
    is_whole,
    largest,
)
from pbo.model.flat import MAX_BOUND, FlatModel, Objective
from pbo.model.linear import DEFINITION, linearise

_FAR_BELOW = 1 << 26


class Encoding:
    """A column is its lower bound plus a number with digits of `digit_bits` bits each, so each
    value has one spelling. For the search, only a huge range takes more than one digit.

    A real column is one variable, in a larger unit if its range is huge. If its lower bound lies
    far below 0, it is the difference of two, so that small values are small in the LP too.
    """

    def __init__(self, model: FlatModel, digit_bits: int = RANGE_BITS) -> None:
        self.model = model
        linear = linearise(model)
        self._lower, upper = linear.model.bounds
        if max(largest(self._lower), largest(upper)) > MAX_BOUND:  # digits could add up past a word
            self._lower, upper = self._lower.astype(object), upper.astype(object)
        self._digit_bits, self._largest_digit = digit_bits, (1 << digit_bits) - 1
        tops, capped = upper, np.zeros(0, np.int64)
        self._is_implied = implied = np.zeros(len(upper), np.bool_)
        self._is_implied[list(model.implied)] = True
        floors, real, lowest = capped, None, self._lower
        #: By real column, the weight and the upper bound of each of its variables.
        self._parts: dict[int, list[tuple[int, int]]] = {}
        if model.has_reals:
            self._split_reals(upper)
        if self._is_spelled:
            tops = np.repeat(upper - self._lower, self._widths) // self._weights
            tops = np.minimum(tops, self._largest_digit).astype(np.int64)
            implied = np.repeat(self._is_implied, self._widths)
            if model.has_reals:
                real, tops[implied] = (
                    implied,
                    [top for parts in self._parts.values() for _, top in parts],
                )
            capped = np.flatnonzero(self._sums(tops * (self._weights > 0)) > upper)
            floors = np.flatnonzero(self._sums(tops * (self._weights < 0)) < lowest)
        self._num_vars = len(tops)
        caps = algebra.at_most(algebra.units(capped, upper[capped]))
        caps = algebra.stack([caps, algebra.at_least(algebra.units(floors, lowest[floors]))])
        rows = self.expand(algebra.stack([linear.model.rows, caps]))
        objective = linear.model.objective
        self._scale = 1 if objective is None else objective.scale
        self._sign = -1 if model.maximise else 1
        costs, offset = (None, 0) if objective is None else self._costs(objective)
        self.problem = Problem(len(tops), rows, costs, offset, tops, implied, real=real)
        #: For each row of the problem, the model's row that it enforces, or DEFINITION.
        self.origins = np.concatenate([linear.origins, np.full(len(caps), DEFINITION)])

    @property
    def _is_spelled(self) -> bool:
        """Whether the variables may differ from the columns."""
        return bool(self.model.ranges or self._parts)

    def _split_reals(self, upper: Integers) -> None:
        self._lower = origins = self._lower.copy()
        for col in sorted(self.model.implied):
            low, high = int(origins[col]), int(upper[col])
            origins[col] = origin = low if low > -_FAR_BELOW else min(high, 0)
            self._parts[col] = []
            for sign, span in ((1, high - origin), (-1, origin - low)):
                shift = max(0, span.bit_length() - RANGE_BITS + 1)
                self._parts[col] += [(sign << shift, max(2, -(-span >> shift)))] * (span > 0)

    @cached_property
    def _widths(self) -> NDArray[np.int64]:
        """The digits of each column. A search of a 0-1 model never asks."""
        widths = np.ones(len(self._lower), np.int64)
        spans = {col: high - low for col, (low, high) in self.model.ranges.items()}
        widths[list(spans)] = [-(-s.bit_length() // self._digit_bits) for s in spans.values()]
        widths[list(self._parts)] = list(map(len, self._parts.values()))
        return widths

    @cached_property
    def _firsts(self) -> NDArray[np.int64]:
        return algebra.offsets(self._widths)

    @cached_property
    def _weights(self) -> Integers:
        shifts = self._digit_bits * algebra.runs(np.zeros_like(self._widths), self._widths)
        weights = np.asarray(1 << shifts.astype(self._lower.dtype))
        if self._parts:
            is_real = np.repeat(self._is_implied, self._widths)
            weights[is_real] = [weight for parts in self._parts.values() for weight, _ in parts]
        return weights

    def expand(self, rows: Rows) -> Rows:
        """Rows over the columns, as rows of the problem."""
        if not self._is_spelled:
            return rows
        widths = self._widths[rows.cols]
        digits = algebra.runs(self._firsts[rows.cols], widths)
        return Rows(
            algebra.offsets(widths)[rows.starts],
            digits.astype(np.int32),
            algebra.times(np.repeat(rows.coefs, widths), self._weights[digits]),
            fit(rows.rhs - rows.activities(fit(self._lower))),
            rows.equal,
        )

    def _costs(self, objective: Objective) -> tuple[Integers, int]:
        starts, zero = np.array([0, len(objective.cols)]), np.zeros(1, np.int64)
        row = self.expand(Rows(starts, objective.cols, objective.coefs, zero, zero != 0))
        costs = np.zeros(self._num_vars, row.coefs.dtype)
        costs[row.cols] = row.coefs * self._sign
        return costs, (objective.offset - int(row.rhs[0])) * self._sign

    def value(self, cost: Number) -> Number:
        """A cost or a bound of the problem, in the model's sense and scale."""
        return quotient(self._sign * cost, self._scale)

    def _sums(self, point: Numbers) -> Numbers:
        values, used = self._lower.astype(np.result_type(self._lower, point)), self._widths > 0
        values[used] += np.add.reduceat(point * self._weights, self._firsts[:-1][used])
        return fit(values) if is_whole(values) else values

    def decode(self, point: Numbers) -> Numbers:
        """The value of each of the model's columns."""
        values = self._sums(point) if self._is_spelled else point.astype(np.int64, copy=False)
        return values[: len(self.model.names)]

    def encode(self, values: Mapping[int, int]) -> Values:
        """The partial point that gives those columns those values, each within its bounds. Real
        ones stay FREE."""
        values = {col: value for col, value in values.items() if col not in self._parts}
        cols = np.array(list(values), np.int64)
        steps = np.array(list(values.values()), self._lower.dtype) - self._lower[cols]
        digits = algebra.runs(self._firsts[cols], self._widths[cols])
        point = np.full(self.problem.num_vars, FREE, np.int64)
        steps = np.repeat(steps, self._widths[cols])
        point[digits] = steps // self._weights[digits] & self._largest_digit
        return point

    def user_digits(self) -> algebra.Indices:
        """The problem's variables that spell the user's integer ones."""
        cols = np.array(list(self.model.columns.values()), np.int64)
        cols = cols[~self._is_implied[cols]]
        return algebra.runs(self._firsts[cols], self._widths[cols])

    def first_digits(self) -> NDArray[np.int64]:
        """For each of the model's columns, its lightest variable in the problem, or -1."""
        size = len(self.model.names)
        return np.where(self._widths[:size] > 0, self._firsts[:size], -1)

    def spelling(self, col: int) -> tuple[int, list[tuple[int, int]]]:
        """A column as its lower bound and (variable of the problem, weight) terms."""
        digits = range(self._firsts[col], self._firsts[col + 1])
        return int(self._lower[col]), [(digit, int(self._weights[digit])) for digit in digits]

"""The 0-1 `Problem` of a model, and the way back to the user's variables, sense and scale."""

from collections.abc import Mapping

import numpy as np

from pbo.core.decimals import Number, ratio
from pbo.core.problem import FREE, Integers, Problem, Rows, Values
from pbo.model import algebra
from pbo.model.flat import FlatModel, Objective
from pbo.model.linear import DEFINITION, linearise


class Encoding:
    """A column is its lower bound plus a number in binary, so each value has one spelling."""

    def __init__(self, model: FlatModel) -> None:
        self.model = model
        linear = linearise(model)
        self._lower, upper = linear.model.bounds
        self._widths = np.ones(len(upper), np.int64)
        spans = {col: high - low for col, (low, high) in model.ranges.items()}
        self._widths[list(spans)] = [span.bit_length() for span in spans.values()]
        self._firsts = algebra.offsets(self._widths)
        self._weights = 1 << algebra.runs(np.zeros_like(self._widths), self._widths)
        capped = np.array([c for c, span in spans.items() if span & (span + 1)], int)
        caps = algebra.at_most(algebra.units(capped, upper[capped]))
        rows = self._expand(algebra.stack([linear.model.rows, caps]))
        objective = linear.model.objective
        self._scale = 1 if objective is None else objective.scale
        self._sign = -1 if model.maximise else 1
        costs, offset = (None, 0) if objective is None else self._costs(objective)
        self.problem = Problem(len(self._weights), rows, costs, offset)
        #: For each row of the problem, the model's row that it enforces, or DEFINITION.
        self.origins = np.concatenate([linear.origins, np.full(len(capped), DEFINITION)])

    def _expand(self, rows: Rows) -> Rows:
        if not self.model.ranges:
            return rows
        widths = self._widths[rows.cols]
        bits = algebra.runs(self._firsts[rows.cols], widths)
        return Rows(
            algebra.offsets(widths)[rows.starts],
            bits.astype(np.int32),
            algebra.times(np.repeat(rows.coefs, widths), self._weights[bits]),
            algebra.fit(rows.rhs - algebra.activities(rows, self._lower)),
            rows.equal,
        )

    def _costs(self, objective: Objective) -> tuple[Integers, int]:
        starts, zero = np.array([0, len(objective.cols)]), np.zeros(1, np.int64)
        row = self._expand(Rows(starts, objective.cols, objective.coefs, zero, zero != 0))
        costs = np.zeros(len(self._weights), row.coefs.dtype)
        costs[row.cols] = row.coefs * self._sign
        return costs, (objective.offset - int(row.rhs[0])) * self._sign

    def value(self, cost: Number) -> Number:
        """A cost or a bound of the problem, in the model's sense and scale."""
        return ratio(self._sign * cost.numerator, self._scale * cost.denominator)

    def decode(self, point: Values) -> Integers:
        """The value of each of the model's columns."""
        values = point.astype(np.int64)
        if self.model.ranges:
            used = self._widths > 0
            sums = np.add.reduceat(values * self._weights, self._firsts[:-1][used])
            values = self._lower.copy()
            values[used] += sums
        return values[: len(self.model.names)]

    def encode(self, values: Mapping[int, int]) -> Values:
        """The partial point that gives those columns those values, each within its bounds."""
        cols = np.array(list(values), np.int64)
        steps = np.array(list(values.values()), np.int64) - self._lower[cols]
        bits = algebra.runs(self._firsts[cols], self._widths[cols])
        point = np.full(self.problem.num_vars, FREE, np.int8)
        point[bits] = np.repeat(steps, self._widths[cols]) & self._weights[bits] != 0
        return point

    def user_bits(self) -> algebra.Indices:
        """The problem's variables that spell the user's."""
        cols = np.array(list(self.model.columns.values()), np.int64)
        return algebra.runs(self._firsts[cols], self._widths[cols])

    def spelling(self, col: int) -> tuple[int, list[tuple[int, int]]]:
        """A column as its lower bound and (variable of the problem, weight) terms."""
        bits = range(self._firsts[col], self._firsts[col + 1])
        return int(self._lower[col]), [(bit, int(self._weights[bit])) for bit in bits]

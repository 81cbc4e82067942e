"""The best values of a problem's real variables once its integers are fixed, by an exact LP."""

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number, ratio
from pbo.core.problem import Numbers, Problem, Values
from pbo.core.row import PBRow, bound_row, pack, unpack
from pbo.lp.exact import ExactLp, LpResult
from pbo.lp.highs import LpStatus


class RealLp:
    """It has the rows as the problem states them, so presolve need not restore a real variable."""

    def __init__(self, problem: Problem, lazy_rows: list[PBRow]) -> None:
        self.lazy_count = len(lazy_rows)
        self._problem, self._whole = problem, np.flatnonzero(problem.domain.whole)
        rows, domain = algebra.stack([problem.rows, pack(lazy_rows)]), problem.domain
        has_real = np.bincount(algebra.owners(rows), ~domain.whole[rows.cols], len(rows)) > 0
        self._whole_rows = algebra.take(rows, np.flatnonzero(~has_real))
        costs = np.zeros(problem.num_vars, np.int64) if problem.costs is None else problem.costs
        # A fractional bound is a row. Floats could not tell it from the whole bound beside it.
        is_bound = has_real & (np.diff(rows.starts) == 1) & ~rows.equal
        lower, upper = domain.lower.astype(object), domain.upper.astype(object)
        for k in np.flatnonzero(is_bound).tolist():
            var, coef = rows.cols[rows.starts[k]], int(rows.coefs[rows.starts[k]])
            if lower[var] <= (bound := ratio(int(rows.rhs[k]), coef)) <= upper[var]:
                (lower if coef > 0 else upper)[var] = bound
            else:
                is_bound[k] = False
        rows = algebra.take(rows, np.flatnonzero(has_real & ~is_bound))
        self._lp = ExactLp(rows, lower, upper, costs)
        #: The integers that the LP has, and its exact answer for them once that is known.
        self._values: Values | None = None
        self._result: LpResult | None = None

    @property
    def work(self) -> int:
        return self._lp.work

    def _broken(self, point: Values) -> list[PBRow]:
        """A bound or a row of the integers alone that the point breaks, if there is one."""
        upper = self._problem.domain.upper
        for var in self._whole[((point < 0) | (point > upper))[self._whole]].tolist():
            return [
                bound_row(var, 0, False)
                if point[var] < 0
                else bound_row(var, int(upper[var]), True)
            ]
        rows = unpack(algebra.take(self._whole_rows, self._whole_rows.violated(point)[:1]))
        return [half for row in rows for half in row.halves()]

    def _fix(self, point: Values) -> None:
        values = point[self._whole]
        changed = (
            np.arange(len(values))
            if self._values is None
            else np.flatnonzero(values != self._values)
        )
        if len(changed):
            self._lp.fix(self._whole[changed].tolist(), values[changed].tolist())
            self._values, self._result = values, None

    def _cutoff(self, best: Number | None) -> Number | None:
        return None if best is None else best - self._problem.offset

    def completed(
        self, point: Values, best: Number | None, is_sure: bool
    ) -> tuple[Number, Numbers] | None:
        """The cost and the values of the best solution with those integers, if that beats `best`.
        Unless it must be sure, floats may turn the point down."""
        if self._broken(point):
            return None
        self._fix(point)
        cutoff = self._cutoff(best)
        if self._result is None and (self._lp.estimate(cutoff) or is_sure):
            self._result = self._lp.solve(cutoff)
        if (result := self._result) is None or result.status is not LpStatus.OPTIMAL:
            return None
        cost = result.value + self._problem.offset
        return (cost, result.point(len(point))) if best is None or cost < best else None

    def exclusion(self, point: Values, best: Number | None) -> list[PBRow]:
        """Rows over the integers that the point breaks, and that all solutions which beat `best`
        meet. There are none if the point leads to such a solution."""
        if rows := self._broken(point):
            return rows
        if self.completed(point, best, is_sure=True):
            return []
        assert self._result is not None
        root = self._problem.domain
        return [self._result.exclusion(root.fixing(point), root, self._cutoff(best))]

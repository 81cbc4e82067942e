"""The LP relaxation: which rows and columns are in it, and exact certificates from its solves."""

import math
from collections.abc import Callable

import numpy as np

from pbo.lp.certificate import Certificate
from pbo.lp.highs import Floats, LpStatus, Simplex
from pbo.lp.view import Columns, age_rows, in_float_units, take_violated, to_array
from pbo.problem import Values
from pbo.row import Row
from pbo.tune import T

#: Solves without a dual after which a row leaves the LP.
_STALE_AGE = 30
#: A model with fewer inequalities than this has them all in the LP.
_FEW_ROWS = 100
#: Work that one call may take, so that limits and signals are prompt.
_SLICE = 20_000_000


class Relaxation:
    """Minimises `objective` over the rows, within the bounds of a partial assignment.

    The LP is kept small, as each call costs time in its size: variables fixed at the root are no
    columns, and an inequality is in it only while it matters.
    """

    def __init__(
        self, rows: list[Row], objective: Row, root: Values, remaining: Callable[[], float]
    ) -> None:
        self._remaining = remaining
        self._whole_objective = objective
        self.certificate = Certificate(len(root))
        self.solves = 0
        self.iterations = 0
        #: On the scale of the kernel's work.
        self.work = 0
        self.duals: Floats = np.empty(0)
        #: Of the last solve, in float units.
        self.value = -math.inf
        #: Cuts that have left the LP, for their owner to take back.
        self.retired: list[Row] = []
        lazy = sum(not row.equal for row in rows) >= max(_FEW_ROWS, len(root) // 2)
        self._lazy = lazy
        self._build(
            root,
            [row for row in rows if row.equal or not lazy],
            [row for row in rows if lazy and not row.equal],
        )

    def _build(self, root: Values, rows: list[Row], dormant: list[Row]) -> None:
        """Starts a new LP, from rows that have no variable which `root` fixes."""
        self.root = root.copy()
        self.columns = Columns(root)
        self.point: Floats = self.columns.point
        whole = self._whole_objective
        terms = [
            term for term in zip(whole.variables, whole.coefficients, strict=True) if root[term[0]] < 0
        ]
        self._objective = Row([term[0] for term in terms], [term[1] for term in terms], 0)
        self._offset = whole.activity(root)
        self.simplex = Simplex(self.columns.costs(self._objective))
        self.rows: list[Row] = []
        self.nonzeros = 0
        self._stale = 0
        self._solved = False
        self._cold = True
        self.dormant = dormant
        self._dormant_size = sum(map(len, self.dormant))
        self._append(rows)

    def shrink(self, root: Values) -> None:
        """Drops the columns that the root has fixed, and the rows that this satisfies."""
        parent, columns = self.simplex, np.flatnonzero(root[self.columns.variables] < 0)
        kept = {i: row for i, old in enumerate(self.rows) if (row := old.simplified(root))}
        dormant = [row for old in self.dormant if (row := old.simplified(root))]
        self._build(root, list(kept.values()), dormant)
        self.simplex.inherit(parent, columns.tolist(), list(kept))

    def _append(self, rows: list[Row]) -> None:
        if rows:
            for row in rows:
                row.age = 0
            self.simplex.add_rows(self.columns.matrix(rows))
            self.rows += rows
            self.nonzeros += sum(map(len, rows))
            self._solved = False

    def add(self, rows: list[Row]) -> None:
        """Adds valid rows."""
        self._append([row for old in rows if (row := old.simplified(self.root))])

    def purge(self, age: int) -> None:
        """Takes out the slack rows that have had no dual for that many solves."""
        basic = self.simplex.basic_variables()
        slack = np.sort(-1 - basic[basic < 0]).tolist()
        self.remove([i for i in slack if self.rows[i].age >= age and self._may_leave(self.rows[i])])

    def _may_leave(self, row: Row) -> bool:
        return row.family is not None or (self._lazy and not row.equal)

    def remove(self, indices: list[int]) -> None:
        """Takes out the rows at those increasing indices."""
        self._stale = 0
        if not indices:
            return
        self.simplex.delete_rows(indices)
        for i in reversed(indices):
            row = self.rows.pop(i)
            self.nonzeros -= len(row)
            (self.retired if row.family else self.dormant).append(row)
        self._dormant_size = sum(map(len, self.dormant))
        self._solved = False

    def fits(self, values: Values) -> bool:
        """Whether the last point is still optimal under that partial assignment."""
        return self._solved and self.columns.fits(values)

    def in_float_units(self, cost: int) -> float:
        return in_float_units(cost - self._offset, self._objective)

    def pivot_work(self) -> int:
        return 1200 + 12 * len(self.rows) + len(self.columns) + self.nonzeros // 4

    def slice(self) -> int:
        """As many pivots as one call may take."""
        return 20 + _SLICE // self.pivot_work()

    def solve(self, values: Values, limit: int | None, iterations: int, lazy: bool = True) -> LpStatus:
        """Solves within the bounds of `values`, and stops early at a cost above `limit`.

        With `lazy` off, violated rows stay out and the point is not read: only `value` and the
        certificate are of use.
        """
        columns, simplex = self.columns, self.simplex
        if lazy and 4 * self._stale > len(self.rows) + 40 and self.solves % 16 == 0:
            self.purge(_STALE_AGE)
        if count := columns.restrict(values):
            simplex.change_bounds(count, columns.changed, columns.lower, columns.upper)
        cutoff = math.inf
        if limit is not None:
            cutoff = self.in_float_units(limit)
            cutoff += 1e-4 + 1e-9 * abs(cutoff)
        self._solved = False
        # Perturbed costs help through a long degenerate solve, but move a short one off course.
        simplex.perturb(self._cold or T("pert", 0) == 1)
        while True:
            status = simplex.run(iterations, self._remaining(), cutoff)
            pivots = simplex.iterations()
            self.solves += 1
            self._cold = status is LpStatus.UNFINISHED and lazy or pivots > T('cold', 200)
            self.iterations += pivots
            self.work += 15_000 + 40 * (len(columns) + len(self.rows)) + 4 * self.nonzeros
            self.work += pivots * self.pivot_work()
            if status is LpStatus.INFEASIBLE or status is LpStatus.FAILED:
                self.duals = simplex.ray() if status is LpStatus.INFEASIBLE else np.empty(0)
                return status
            self.value = simplex.value()
            if self.value > cutoff and status is LpStatus.OPTIMAL:
                status = LpStatus.CUT_OFF
            point, duals = simplex.solution(lazy)
            self.duals = to_array(duals)
            if not lazy:
                return status
            columns.read(point)
            self._stale = age_rows(self.rows, self.duals, _STALE_AGE)
            if status is not LpStatus.OPTIMAL:
                return status
            self.work += self._dormant_size // 2
            violated = take_violated(self.dormant, self.point, max(200, len(self.rows) // 2))
            if not violated:
                self._solved = True
                return status
            # New rows cost a factorisation, so it is the time for stale ones to leave.
            if self._stale:
                self.purge(_STALE_AGE)
            self._append(violated)
            iterations -= pivots + 1
            if iterations <= 0:
                return LpStatus.UNFINISHED

    def certify(self, status: LpStatus) -> Certificate:
        """The exact counterpart of the last solve: a bound, or after INFEASIBLE a refutation."""
        if status is LpStatus.INFEASIBLE:
            self.certificate.derive(self.rows, self.duals)
        else:
            self.certificate.derive(self.rows, self.duals, self._objective, self._offset)
        return self.certificate

"""The k best solutions, or all optimal ones. Solutions differ in the user's integer variables."""

import math
from dataclasses import replace

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number
from pbo.core.problem import Numbers, Problem, Rows
from pbo.core.row import unpack
from pbo.kernel.status import SearchStatus
from pbo.queries.incremental import Incremental
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.solving.context import SearchMonitor, SolveContext


class _UpTo(Incumbent):
    """Stops a search once it can find nothing as cheap as `most`."""

    def __init__(self, problem: Problem, monitor: Monitor, most: Number | float) -> None:
        super().__init__(problem)
        self._monitor = monitor
        self._most = most

    def on_bound(self, bound: Number) -> None:
        if bound > self._most:
            self._monitor.stop()


class Ranking:
    """Each next solution is an optimum of the problem with all those before it excluded.

    A complete search finds each next cost. The kernel alone then collects the solutions that tie.
    """

    def __init__(self, context: SolveContext, count: int | None) -> None:
        """With no `count`, it lists the solutions that tie with the first."""
        self.context = context
        self.count = count
        self.found: list[tuple[Number | None, Numbers]] = []
        self._digits = context.encoding.user_digits()
        #: The problem's upper bounds and rows, then those of the exclusions.
        self._upper = context.problem.domain.upper.tolist()
        self._rows = [context.problem.rows]
        #: (variable, value, whether above it) -> a new variable that can be 1 only if it is so.
        self._beyond: dict[tuple[int, int, bool], int] = {}

    def extend(self, point: Numbers, cost: Number | None) -> bool:
        """Lists solutions from an optimal one of that cost on. False if a limit cut it short."""
        context = self.context
        while True:
            self._record(point)
            exhausted = len(self.found) != self.count and self._collect_ties(cost)
            if len(self.found) == self.count or (exhausted and None in (self.count, cost)):
                return True
            if context.limits.expired():
                return False
            most = cost if self.count is None and cost is not None else math.inf
            problem = self._remainder()
            monitor = SearchMonitor(context)
            outcome = context.search(_UpTo(problem, monitor, most), monitor)
            dearer = outcome.bound is not None and outcome.bound > most
            if outcome.status == "infeasible" or dearer:
                return True
            if outcome.point is None or outcome.status == "feasible":
                return False
            point, cost = outcome.point, outcome.bound

    def _collect_ties(self, cost: Number | None) -> bool:
        """Records solutions of that cost while they come easily. True if there are no more."""
        if self.context.problem.real is not None:
            return False
        problem = self._remainder()
        blocks = [problem.rows]
        if problem.costs is not None and cost is not None:
            terms = dict(enumerate(problem.costs.tolist()))
            blocks.append(
                algebra.at_most(Rows.of([(terms, math.floor(cost) - problem.offset, False)]))
            )
        kernel = Incremental(self.context, problem.domain, algebra.stack(blocks))
        # The kernel makes variables of its own in between the new ones.
        renamed = list(range(problem.num_vars))
        while len(self.found) != self.count:
            answer = kernel.search()
            if answer != SearchStatus.SOLUTION:
                return answer == SearchStatus.REFUTED
            known = len(self._upper)
            self._record(kernel.solver.values())
            for _ in range(known, len(self._upper)):
                renamed.append(kernel.solver.add_variable())
            cols = np.array([renamed[var] for var in self._rows[-1].cols.tolist()], np.int32)
            kernel.solver.add_rows(unpack(replace(self._rows[-1], cols=cols)))
        return False

    def _record(self, point: Numbers) -> None:
        point = point[: self.context.problem.num_vars]
        objective, values = self.context.checked(point)
        if self.found:
            self.context.listener.on_listed(objective, values)
        self.found.append((objective, values))
        self._rows.append(self._exclusion(point))

    def _remainder(self) -> Problem:
        """The problem without the solutions found."""
        problem, size = self.context.problem, len(self._upper)
        zeros = np.zeros(size - problem.num_vars, np.int64)
        self._rows = [algebra.stack(self._rows)]
        return Problem(
            size,
            self._rows[0],
            None if problem.costs is None else np.append(problem.costs, zeros),
            problem.offset,
            np.array(self._upper, np.int64),
            None if problem.implied is None else np.append(problem.implied, zeros != 0),
            real=None if problem.real is None else np.append(problem.real, zeros != 0),
        )

    def _exclusion(self, point: Numbers) -> Rows:
        """Rows that say that some digit differs from the point's. One at a bound can only move
        inwards; any other needs a new variable for each way."""
        rows: list[tuple[dict[int, int], int, bool]] = []
        terms, rhs = {}, 1
        for var, value in zip(self._digits.tolist(), point[self._digits].tolist(), strict=True):
            top = self._upper[var]
            if value in (0, top):
                terms[var] = -1 if value else 1
                rhs -= value
                continue
            for above in (False, True):
                if (var, value, above) not in self._beyond:
                    new = self._beyond[var, value, above] = len(self._upper)
                    self._upper.append(1)
                    row = {var: 1, new: -value - 1} if above else {var: -1, new: value - 1 - top}
                    rows.append((row, 0 if above else -top, False))
                terms[self._beyond[var, value, above]] = 1
        return Rows.of([*rows, (terms, rhs, False)])

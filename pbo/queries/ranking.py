"""The k best solutions, or all optimal ones. Solutions differ in the user's variables."""

import math

import numpy as np

from pbo.core.decimals import Number
from pbo.core.problem import Integers, Problem, Rows, Values
from pbo.core.row import unpack
from pbo.kernel.status import SearchStatus
from pbo.model import algebra
from pbo.queries.context import SearchMonitor, SolveContext
from pbo.queries.incremental import Incremental
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor


class _UpTo(Incumbent):
    """Stops a search once it can find nothing as cheap as `most`."""

    def __init__(self, problem: Problem, monitor: Monitor, most: float) -> None:
        super().__init__(problem)
        self._monitor = monitor
        self._most = most

    def on_bound(self, bound: int) -> None:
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
        self.found: list[tuple[Number | None, Integers]] = []
        self._bits = context.encoding.user_bits().astype(np.int32)
        self._seen: list[Values] = []

    def extend(self, point: Values, cost: int | None) -> bool:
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
            problem = context.restricted(self._exclusions(self._seen))
            monitor = SearchMonitor(context)
            outcome = context.search(_UpTo(problem, monitor, most), monitor)
            dearer = outcome.bound is not None and outcome.bound > most
            if outcome.status == "infeasible" or dearer:
                return True
            if outcome.point is None or outcome.status == "feasible":
                return False
            point, cost = outcome.point, outcome.bound

    def _collect_ties(self, cost: int | None) -> bool:
        """Records solutions of that cost while they come easily. True if there are no more."""
        problem = self.context.problem
        blocks = [problem.rows, self._exclusions(self._seen)]
        if problem.costs is not None and cost is not None:
            terms = dict(enumerate(problem.costs.tolist()))
            blocks.append(algebra.at_most(Rows.of([(terms, cost - problem.offset, False)])))
        kernel = Incremental(self.context, problem.num_vars, algebra.stack(blocks))
        while len(self.found) != self.count:
            answer = kernel.search()
            if answer != SearchStatus.SOLUTION:
                return answer == SearchStatus.REFUTED
            self._record(kernel.solver.values())
            kernel.solver.add_rows(unpack(self._exclusions(self._seen[-1:])))
        return False

    def _record(self, point: Values) -> None:
        objective, values = self.context.checked(point)
        if self.found:
            self.context.listener.on_listed(objective, values)
        self.found.append((objective, values))
        self._seen.append(point[self._bits])

    def _exclusions(self, points: list[Values]) -> Rows:
        """For each point, the clause that some bit differs from it."""
        table = np.array(points, np.int64)
        return Rows(
            np.arange(len(points) + 1, dtype=np.int64) * len(self._bits),
            np.tile(self._bits, len(points)),
            1 - 2 * table.ravel(),
            1 - table.sum(axis=1),
            np.zeros(len(points), np.bool_),
        )

"""The k best solutions, or all optimal ones. Solutions differ in the user's variables."""

import numpy as np

from pbo.decimals import Number
from pbo.problem import Integers, Rows, Values
from pbo.queries.inquiry import Inquiry


class Ranking:
    """Each next solution is the optimum of the problem with all those before it excluded."""

    def __init__(self, inquiry: Inquiry, count: int | None) -> None:
        """With no `count`, it lists the solutions that tie with the first."""
        self.inquiry = inquiry
        self.count = count
        self.found: list[tuple[Number | None, Integers]] = []
        self._bits = inquiry.encoding.user_bits().astype(np.int32)
        self._seen: list[Values] = []

    def extend(self, optimum: Values) -> bool:
        """Lists the solutions from that one on. False if a limit cut the list short."""
        inquiry = self.inquiry
        self._record(*inquiry.checked(optimum), optimum)
        while len(self.found) != self.count:
            if inquiry.limits.expired():
                return False
            outcome = inquiry.optimise(inquiry.restricted(self._exclusions(self._seen)))
            if outcome.point is None or outcome.status == "feasible":
                return outcome.status == "infeasible"
            objective, values = inquiry.checked(outcome.point)
            if self.count is None and objective != self.found[0][0]:
                break
            self._record(objective, values, outcome.point)
        return True

    def _record(self, objective: Number | None, values: Integers, point: Values) -> None:
        if self.found:
            self.inquiry.listener.on_listed(objective, values)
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

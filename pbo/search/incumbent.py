"""The best solution and the proven bound of a problem. Every solution leaves the search here."""

from collections import deque
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from pbo.core.decimals import Number
from pbo.core.problem import Numbers, Problem, Values, rounded_down
from pbo.core.row import PBRow
from pbo.kernel.status import UnsoundError
from pbo.proof.formula import Formula
from pbo.search.statistics import Statistics
from pbo.system.imports import preload

if TYPE_CHECKING:
    from pbo.search.nodes.history import Observations
    from pbo.search.reals import RealLp

Status = Literal["optimal", "feasible", "satisfiable", "infeasible", "unknown"]
#: The root LP before its cuts, and after them.
Stage = Literal["lp", "cuts"]
_POOL = 6


@dataclass(frozen=True, eq=False)
class Outcome:
    """The result of a search, in the variables and objective units of its `Problem`."""

    status: Status
    point: Numbers | None
    cost: Number | None
    #: No solution costs less. None if the problem is infeasible or has no objective.
    bound: Number | None
    statistics: Statistics


class Incumbent:
    """A caller who wants to follow the search overrides the `on_` methods.

    Given `debug_solution`, an optimal one, the search raises `UnsoundError` at the first row or
    bound that excludes it before one as good has been found.
    """

    def __init__(self, problem: Problem, debug_solution: Values | None = None) -> None:
        self.problem = problem
        self.statistics = Statistics()
        self.debug_solution = debug_solution
        #: Given one, a search with one worker writes a proof about it.
        self.formula: Formula | None = None
        #: The rows of a partial problem that have come to light. The list only grows.
        self.lazy_rows: list[PBRow] = []
        self.point: Numbers | None = None
        self.cost: Number | None = None
        #: The last few best solutions, oldest first.
        self.pool: deque[Numbers] = deque(maxlen=_POOL)
        self.bound: Number | None = None
        #: The technique whose turn it is, by the name of its class.
        self.finder = "Presolve"
        #: Pseudo-costs, in the problem's variables. A search starts from them, and leaves its own.
        self.branchings: Observations | None = None
        self._stages: set[str] = set()
        self._real_lp: RealLp | None = None
        self._earlier_work = 0

    def on_solution(self, cost: Number, point: Numbers) -> None:
        """A solution, already checked, is better than all before it."""

    def on_bound(self, bound: Number) -> None:
        """The proven lower bound has risen."""

    def on_root(self, stage: Stage, bound: Number) -> None:
        """The root LP has this bound."""

    def offer(self, point: Numbers, is_sure: bool = False) -> bool:
        """Keeps the point if it is a solution and better than the best. Returns whether the best
        has changed. Real variables get the best values for its integers; floats may say that
        there are none good enough, unless it `is_sure`."""
        before, point = self.cost, rounded_down(point)
        if self.problem.domain.real is not None:
            while found := self.real_lp.completed(point, self.cost, is_sure):
                known = len(self.lazy_rows)
                if self.accepts(found[1]):
                    self.adopt(*found)
                if known == len(self.lazy_rows):
                    break
        elif self._improves(cost := self.problem.cost(point)) and self.problem.admits(point):
            is_candidate = all(row.holds(point) for row in self.lazy_rows)
            if is_candidate and self.accepts(point):
                self.adopt(cost, point)
        return self.cost != before

    @property
    def real_lp(self) -> "RealLp":
        if self._real_lp is None or self._real_lp.lazy_count < len(self.lazy_rows):
            preload("pbo.search.reals")
            from pbo.search.reals import RealLp

            self._earlier_work, self._real_lp = (
                self.work,
                RealLp(self.problem, list(self.lazy_rows)),
            )
        return self._real_lp

    @property
    def work(self) -> int:
        """Of finding real values."""
        return self._earlier_work + (0 if self._real_lp is None else self._real_lp.work)

    def accepts(self, point: Numbers) -> bool:
        """Whether a candidate is a solution of a partial problem too. If not, it adds rows that
        the candidate breaks to `lazy_rows`, or else learns of a solution that is as good."""
        return True

    def _improves(self, cost: Number) -> bool:
        return self.cost is None or cost < self.cost

    def adopt(self, cost: Number, point: Numbers) -> None:
        """As `offer`, for a solution that a worker's incumbent has checked."""
        if not self.know(cost, point):
            return
        self.statistics.solutions += 1
        if self.debug_solution is not None and cost <= self.problem.cost(self.debug_solution):
            self.debug_solution = None  # from here on the search rightly excludes it
        self.on_solution(cost, point)

    def know(self, cost: Number, point: Numbers) -> bool:
        """As `adopt`, for a solution that is no news to the caller."""
        if better := self._improves(cost):
            self.point, self.cost = point, cost
            self.pool.append(point)
        return better

    def raise_bound(self, bound: Number) -> None:
        if self.cost is not None:
            bound = min(bound, self.cost)
        if self.debug_solution is not None and bound > self.problem.cost(self.debug_solution):
            raise UnsoundError(f"the bound {bound} excludes the debug solution")
        if self.problem.costs is not None and (self.bound is None or bound > self.bound):
            self.bound = bound
            self.on_bound(bound)

    def reach_root(self, stage: Stage, bound: Number) -> None:
        """Reports the first root that gets to a stage; later ones are of restarts."""
        if stage not in self._stages and self.problem.costs is not None:
            self._stages.add(stage)
            self.on_root(stage, bound if self.cost is None else min(bound, self.cost))

    def conclude(self, closed: bool) -> Outcome:
        """At the end of the search. `closed` says that there is no better solution."""
        status: Status = "infeasible" if closed else "unknown"
        if self.cost is not None:
            if closed:
                self.raise_bound(self.cost)
            proved: Status = "optimal" if self.bound == self.cost else "feasible"
            status = "satisfiable" if self.problem.costs is None else proved
        bound = None if status == "infeasible" else self.bound
        return Outcome(status, self.point, self.cost, bound, self.statistics)

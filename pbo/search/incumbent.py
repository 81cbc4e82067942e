"""The best solution and the proven bound, as each reduced program sees them."""

from pbo.kernel.status import UnsoundError
from pbo.problem import Problem, Values
from pbo.program import Embedding, Program
from pbo.search.monitor import Monitor, Outcome, Stage, Status
from pbo.search.statistics import Statistics


class Record:
    """What is known of the problem itself. Every solution has passed some record's `offer`."""

    def __init__(self, problem: Problem, monitor: Monitor, debug_solution: Values | None) -> None:
        self.problem = problem
        self.monitor = monitor
        self.statistics = Statistics()
        self.debug_solution = debug_solution
        self.point: Values | None = None
        self.cost: int | None = None
        self.bound: int | None = None
        self._stages: set[str] = set()

    def offer(self, point: Values) -> bool:
        """Keeps the point if it is a solution and better than the best."""
        cost = self.problem.cost(point)
        if not self._improves(cost) or len(self.problem.rows.violated(point)):
            return False
        self.adopt(cost, point)
        return True

    def _improves(self, cost: int) -> bool:
        return self.cost is None or cost < self.cost

    def adopt(self, cost: int, point: Values) -> None:
        """Keeps a solution that a record has checked, if it is better than the best."""
        if not self.know(cost, point):
            return
        self.statistics.solutions += 1
        if self.debug_solution is not None and cost <= self.problem.cost(self.debug_solution):
            self.debug_solution = None  # from here on the search rightly excludes it
        self.monitor.on_solution(cost, point)

    def know(self, cost: int, point: Values) -> bool:
        """As `adopt`, for a solution that is no news to the monitor."""
        if better := self._improves(cost):
            self.point, self.cost = point, cost
        return better

    def raise_bound(self, bound: int) -> None:
        if self.cost is not None:
            bound = min(bound, self.cost)
        if self.debug_solution is not None and bound > self.problem.cost(self.debug_solution):
            raise UnsoundError(f"the bound {bound} excludes the debug solution")
        if self.problem.costs is not None and (self.bound is None or bound > self.bound):
            self.bound = bound
            self.monitor.on_bound(bound)

    def reach_root(self, stage: Stage, bound: int) -> None:
        """Reports the first root that gets to a stage; later ones are of restarts."""
        if stage not in self._stages and self.problem.costs is not None:
            self._stages.add(stage)
            self.monitor.on_root(stage, bound if self.cost is None else min(bound, self.cost))

    def outcome(self, closed: bool) -> Outcome:
        """`closed` says that there is no better solution."""
        status: Status
        if self.cost is None:
            status = "infeasible" if closed else "unknown"
        elif self.problem.costs is None:
            status = "satisfiable"
        else:
            status = "optimal" if closed or self.bound == self.cost else "feasible"
        bound = None if status == "infeasible" else self.cost if status == "optimal" else self.bound
        return Outcome(status, self.point, self.cost, bound, self.statistics)


class Incumbent:
    """The record in the variables and units of one program.

    A program is `whole` if it has an optimal solution of the problem, unless the record's is one.
    Only then do its bounds hold for the problem; a neighbourhood is not whole.
    """

    def __init__(
        self, record: Record, program: Program, embedding: Embedding, whole: bool = True
    ) -> None:
        self.record = record
        self.program = program
        self.embedding = embedding
        self.whole = whole
        self.lowest, self._highest = program.cost_range()
        #: No solution within `limit` costs less.
        self.lower = self.lowest - 1
        self._debug_solution = None
        if whole and record.debug_solution is not None:
            self._debug_solution = embedding.project(record.debug_solution)
            if (embedding.restore(self._debug_solution) != record.debug_solution).any():
                raise UnsoundError("presolve excludes the debug solution")
        self.raise_bound(self.lowest)

    @property
    def exists(self) -> bool:
        return self.record.cost is not None

    @property
    def limit(self) -> int:
        """The most that a solution may cost and still be of interest."""
        if self.record.cost is None:
            return self._highest
        return (self.record.cost - 1 - self.embedding.offset) // self.embedding.scale

    @property
    def closed(self) -> bool:
        """Whether the program has no solution of interest left."""
        return self.lower > self.limit

    @property
    def debug_solution(self) -> Values | None:
        return None if self.record.debug_solution is None else self._debug_solution

    def point(self) -> Values | None:
        """The best solution, as nearly as this program can say it."""
        return None if self.record.point is None else self.embedding.project(self.record.point)

    def offer(self, point: Values) -> bool:
        return self.record.offer(self.embedding.restore(point[: self.program.num_vars]))

    def accept(self, point: Values) -> None:
        """Takes a solution from the kernel, whose rows include the limit."""
        if not self.offer(point):
            raise UnsoundError("the kernel's solution fails the check")

    def in_problem_units(self, cost: int) -> int:
        return self.embedding.scale * cost + self.embedding.offset

    def raise_bound(self, bound: int) -> None:
        if bound > self.lower:
            self.lower = bound
            if self.whole and (bound <= self.limit or self.exists):
                self.record.raise_bound(self.in_problem_units(bound))

    def take_bound(self, bound: int) -> None:
        """`raise_bound`, in the problem's units."""
        self.raise_bound(-((self.embedding.offset - bound) // self.embedding.scale))

    def refute(self) -> None:
        """No solution is within `limit`."""
        if self.debug_solution is not None:
            raise UnsoundError("a refutation excludes the debug solution")
        self.raise_bound(self.limit + 1)

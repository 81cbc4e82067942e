"""The main search: the best solution and the bound, as the user sees them."""

from pbo.decimals import Number, exact, magnitude
from pbo.options import Options
from pbo.problem import Integers, Values
from pbo.queries.inquiry import Inquiry, Step, solution_status
from pbo.search.monitor import Stage, Status


class Best(Step):
    """Checks and passes on each improvement, and stops at the gap limit."""

    def __init__(self, inquiry: Inquiry) -> None:
        super().__init__(inquiry)
        self.point: Values | None = None
        self.values: Integers | None = None
        self.objective: Number | None = None
        self.bound: Number | None = None
        #: The bound in the problem's units.
        self.least_cost: int | None = None
        self.infeasible = False

    def search(self, start: Values | None) -> None:
        if start is not None:
            self.on_solution(self.inquiry.problem.cost(start), start)
        if self.expired() or self.status == "satisfiable":
            return
        outcome = self.inquiry.optimise(self.inquiry.problem, self, start)
        if outcome.point is not None:
            self.on_solution(outcome.cost or 0, outcome.point)
        if outcome.bound is not None:
            self.on_bound(outcome.bound)
        if outcome.status == "infeasible":
            self.infeasible, self.bound = True, None

    @property
    def status(self) -> Status:
        if self.values is None:
            return "infeasible" if self.infeasible else "unknown"
        return solution_status(self.objective, self.bound)

    def on_solution(self, cost: int, point: Values) -> None:
        objective, values = self.inquiry.checked(point)
        # The search may overpay for soft rows, so its improvements need not be the model's.
        if self.values is None or self._better(objective, self.objective):
            self.point, self.values, self.objective = point.copy(), values, objective
            self.inquiry.listener.on_solution(objective, values)
            self._check_gap()

    def on_bound(self, bound: int) -> None:
        value = self.inquiry.encoding.value(bound)
        if self.inquiry.model.has_objective and (
            self.bound is None or self._better(self.bound, value)
        ):
            self.bound, self.least_cost = value, bound
            self.inquiry.listener.on_bound(value)
            self._check_gap()

    def on_root(self, stage: Stage, bound: int) -> None:
        if self.inquiry.model.has_objective:
            self.inquiry.listener.on_root(stage, self.inquiry.encoding.value(bound))

    def _better(self, value: Number | None, other: Number | None) -> bool:
        if value is None or other is None:
            return False
        return value > other if self.inquiry.model.maximise else value < other

    def _check_gap(self) -> None:
        if self.objective is None or self.bound is None:
            return
        if within_gap(self.objective, self.bound, self.inquiry.options):
            self.stop()


def within_gap(objective: Number, bound: Number, options: Options) -> bool:
    allowed = max(exact(options.absolute_gap), exact(options.gap) * magnitude(objective))
    return magnitude(objective - bound) <= allowed

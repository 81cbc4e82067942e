"""The main search: the best solution and the bound, as the user sees them."""

from pbo.core.decimals import Number, exact, magnitude
from pbo.core.problem import Integers, Values
from pbo.options import Options
from pbo.queries.context import SearchMonitor, SolveContext, solution_status
from pbo.search.incumbent import Incumbent, Stage, Status


class ModelIncumbent(Incumbent):
    """Takes each improvement to the model, checks it there, and tells the listener.

    The search may overpay for soft rows, so its improvements need not be the model's.
    """

    def __init__(self, context: SolveContext) -> None:
        super().__init__(context.problem)
        self._context = context
        self._monitor = SearchMonitor(context)
        self._infeasible = False
        #: The model's best solution: as a point of the problem, as values, and its objective.
        self.best_point: Values | None = None
        self.values: Integers | None = None
        self.objective: Number | None = None

    def search(self, start: Values | None) -> None:
        """Stops at the gap limit."""
        if start is not None:
            self.offer(start)
        if not self._monitor.expired() and self.status != "satisfiable":
            self._infeasible = self._context.search(self, self._monitor).status == "infeasible"

    @property
    def objective_bound(self) -> Number | None:
        if self.bound is None or self._infeasible:
            return None
        return self._context.encoding.value(self.bound)

    @property
    def status(self) -> Status:
        if self.values is None:
            return "infeasible" if self._infeasible else "unknown"
        return solution_status(self.objective, self.objective_bound)

    def on_solution(self, cost: int, point: Values) -> None:
        objective, values = self._context.checked(point)
        if self.values is None or self._is_better(objective):
            self.best_point, self.values, self.objective = point.copy(), values, objective
            self._context.listener.on_solution(objective, values)
            self._check_gap()

    def on_bound(self, bound: int) -> None:
        self._context.listener.on_bound(self._context.encoding.value(bound))
        self._check_gap()

    def on_root(self, stage: Stage, bound: int) -> None:
        self._context.listener.on_root(stage, self._context.encoding.value(bound))

    def _is_better(self, value: Number | None) -> bool:
        if value is None or self.objective is None:
            return False
        return value > self.objective if self._context.model.maximise else value < self.objective

    def _check_gap(self) -> None:
        if self.objective is None or (bound := self.objective_bound) is None:
            return
        if within_gap(self.objective, bound, self._context.options):
            self._monitor.stop()


def within_gap(objective: Number, bound: Number, options: Options) -> bool:
    allowed = max(exact(options.absolute_gap), exact(options.gap) * magnitude(objective))
    return magnitude(objective - bound) <= allowed

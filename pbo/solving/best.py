"""The main search: the best solution and the bound, as the user sees them."""

import time
from typing import TYPE_CHECKING

from pbo.core.decimals import Number, exact, magnitude
from pbo.core.pace import expired, until
from pbo.core.problem import Numbers, Rows
from pbo.options import Options
from pbo.result import Status
from pbo.search.incumbent import Incumbent, Stage
from pbo.search.statistics import in_words
from pbo.solving.context import SearchMonitor, SolveContext, solution_status

if TYPE_CHECKING:
    from pbo.search.optimise import Resumable

#: During a search, proofs about its box get one part in this many of the time, or a short while.
_PAUSE, _SHORT = 10, 0.1


class Best:
    """What is known of the model, over all searches. It tells the listener of each improvement."""

    def __init__(self, context: SolveContext) -> None:
        self._context = context
        self.values: Numbers | None = None
        self.objective: Number | None = None
        self.bound: Number | None = None
        self.is_infeasible = False
        self.has_ray = context.standard.has_ray

    @property
    def status(self) -> Status:
        if self.values is None:
            return "infeasible" if self.is_infeasible else "unknown"
        return "unbounded" if self.has_ray else solution_status(self.objective, self.bound)

    @property
    def is_enough(self) -> bool:
        """Whether the answer is proved, or within the gap limit."""
        if self.objective is None or self.bound is None:
            return self.status not in ("unknown", "feasible")
        return self.has_ray or within_gap(self.objective, self.bound, self._context.options)

    def beats(self, value: Number | None, other: Number | None) -> bool:
        if value is None or other is None:
            return False
        return value > other if self._context.model.maximise else value < other

    def offer(self, objective: Number | None, values: Numbers, finder: str) -> None:
        """Takes a checked solution."""
        if self.values is None or self.beats(objective, self.objective):
            self.values, self.objective = values, objective
            # A bound counts the price of leeway, which a solution's objective leaves out.
            if self._context.model.leeway and self.beats(objective, self.bound):
                self.bound = None
                self.prove(objective)
            if not self.has_ray:
                self._context.listener.on_solution(objective, values, finder)

    def prove(self, bound: Number | None) -> None:
        """Takes a bound on the solutions that are better than the best."""
        if self.beats(self.objective, bound):
            bound = self.objective
        if bound is None or self.has_ray or not self._context.model.has_objective:
            return
        if self.bound is None or self.beats(self.bound, bound):
            self.bound = bound
            self._context.listener.on_bound(bound)


class ModelIncumbent(Incumbent):
    """Takes each improvement of one search to the model, and checks it there.

    The search may overpay for soft rows, so its improvements need not be the model's.
    """

    def __init__(self, context: SolveContext, best: Best, rows: Rows | None = None) -> None:
        """The `rows` of the model hold for each solution that is better than the search's start."""
        super().__init__(context.restricted(context.expanded(rows)) if rows else context.problem)
        self.attach(context, best)

    def attach(self, context: SolveContext, best: Best) -> None:
        """From now on it reports to that solve, whose problem is the same."""
        self._context, self._best, self._box = context, best, context.standard.box
        self._monitor = SearchMonitor(context)
        self._due = 0.0
        self._tried: list[Number | None] = []
        #: A point of the problem that is as good as the model's best solution.
        self.best_point: Numbers | None = None

    def detach(self) -> None:
        """Lets go of the solve, which refers to the place where a paused search is kept."""
        del self._context, self._best, self._box, self._monitor

    def search(self, start: Numbers | None, finder: str, run: "Resumable | None" = None) -> bool:
        """Stops at the gap limit. True if it has left nothing to search in the standard form."""
        best, closed = self._best, False
        if self.cost is not None and self.point is not None:  # it is resumed
            self.finder = "EarlierSolve"
            self.on_solution(self.cost, self.point)
        self.finder = finder
        if start is not None and self._context.lazy is None:
            self.adopt(self.problem.cost(start), start)  # it need not meet the added rows
        elif start is not None:
            self.offer(start, is_sure=True)
        self.finder = "Presolve"
        self._update()
        if not self._monitor.expired() and not self._is_enough:
            outcome = self._context.search(self, self._monitor, run)
            closed = outcome.status not in ("feasible", "unknown")
        is_empty = closed and self.point is None
        if is_empty and best.values is None:
            best.is_infeasible = not self._box or self._box.holds_all
            with until(self._context.limits.expired):
                best.is_infeasible = best.is_infeasible or (
                    self._box is not None and self._box.has_any_solution()
                )
            best.bound = None if best.is_infeasible else best.bound
        elif self._box and not best.is_enough:
            inside = None if is_empty else self._inside
            if closed or inside is not None:
                with until(self._context.limits.expired):
                    value = best.objective if inside is None else inside
                    self._box.justify(value, thorough=not self._context.limits.expired())
                best.prove(self._box.bound(inside))
        return closed

    @property
    def _inside(self) -> Number | None:
        """The bound of the standard form."""
        return None if self.bound is None else self._context.encoding.value(self.bound)

    @property
    def _is_enough(self) -> bool:
        """A proof knows only this search's own solution, which may overpay, and its own bound."""
        if self.formula is None or not self._best.is_enough:
            return self._best.is_enough
        if self.cost is None or self._inside is None:
            return self.cost is not None and self.problem.costs is None
        value = self._context.encoding.value(self.cost)
        return within_gap(value, self._inside, self._context.options)

    def accepts(self, point: Numbers) -> bool:
        rows = self._context.lazy_rows_broken(point)
        self.lazy_rows += rows or []
        return rows is None

    def on_solution(self, cost: Number, point: Numbers) -> None:
        objective, values = self._context.checked(point)
        self._best.offer(objective, values, in_words(self.finder))
        if objective == self._best.objective:
            self.best_point = point
        self._update()

    def on_bound(self, bound: Number) -> None:
        self._update()

    def on_root(self, stage: Stage, bound: Number) -> None:
        value = self._context.encoding.value(bound)
        if not self._box or self._box.bound(value) == value:
            self._context.listener.on_root(stage, value)

    def _update(self) -> None:
        best, inside = self._best, self._inside
        if inside is not None:
            if self._box and self._box.bound(inside) != inside:
                self._justify_in_passing()
            best.prove(self._box.bound(inside) if self._box else inside)
        if self._is_enough:
            self._monitor.stop()

    def _justify_in_passing(self) -> None:
        """So that the box's bounds may count as the model's. It finishes once for each value."""
        began, limits, value = time.monotonic(), self._context.limits, self._best.objective
        if not self._box or began < self._due or value in self._tried:
            return
        deadline = began + max(_SHORT, (began - limits.started) / _PAUSE)
        with until(lambda: time.monotonic() > deadline or limits.expired()):
            self._box.justify(
                value, thorough=value is not None and self._context.options.lp != "off"
            )
            self._tried = [] if expired() else [value]
        self._due = began + _PAUSE * (time.monotonic() - began)


def within_gap(objective: Number, bound: Number, options: Options) -> bool:
    allowed = max(exact(options.absolute_gap), exact(options.gap) * magnitude(objective))
    return magnitude(objective - bound) <= allowed

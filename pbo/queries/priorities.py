"""Objectives in order of priority: each is optimised with those before it held at their best."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from pbo.core.decimals import Number
from pbo.core.problem import Numbers
from pbo.model.builder import Builder
from pbo.model.flat import FlatModel, Objective
from pbo.model.penalties import with_penalties_as_columns
from pbo.result import Result, Status
from pbo.solving.context import Listener, SolveContext

#: Solves a context from a start, and says whether it is that of the last objective.
Solve = Callable[[SolveContext, Mapping[int, Number] | None, bool], Result]


class _Relay(Listener):
    """Tells of a later objective's solutions as the first's, and keeps quiet about its bounds."""

    def __init__(self, model: FlatModel, listener: Listener) -> None:
        self._model, self._listener = model, listener
        self.on_progress = listener.on_progress  # type: ignore[method-assign]
        self.on_warning = listener.on_warning  # type: ignore[method-assign]
        self.best: Number | None = None

    def on_solution(self, objective: Number | None, values: Numbers, finder: str) -> None:
        if objective != self.best:  # its start is no news
            self._pass_on(values, finder)

    def on_listed(self, objective: Number | None, values: Numbers) -> None:
        self._pass_on(values, "listing")

    def _pass_on(self, values: Numbers, finder: str) -> None:
        values = values[: len(self._model.names)]
        self._listener.on_solution(self._model.evaluate(values)[0], values, finder)


def in_order(context: SolveContext, start: Mapping[int, Number] | None, solve: Solve) -> Result:
    """The status is optimal only if each objective's is. The bound is the first's."""
    stated, first = context.model, solve(context, start, False)
    model, result, statuses = context.model, first, [first.status]  # now with lazy rows
    if first.objective is None:
        return first
    current, paid = with_penalties_as_columns(model)
    relay = _Relay(stated, context.listener)
    for count, objective in enumerate(model.later_objectives, 1):
        if context.limits.expired() or result.objective is None or result.solution is None:
            statuses.append("feasible")
            break
        values = _point(model, result.solution)
        given = dict(zip(model.columns.values(), result.solution.values(), strict=True))
        missed = set(model.missed(values))
        given |= {col: int(row in missed) for row, col in paid.items()}
        current, relay.best = _held(current, result.objective, objective), objective.value(values)
        context = context.then(current, relay)
        later = solve(context, given, count == len(model.later_objectives))
        # A ray may exist only where an earlier objective is short of its best.
        if later.status == "unbounded" and set(statuses) == {"optimal"}:
            return later
        current = context.model
        statuses.append(later.status)
        if later.objective is None:
            break
        result = later
    is_optimal = set(statuses) == {"optimal"}
    listed = tuple(_restated(model, each, first.bound, is_optimal) for each in result.solutions)
    result = replace(_restated(model, result, first.bound, is_optimal), solutions=listed)
    return replace(result, complete=is_optimal and result.complete)


def _point(model: FlatModel, solution: Mapping[str, Number]) -> Numbers:
    return model.point({col: solution[name] for name, col in model.columns.items()})


def _restated(model: FlatModel, result: Result, bound: Number | None, is_optimal: bool) -> Result:
    point = _point(model, result.solution or {})
    first = model.evaluate(point)[0] or 0
    values = (first, *(each.value(point) for each in model.later_objectives))
    status: Status = "optimal" if is_optimal else "feasible"
    return replace(result, status=status, objective=first, objectives=values, bound=bound)


def _held(model: FlatModel, value: Number, following: Objective) -> FlatModel:
    """With its objective no worse than the value, and another in its place."""
    assert model.objective is not None
    builder, constant = Builder(model), model.objective.constant
    relation = ">=" if model.maximise else "<="
    builder.add_row(model.objective.terms(), relation, value - constant, "an earlier objective")
    builder.set_objective(following)
    return builder.build()

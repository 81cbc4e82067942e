"""Objectives in order of priority: each is optimised with those before it held at their best."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction

from pbo.core.decimals import Number
from pbo.core.problem import Numbers
from pbo.model.builder import Builder
from pbo.model.flat import FlatModel, Objective, StatedDomain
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

    def on_solution(self, objective: Number | None, values: Numbers) -> None:
        if objective != self.best:  # its start is no news
            self.on_listed(objective, values)

    def on_listed(self, objective: Number | None, values: Numbers) -> None:
        values = values[: len(self._model.names)]
        self._listener.on_solution(self._model.evaluate(values)[0], values)


def in_order(context: SolveContext, start: Mapping[int, Number] | None, solve: Solve) -> Result:
    """The status is optimal only if each objective's is. The bound is the first's."""
    stated, first = context.model, solve(context, start, False)
    model, result, statuses = context.model, first, [first.status]  # now with lazy rows
    if first.objective is None:
        return first
    current, paid = _with_penalties_as_columns(model)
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


def _with_penalties_as_columns(model: FlatModel) -> tuple[FlatModel, dict[int, int]]:
    """Penalties count in the first objective only. Also returns each soft row's column."""
    assert model.objective is not None
    builder, binary, conditions = Builder(model), StatedDomain(0, 1, True), dict(model.conditions)
    paid = {row: builder.add_column("", binary) for row in model.soft}
    for row, col in paid.items():
        if (lit := conditions.get(row)) is None:
            conditions[row] = ~col
        else:
            conditions[row] = kept = builder.add_column("", binary)
            builder.add_row({kept: 1, col: 1}, ">=", 1, model.row_name(row), only_if=lit)
    penalties = {col: model.soft[row] for row, col in paid.items()}
    if model.top is not None:
        # No total lies between a multiple of this and the next.
        step = Fraction(
            1, math.lcm(model.top.denominator, *(p.denominator for p in penalties.values()))
        )
        builder.add_row(penalties, "<=", model.top - step, "top cost")
    terms = model.objective.terms() | {c: -p if model.maximise else p for c, p in penalties.items()}
    constant = model.objective.constant
    builder.set_objective(Objective.of(terms, constant, model.maximise))
    built = builder.build()
    return replace(built, soft={}, top=None, conditions=built.conditions | conditions), paid

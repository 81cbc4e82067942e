"""From a question about a model to its `Result`."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

from pbo.core.decimals import Number, exact
from pbo.core.problem import Numbers
from pbo.model.flat import FlatModel
from pbo.result import Result, Solved
from pbo.solving.context import SolveContext, solution_status
from pbo.solving.small_values import seek_small_values
from pbo.solving.widening import search_model

if TYPE_CHECKING:
    from pbo.solving.proving import ProofFiles


@dataclass(frozen=True)
class Question:
    start: Mapping[int, Number] | None = None
    solutions: int | Literal["optimal"] | None = None
    explain: bool = False
    proof: "ProofFiles | None" = None


def answer(context: SolveContext, question: Question) -> Result:
    """The context must `keep_all` if the question asks for solutions."""
    if context.model.later_objectives:
        from pbo.queries.priorities import in_order

        def solve(stage: SolveContext, start: Mapping[int, Number] | None, is_last: bool) -> Result:
            solutions = question.solutions if is_last else None
            return _answer(stage, replace(question, start=start, solutions=solutions))

        result = in_order(context, question.start, solve)
    else:
        result = _answer(context, question)
    seconds = time.monotonic() - context.limits.started
    statistics = context.statistics.counts() | ({"kept": context.kept} if context.kept else {})
    model = context.model if context.lazy is None else context.lazy.extended(context.model)
    result = replace(
        result,
        seconds=seconds,
        statistics=statistics,
        _limit=context.limits.reached(),
        _solved=Solved(model, prices=context.prices),
    )
    if model.unrelaxed is not None and result.status == "feasible":
        # Short of the optimum, a row's new column may be larger than the row needs.
        total = max(result.bound or 0, exact(sum(result.violations.values())))
        result = replace(result, objective=total, objectives=())
    return result


def _answer(context: SolveContext, question: Question) -> Result:
    best, point = search_model(context, question.start, question.proof)
    if context.model.loose and question.solutions is None:
        seek_small_values(context, best)
    result = Result(status=best.status, bound=best.bound, complete=best.is_infeasible)
    if best.values is not None:
        result = found(context.model, best.objective, best.values, best.bound)
    if best.status == "unbounded":
        result = replace(result, status="unbounded", objective=None, bound=None, complete=True)
    elif question.solutions is not None and best.values is not None:
        listed, finished = [result], False
        if result.complete:
            from pbo.queries.listing import list_solutions

            count = question.solutions if isinstance(question.solutions, int) else None
            entries, finished = list_solutions(context, best, point, count)
            listed = [found(context.model, *entry, best.bound) for entry in entries]
        result = replace(result, solutions=tuple(listed), complete=finished)
    if question.explain and result.status == "infeasible":
        from pbo.queries.conflict import minimal_conflict

        if context.lazy is not None:
            context.standardise(context.model)
        names, minimal = minimal_conflict(context)
        result = replace(result, conflict=tuple(names), complete=minimal)
    if not result.complete:
        context.cut_short()
    return result


def found(
    model: FlatModel, objective: Number | None, values: Numbers, bound: Number | None
) -> Result:
    """One solution as a result of its own."""
    status, later = solution_status(objective, bound), model.later_objectives
    completed = model.completed(values) if later else values
    return Result(
        status=status,
        objective=objective,
        objectives=()
        if objective is None
        else (objective, *(each.value(completed) for each in later)),
        bound=bound,
        solution=model.solution(values),
        complete=status != "feasible",
        _is_reread=model.is_reread,
    )

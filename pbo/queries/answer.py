"""From a question about a model to its `Result`."""

import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Literal

from pbo.core.decimals import Number
from pbo.core.problem import Integers
from pbo.model.flat import FlatModel
from pbo.queries.best import ModelIncumbent
from pbo.queries.context import SolveContext, solution_status
from pbo.queries.start import complete
from pbo.result import Result


@dataclass(frozen=True)
class Question:
    start: Mapping[int, int] | None = None
    solutions: int | Literal["optimal"] | None = None
    explain: bool = False


def answer(context: SolveContext, question: Question) -> Result:
    best = ModelIncumbent(context)
    best.search(complete(context, question.start) if question.start else None)
    bound = best.objective_bound
    result = Result(status=best.status, bound=bound, complete=best.status == "infeasible")
    if best.values is not None:
        result = found(context.model, best.objective, best.values, bound)
    if question.solutions is not None and best.best_point is not None:
        listed, finished = [result], False
        if result.complete:
            from pbo.queries.ranking import Ranking

            count = question.solutions
            ranking = Ranking(context, count if isinstance(count, int) else None)
            finished = ranking.extend(best.best_point, best.bound)
            listed = [found(context.model, *entry, bound) for entry in ranking.found]
        result = replace(result, solutions=tuple(listed), complete=finished)
    if question.explain and result.status == "infeasible":
        from pbo.queries.conflict import minimal_conflict

        names, minimal = minimal_conflict(context)
        result = replace(result, conflict=tuple(names), complete=minimal)
    if not result.complete:
        context.cut_short()
    seconds = time.monotonic() - context.limits.started
    return replace(result, seconds=seconds, statistics=asdict(context.statistics))


def found(
    model: FlatModel, objective: Number | None, values: Integers, bound: Number | None
) -> Result:
    """One solution as a result of its own."""
    status = solution_status(objective, bound)
    return Result(
        status=status,
        objective=objective,
        bound=bound,
        solution=model.solution(values),
        complete=status != "feasible",
        _is_reread=model.is_reread,
    )

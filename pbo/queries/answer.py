"""From a question about a model to its `Result`."""

import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Literal

from pbo.decimals import Number
from pbo.model.flat import FlatModel
from pbo.problem import Integers
from pbo.queries.best import Best
from pbo.queries.inquiry import Inquiry, solution_status
from pbo.queries.start import complete
from pbo.result import Result


@dataclass(frozen=True)
class Question:
    start: Mapping[int, int] | None = None
    solutions: int | Literal["optimal"] | None = None
    explain: bool = False


def answer(inquiry: Inquiry, question: Question) -> Result:
    best = Best(inquiry)
    best.search(complete(inquiry, question.start) if question.start else None)
    result = Result(status=best.status, bound=best.bound, complete=best.status == "infeasible")
    if best.values is not None:
        result = found(inquiry.model, best.objective, best.values, best.bound)
    if question.solutions is not None and best.point is not None:
        listed, finished = [result], False
        if result.complete:
            from pbo.queries.ranking import Ranking

            count = question.solutions
            ranking = Ranking(inquiry, count if isinstance(count, int) else None)
            finished = ranking.extend(best.point, best.least_cost)
            listed = [found(inquiry.model, *entry, best.bound) for entry in ranking.found]
        result = replace(result, solutions=tuple(listed), complete=finished)
    if question.explain and result.status == "infeasible":
        from pbo.queries.conflict import minimal_conflict

        names, minimal = minimal_conflict(inquiry)
        result = replace(result, conflict=tuple(names), complete=minimal)
    if not result.complete:
        inquiry.cut_short()
    seconds = time.monotonic() - inquiry.limits.started
    return replace(result, seconds=seconds, statistics=asdict(inquiry.statistics))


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

"""From a question about a model to its `Result`."""

import time
from collections.abc import Mapping

from pbo.queries.best import Best
from pbo.queries.inquiry import Inquiry
from pbo.queries.start import complete
from pbo.result import Result


def answer(inquiry: Inquiry, start: Mapping[int, int] | None = None) -> Result:
    best = Best(inquiry)
    best.search(complete(inquiry, start) if start else None)
    return Result(
        status=best.status,
        objective=best.objective,
        bound=best.bound,
        solution=None if best.values is None else inquiry.model.solution(best.values),
        seconds=time.monotonic() - inquiry.limits.started,
        statistics=inquiry.statistics,
        complete=best.status not in ("feasible", "unknown"),
    )

"""The LP-only bound of a model as written: with no derived, rounded or guessed bound."""

import math

from pbo.core.decimals import Number
from pbo.core.loading import preload
from pbo.core.pace import until
from pbo.queries.context import SolveContext
from pbo.search.monitor import Monitor


def plain_lp_bound(context: SolveContext, monitor: Monitor) -> list[Number | None]:
    """The proven bound, or None if the LP is infeasible; or an empty list if neither is known."""
    if context.lowered.flat is context.model:
        preload("pbo.search.branch_and_cut.root_bounds")
        from pbo.search.branch_and_cut.root_bounds import root_bounds

        found = root_bounds(context.problem, (), monitor)
        return [None if bound is None else context.encoding.value(bound) for bound in found]
    preload("pbo.model.lowering.certificates")
    from pbo.model.lowering.certificates import least
    from pbo.model.lowering.relaxed import as_written, costs_of, value_at

    cost: Number | float = -math.inf
    model = as_written(context.model)
    with until(monitor.expired):
        cost = least(model.rows, *model.stated_bounds, costs_of(model))
    if isinstance(cost, float):
        return [None] if cost > 0 else []
    return [value_at(model, cost)]

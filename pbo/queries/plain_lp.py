"""The LP-only bound of a model as written: with no derived, rounded or guessed bound."""

import math

from pbo.core.decimals import Number
from pbo.core.pace import until
from pbo.model.numbers.leeway import with_leeway_columns
from pbo.search.monitor import Monitor
from pbo.solving.context import SolveContext
from pbo.system.imports import preload


def plain_lp_bound(context: SolveContext, monitor: Monitor) -> list[Number | None]:
    """The proven bound, or None if the LP is infeasible; or an empty list if neither is known."""
    if context.standard.flat is context.model:
        preload("pbo.search.tree.root_bounds")
        from pbo.search.tree.root_bounds import root_bounds

        found = root_bounds(context.problem, (), monitor)
        return [None if bound is None else context.encoding.value(bound) for bound in found]
    from pbo.model.bounds.relaxed import as_written, costs_of, exact_lp, least, value_at

    cost: Number | float = -math.inf
    model = as_written(with_leeway_columns(context.model))
    with until(monitor.expired):
        cost = least(exact_lp(model.rows, *model.stated_bounds, costs_of(model)))
    if isinstance(cost, float):
        return [None] if cost > 0 else []
    return [value_at(model, cost)]

"""A model with no integer, which the exact LP solver takes as it is."""

from pbo.core.decimals import formattable
from pbo.core.pace import until
from pbo.lp.highs import LpStatus
from pbo.model.bounds.relaxed import costs_of, exact_lp, value_at
from pbo.model.flat import FlatModel
from pbo.solving.best import Best
from pbo.solving.context import SolveContext


def solve_lp(context: SolveContext, lp: FlatModel, best: Best) -> None:
    with until(context.limits.expired):
        result = exact_lp(lp.rows, *lp.stated_bounds, costs_of(lp)).solve()
        context.statistics.lp_solves += 1
        best.is_infeasible = result.status is LpStatus.INFEASIBLE
        best.has_ray = result.status is LpStatus.UNBOUNDED
        if result.status is LpStatus.OPTIMAL and lp is context.model:
            context.prices = result.reduced_costs
        if best.is_infeasible:
            best.bound = None
        else:
            values = result.point(len(context.model.names))
            values[:] = list(map(formattable, values))
            best.offer(context.objective_at(values), values, "simplex")
            best.prove(value_at(lp, result.value))

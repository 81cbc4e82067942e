"""The linear part of a model: the rows that every solution meets, and the costs."""

import math
from typing import TYPE_CHECKING

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number, quotient
from pbo.core.problem import Integers, Numbers, Rows
from pbo.model.editing import without_rows
from pbo.model.flat import FlatModel
from pbo.model.linear import linearise
from pbo.system.imports import preload

if TYPE_CHECKING:
    from pbo.lp.exact import ExactLp


def hard_rows(model: FlatModel) -> Rows:
    """An equation with a span becomes two inequalities."""
    hard = np.ones(len(model.rows), np.bool_)
    hard[[*model.soft, *model.reified, *model.unequal, *model.conditions]] = False
    spanned = [row for row in model.spans if hard[row]]
    hard[spanned] = False
    rows = algebra.take(model.rows, np.array(spanned, np.int64))
    tops = algebra.raised(rows, [model.spans[row] for row in spanned])
    plain = model.rows if hard.all() else algebra.take(model.rows, np.flatnonzero(hard))
    return algebra.stack([plain, algebra.at_least(rows), algebra.at_most(tops)])


def as_written(model: FlatModel) -> FlatModel:
    """`linearise`, less the conditional rows on loose columns, for which there is no big-M."""
    linear = linearise(model).model
    return without_rows(linear, linear.conditions.keys())


def finite_bounds(model: FlatModel) -> tuple[list[int | None], list[int | None]]:
    """Of a scaled model, with None for each that is missing."""
    lower, upper = (
        [None if type(bound) is float else bound for bound in side.tolist()]
        for side in model.stated_bounds
    )
    return lower, upper


def inequalities(rows: Rows) -> Rows:
    equations = algebra.take(rows, np.flatnonzero(rows.equal))
    return algebra.stack([algebra.at_least(rows), algebra.at_most(equations)])


def costs_of(model: FlatModel) -> Integers:
    """One for each column, to be minimised. Penalties are left out, and only add to them."""
    if (objective := model.objective) is None:
        return np.zeros(len(model.names), np.int64)
    costs = np.zeros(len(model.names), objective.coefs.dtype)
    costs[objective.cols] = -objective.coefs if objective.maximise else objective.coefs
    return costs


def value_at(model: FlatModel, cost: Number) -> Number:
    """The objective value that goes with a sum of `costs_of`."""
    if (objective := model.objective) is None:
        return cost
    return quotient((-cost if objective.maximise else cost) + objective.offset, objective.scale)


def cost_at(model: FlatModel, value: Number) -> Number:
    """The other way round."""
    if (objective := model.objective) is None:
        return value
    return (value * objective.scale - objective.offset) * (-1 if objective.maximise else 1)


def exact_lp(rows: Rows, lower: Numbers, upper: Numbers, costs: Integers) -> "ExactLp":
    preload("pbo.lp.exact")
    from pbo.lp.exact import ExactLp

    return ExactLp(rows, lower, upper, costs)


def least(lp: "ExactLp") -> Number | float:
    """Its value: inf if it has no point, and -inf if it is unbounded."""
    from pbo.lp.highs import LpStatus

    result = lp.solve()
    infinite = {LpStatus.INFEASIBLE: math.inf, LpStatus.UNBOUNDED: -math.inf}
    return infinite.get(result.status) or result.value

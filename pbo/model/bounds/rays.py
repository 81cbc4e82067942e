"""Directions in which a solution stays one, however far it goes."""

import math
from dataclasses import replace

import numpy as np

from pbo.core import algebra
from pbo.core.problem import Integers, Numbers, Rows, integers
from pbo.model.bounds.relaxed import costs_of
from pbo.model.flat import FlatModel
from pbo.system.imports import preload


def whole_ray(rows: Rows, down: Numbers, up: Numbers, costs: Integers) -> Integers | None:
    """As `improving_ray`, in whole numbers."""
    preload("pbo.lp.exact")
    from pbo.lp.exact import improving_ray

    if (ray := improving_ray(rows, down, up, costs)) is None:
        return None
    common = math.lcm(*{step.denominator for step in ray})
    return integers([int(step * common) for step in ray])


def has_ray(model: FlatModel, solution: Numbers | None) -> bool:
    """Whether the objective improves without end from that solution, or else from any."""
    lower, upper = model.stated_bounds
    cone = _cone(model, solution)
    return whole_ray(cone, lower == -math.inf, upper == math.inf, costs_of(model)) is not None


def _cone(model: FlatModel, solution: Numbers | None) -> Rows:
    """The rows that a ray must keep. Far along it `!=` holds again, and a penalty stops growing."""
    rows = model.rows
    unequal = np.zeros(len(rows), np.bool_)
    unequal[model.unequal] = True
    fixed, false = np.zeros_like(unequal), np.zeros_like(unequal)
    free = unequal.copy()
    (free if model.top is None else fixed)[list(model.soft)] = True
    for row, col in model.reified.items():
        if solution is None:
            fixed[row] = True
        elif rows.equal[row]:
            free[row] = unequal[row] == bool(solution[col])
        else:
            false[row] = not solution[col]
    if solution is not None:
        for row, lit in model.conditions.items():
            free[row] |= solution[max(lit, ~lit)] != (lit >= 0)
    rows = replace(rows, equal=rows.equal | fixed)
    kept = algebra.take(rows, np.flatnonzero(fixed | ~(free | false)))
    return algebra.stack([kept, algebra.at_most(algebra.take(rows, np.flatnonzero(false)))])

"""Directions in which a solution stays one, and its objective improves without end."""

from dataclasses import replace

import numpy as np

from pbo.core.problem import Rows
from pbo.model import algebra
from pbo.model.bounds.relaxed import costs_of
from pbo.model.flat import FlatModel, Numbers
from pbo.system.imports import preload


def has_ray(model: FlatModel, solution: Numbers | None) -> bool:
    """Whether there is one from that solution, or else from any. A multiple of it is whole."""
    preload("pbo.model.bounds.certificates")
    from pbo.model.bounds.certificates import improving_ray

    return improving_ray(_cone(model, solution), *model.stated_bounds, costs_of(model)) is not None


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

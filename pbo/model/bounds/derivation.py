"""The bounds that a model's columns get before any search, in the order of their cost."""

import math
from collections.abc import Callable
from dataclasses import replace

from pbo.core.pace import until
from pbo.model.bounds.cases import bounded_by_cases
from pbo.model.bounds.enclosure import Enclosure, Keep
from pbo.model.bounds.rays import has_ray
from pbo.model.flat import FlatModel
from pbo.model.implied.scaling import Scaling
from pbo.model.implied.steps import grid_of

#: A larger bound from a vertex is kept as a last resort: a box and a cost limit do better.
_CHEAP = 1 << 40


def derive(
    source: FlatModel, wide: list[int], keep: Keep, finest: int | None, expired: Callable[[], bool]
) -> tuple[Scaling, Enclosure]:
    """If the objective has a ray, only a solution is left to find, so the result has none."""
    grid = grid_of(source, finest)
    scaling = Scaling(source, grid)
    model = scaling.model
    if model.loose and (source.helpers or source.conditions):
        model = bounded_by_cases(model, source.helpers, scaling.steps)
    enclosure = Enclosure(model, grid, wide, keep)
    enclosure.propagate()
    enclosure.argue_dually()
    if not enclosure.open:
        return scaling, enclosure
    enclosure.bound_by_shifts()
    enclosure.raise_floor(with_lp=False)
    is_unbounded = False
    if enclosure.floor == -math.inf:
        with until(expired):
            is_unbounded = has_ray(source, None)
            if not is_unbounded and not grid.real:
                enclosure.raise_floor(with_lp=True)
    if is_unbounded:
        return derive(replace(source, objective=None), wide, "optimum", finest, expired)
    enclosure.bound_by_vertex(_CHEAP)
    return scaling, enclosure

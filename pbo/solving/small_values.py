"""Moves a solution in from the edge of a search box, where nothing has driven it."""

import math
import time
from dataclasses import replace

from pbo.core.decimals import magnitude
from pbo.model.builder import Builder
from pbo.solving.best import Best
from pbo.solving.context import SolveContext
from pbo.solving.widening import search_model

#: It takes one part in this many of the solve's time, or a short while.
_SHARE, _SHORT = 10, 0.5
_LEAST_RADIUS, _GROWTH = 100, 30


def seek_small_values(context: SolveContext, best: Best) -> None:
    """Seeks a solution as good as the best, in small boxes that grow."""
    model, limits = context.model, context.limits
    if best.values is None or context.lazy is not None or model.soft:
        return
    values = best.values.tolist()
    domains = {
        c: d for c, d in model.loose.items() if model.names[c] and d.upper - d.lower == math.inf
    }
    furthest = max((magnitude(values[col]) for col in domains), default=0)
    if furthest <= _GROWTH * _LEAST_RADIUS or context.standard.lp is not None:
        return
    sides = (
        abs(side) // model.scales.get(row, 1) for row, side in enumerate(model.rows.rhs.tolist())
    )
    ends = (
        abs(end) for side in model.stated_bounds for end in side.tolist() if abs(end) < math.inf
    )
    radius = math.ceil(max(_LEAST_RADIUS, *sides, *ends))
    builder = Builder(model)
    if model.objective is not None and best.objective is not None and not best.has_ray:
        relation, most = ">=" if model.maximise else "<=", best.objective - model.objective.constant
        builder.add_row(model.objective.terms(), relation, most, None)
    held = replace(builder.build(), objective=None, later_objectives=())
    aside = context.aside()
    aside.limits = limits.within(max(_SHORT, (time.monotonic() - limits.started) / _SHARE))
    while radius * _GROWTH < furthest and not aside.limits.expired():
        boxed = {
            col: domain._replace(lower=max(domain.lower, -radius), upper=min(domain.upper, radius))
            for col, domain in domains.items()
        }
        found, _ = search_model(aside.aside(replace(held, loose=held.loose | boxed)), None)
        if found.values is not None:
            objective = context.objective_at(found.values)
            best.offer(objective, found.values, "smaller values")
            best.values = found.values
            return
        radius *= _GROWTH

"""The elastic form of a model: rows may be missed, and the objective is the total violation."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number, quotient
from pbo.core.problem import integers
from pbo.model.builder import INFINITE, Builder
from pbo.model.editing import without_rows
from pbo.model.flat import FlatModel, Objective, StatedDomain
from pbo.model.penalties import with_penalties_as_columns


def relaxed(model: FlatModel, chosen: Collection[int] | None = None) -> FlatModel:
    """Those of its rows, or all hard ones, get a column for each side on which they can be missed.
    The bounds of the variables stay."""
    rows = np.flatnonzero(model.is_stated).tolist() if chosen is None else sorted(chosen)
    rows = [row for row in rows if row not in model.soft and row not in model.reified]
    unequal, bare = set(model.unequal), replace(model, objective=None, later_objectives=())
    if model.top is not None:
        bare = with_penalties_as_columns(bare)[0]
    builder, costs, terms = Builder(bare), dict[int, Number](), []
    lower, upper = (side.tolist() for side in model.stated_bounds)
    for row in (row for row in rows if row not in unequal):
        span = slice(model.rows.starts[row], model.rows.starts[row + 1])
        cols, coefs = model.rows.cols[span].tolist(), model.rows.coefs[span].tolist()
        scale = model.scales.get(row, 1)
        is_whole = scale == 1 and model.continuous.isdisjoint(cols)
        for sign in (1, -1) if model.rows.equal[row] else (1,):
            ends = [(lower if sign * a > 0 else upper)[c] for c, a in zip(cols, coefs, strict=True)]
            most: Number | float = math.inf
            if not any(isinstance(end, float) for end in ends):
                least = sum(a * end for a, end in zip(coefs, ends, strict=True))
                most = math.ceil(quotient(sign * (int(model.rows.rhs[row]) - least), scale))
            if most > 0:
                domain = StatedDomain(0, most if most < INFINITE else math.inf, is_whole)
                costs[col := builder.add_column("", domain)] = 1
                terms.append((row, col, sign * scale))
    builder.set_objective(Objective.of(costs, 0, maximise=False))
    built = builder.build()
    which, cols = (np.array([term[part] for term in terms], np.int64) for part in (0, 1))
    built = replace(
        built,
        rows=algebra.extended(built.rows, which, cols, integers([term[2] for term in terms])),
        soft=dict.fromkeys(unequal.intersection(rows), 1),
        unrelaxed=model,
    )
    return without_rows(built, bare.soft)

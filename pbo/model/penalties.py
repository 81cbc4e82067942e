"""Soft rows as conditional ones, for a model whose objective is about to be replaced."""

import math
from dataclasses import replace
from fractions import Fraction

from pbo.model.builder import Builder
from pbo.model.flat import FlatModel, Objective, StatedDomain


def with_penalties_as_columns(model: FlatModel) -> tuple[FlatModel, dict[int, int]]:
    """Also returns the column that pays for each soft row."""
    objective = model.objective or Objective.of({}, 0, False)
    builder, binary, conditions = Builder(model), StatedDomain(0, 1, True), dict(model.conditions)
    paid = {row: builder.add_column("", binary) for row in model.soft}
    for row, col in paid.items():
        if (lit := conditions.get(row)) is None:
            conditions[row] = ~col
        else:
            conditions[row] = kept = builder.add_column("", binary)
            builder.add_row({kept: 1, col: 1}, ">=", 1, model.row_name(row), only_if=lit)
    penalties = {col: model.soft[row] for row, col in paid.items()}
    if model.top is not None:
        # No total lies between a multiple of this and the next.
        step = Fraction(
            1, math.lcm(model.top.denominator, *(p.denominator for p in penalties.values()))
        )
        builder.add_row(penalties, "<=", model.top - step, "top cost")
    terms = objective.terms() | {c: -p if model.maximise else p for c, p in penalties.items()}
    constant = objective.constant
    builder.set_objective(Objective.of(terms, constant, model.maximise))
    built = builder.build()
    return replace(built, soft={}, top=None, conditions=built.conditions | conditions), paid

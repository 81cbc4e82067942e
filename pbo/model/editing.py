"""Reads a row of a `FlatModel` back as it was written, changes right sides, and removes rows."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import ratio
from pbo.core.problem import Rows
from pbo.model.flat import FlatModel, Objective, rounding_of, whole_row
from pbo.model.numbers.readings import Coefficient, Rounded

_Entry = TypeVar("_Entry")


class WrittenRow(NamedTuple):
    terms: dict[int, Coefficient]
    relation: str
    rhs: Coefficient


def written_row(model: FlatModel, row: int) -> WrittenRow:
    rows, relation, rounding = model.rows, model.relation(row), model.roundings.get(row)
    scale = model.scales.get(row, 1) * (-1 if relation in ("<=", "<") else 1)
    span = slice(rows.starts[row], rows.starts[row + 1])
    pairs = zip(rows.cols[span].tolist(), rows.coefs[span].tolist(), strict=True)
    terms: dict[int, Coefficient] = {col: ratio(coef, scale) for col, coef in pairs}
    rhs: Coefficient = ratio(int(rows.rhs[row]) - (relation in (">", "<")), scale)
    if rounding is not None:
        terms.update(rounding.terms)
        rhs = rhs if rounding.rhs is None else rounding.rhs
    return WrittenRow(terms, relation, rhs)


def written_objective(objective: Objective) -> tuple[dict[int, Coefficient], Coefficient]:
    """Its terms and its constant."""
    terms: dict[int, Coefficient] = dict(objective.terms())
    if (rounding := objective.rounding) is None:
        return terms, objective.constant
    return terms | rounding.terms, objective.constant if rounding.rhs is None else -rounding.rhs


def with_sides(model: FlatModel, sides: Mapping[int, Coefficient]) -> FlatModel:
    """A model as written, with those right sides by row."""
    scales, roundings, new_rows = dict(model.scales), dict(model.roundings), []
    for row, rhs in sides.items():
        terms, relation, _ = written_row(model, row)
        whole, bound, scales[row] = whole_row(terms, relation, rhs)
        new_rows.append((whole, bound, bool(model.rows.equal[row])))
        if (old := roundings.get(row)) is not None:
            roundings[row] = old._replace(rhs=rhs if isinstance(rhs, Rounded) else None)
        elif (new := rounding_of(terms, relation, rhs)) is not None:
            roundings[row] = new
    order = np.arange(len(model.rows))
    order[list(sides)] = len(order) + np.arange(len(sides))
    rows = algebra.take(algebra.stack([model.rows, Rows.of(new_rows)]), order)
    return replace(model, rows=rows, scales=scales, roundings=roundings)


def without_rows(model: FlatModel, dropped: Collection[int]) -> FlatModel:
    """The other rows move up, and keep their numbers."""
    kept = np.ones(len(model.rows), np.bool_)
    kept[list(dropped)] = False
    places = np.where(kept, np.cumsum(kept) - 1, -1).tolist()

    def moved(entries: Mapping[int, _Entry]) -> dict[int, _Entry]:
        return {places[row]: entry for row, entry in entries.items() if places[row] >= 0}

    return replace(
        model,
        rows=algebra.take(model.rows, np.flatnonzero(kept)),
        relations=np.frombuffer(model.relations, np.uint8)[kept[: len(model.relations)]].tobytes(),
        unequal=list(moved(dict.fromkeys(model.unequal))),
        spans=moved(model.spans),
        soft=moved(model.soft),
        reified=moved(model.reified),
        conditions=moved(model.conditions),
        defining=moved(model.defining),
        range_rows=moved(model.range_rows),
        scales=moved(model.scales),
        roundings=moved(model.roundings),
        leeway=moved(model.leeway),
        row_names=moved(model.row_names),
        lines=model.lines[kept[: len(model.lines)]],
        first_numbers=model.numbers[kept],
        numbers_used=model.last_number,
    )

"""Grows a `FlatModel` a column or a row at a time."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pbo.core.decimals import Number
from pbo.core.problem import Rows
from pbo.errors import quoted
from pbo.model import algebra
from pbo.model.flat import MAX_BOUND, FlatModel, Objective, rounding_of, whole_row
from pbo.model.rounded import Coefficient, Rounding, written

#: Guards what threads can share by way of a model: its builder, and the terms of its sums.
#: One serves all models, which can therefore be pickled.
LOCK = threading.RLock()


@dataclass
class _Additions:
    """What has been added to a built model."""

    base: FlatModel
    objective: Objective | None
    columns: dict[str, int] = field(default_factory=dict)
    ranges: dict[int, tuple[int, int]] = field(default_factory=dict)
    rows: list[tuple[dict[int, int], int, bool]] = field(default_factory=list)
    unequal: list[int] = field(default_factory=list)
    soft: dict[int, Number] = field(default_factory=dict)
    reified: dict[int, int] = field(default_factory=dict)
    scales: dict[int, int] = field(default_factory=dict)
    roundings: dict[int, Rounding] = field(default_factory=dict)
    row_names: dict[int, str] = field(default_factory=dict)


class Builder:
    """A `FlatModel` once built never changes. Any thread may add to a builder, or build."""

    def __init__(self, base: FlatModel) -> None:
        # Replaced in one step, so that neither a reader nor an interrupt meets half a build.
        self._added = _Additions(base, base.objective)

    def find(self, name: str) -> int | None:
        added = self._added
        return added.columns.get(name, added.base.columns.get(name))

    def bounds(self, col: int) -> tuple[int, int]:
        added = self._added
        return added.ranges.get(col) or added.base.ranges.get(col) or (0, 1)

    def add_column(self, name: str, lower: int, upper: int) -> int:
        check_bounds(name, lower, upper)
        with LOCK:
            if self.find(name) is not None:
                raise ValueError(f"there is already a variable named {quoted(name)}")
            added = self._added
            col = len(added.base.names) + len(added.columns)
            if (lower, upper) != (0, 1):
                added.ranges[col] = lower, upper
            added.columns[name] = col
        return col

    def add_row(
        self,
        terms: Mapping[int, Coefficient],
        relation: str,
        rhs: Coefficient,
        name: str | None,
        *,
        penalty: Coefficient | None = None,
        defines: int | None = None,
    ) -> None:
        """Adds `terms relation rhs`, where the relation is one of >= <= > < = !=.

        With a `penalty` the row is soft. The column that it `defines` is 1 exactly where it holds.
        """
        whole, bound, scale = whole_row(terms, relation, rhs)
        rounding = rounding_of(terms, relation, rhs, penalty)
        with LOCK:
            added = self._added
            row = len(added.base.rows) + len(added.rows)
            added.rows.append((whole, bound, relation in ("=", "!=")))
            if relation == "!=":
                added.unequal.append(row)
            if penalty is not None:
                added.soft[row] = written(penalty)
            if defines is not None:
                added.reified[row] = defines
            if scale != 1:
                added.scales[row] = scale
            if rounding is not None:
                added.roundings[row] = rounding
            if name:
                added.row_names[row] = name

    def set_objective(self, objective: Objective) -> None:
        with LOCK:
            self._added.objective = objective

    def build(self) -> FlatModel:
        with LOCK:
            added, base = self._added, self._added.base
            if added.columns or added.rows or added.objective is not base.objective:
                base = replace(
                    base,
                    names=[*base.names, *added.columns],
                    ranges=base.ranges | added.ranges,
                    rows=algebra.stack([base.rows, Rows.of(added.rows)]),
                    unequal=base.unequal + added.unequal,
                    soft=base.soft | added.soft,
                    reified=base.reified | added.reified,
                    objective=added.objective,
                    scales=base.scales | added.scales,
                    roundings=base.roundings | added.roundings,
                    row_names=base.row_names | added.row_names,
                )
                self._added = _Additions(base, base.objective)
            return base


def check_bounds(name: str, lower: int, upper: int) -> None:
    if max(abs(lower), abs(upper)) > MAX_BOUND:
        raise ValueError(f"the bounds of {quoted(name)} pass the limit of 10^18 in size")

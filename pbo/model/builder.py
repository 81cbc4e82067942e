"""Grows a `FlatModel` a column or a row at a time."""

from collections.abc import Mapping
from dataclasses import replace

from pbo.decimals import Number
from pbo.errors import quoted
from pbo.model import algebra
from pbo.model.flat import MAX_BOUND, FlatModel, Objective, whole_row
from pbo.problem import Rows


class Builder:
    """What has been added since the last `build`. A `FlatModel` once built never changes."""

    def __init__(self, base: FlatModel) -> None:
        self._rebase(base)

    def _rebase(self, base: FlatModel) -> None:
        self._base = base
        self._columns: dict[str, int] = {}
        self._ranges: dict[int, tuple[int, int]] = {}
        self._rows: list[tuple[dict[int, int], int, bool]] = []
        self._unequal: list[int] = []
        self._scales: dict[int, int] = {}
        self._row_names: dict[int, str] = {}
        self.soft: dict[int, Number] = {}
        self.reified: dict[int, int] = {}
        self.objective: Objective | None = base.objective

    def find(self, name: str) -> int | None:
        return self._columns.get(name, self._base.columns.get(name))

    def bounds(self, col: int) -> tuple[int, int]:
        return self._ranges.get(col) or self._base.ranges.get(col) or (0, 1)

    def add_column(self, name: str, lower: int, upper: int) -> int:
        if self.find(name) is not None:
            raise ValueError(f"there is already a variable named {quoted(name)}")
        if max(abs(lower), abs(upper)) > MAX_BOUND:
            raise ValueError(f"the bounds of {quoted(name)} pass the limit of 10^18 in size")
        self._columns[name] = col = len(self._base.names) + len(self._columns)
        if (lower, upper) != (0, 1):
            self._ranges[col] = lower, upper
        return col

    def add_row(
        self, terms: Mapping[int, Number], relation: str, rhs: Number, name: str | None
    ) -> int:
        """Adds `terms relation rhs`, where the relation is one of >= <= > < = !=."""
        row = len(self._base.rows) + len(self._rows)
        whole, bound, scale = whole_row(terms, relation, rhs)
        self._rows.append((whole, bound, relation in ("=", "!=")))
        if relation == "!=":
            self._unequal.append(row)
        if scale != 1:
            self._scales[row] = scale
        if name:
            self._row_names[row] = name
        return row

    def build(self) -> FlatModel:
        base = self._base
        if self._columns or self._rows or self.objective is not base.objective:
            built = replace(
                base,
                names=[*base.names, *self._columns],
                ranges=base.ranges | self._ranges,
                rows=algebra.stack([base.rows, Rows.of(self._rows)]),
                unequal=base.unequal + self._unequal,
                soft=base.soft | self.soft,
                reified=base.reified | self.reified,
                objective=self.objective,
                scales=base.scales | self._scales,
                row_names=base.row_names | self._row_names,
            )
            self._rebase(built)
        return self._base

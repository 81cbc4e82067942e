"""Grows and edits a `FlatModel`, a column or a row at a time."""

import math
import os
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number
from pbo.core.problem import Rows
from pbo.errors import quoted
from pbo.model.editing import WrittenRow, with_sides, without_rows, written_row
from pbo.model.flat import (
    RELATIONS,
    FlatModel,
    Limit,
    Objective,
    StatedDomain,
    rounding_of,
    whole_row,
)
from pbo.model.helpers import Helper
from pbo.model.numbers.readings import Coefficient, Rounded, Rounding, written

#: Guards what threads can share by way of a model: its builder, and the terms of its sums.
#: One serves all models, which can therefore be pickled.
LOCK = threading.RLock()
#: From this size on, a bound stands for none, as it does for MIP solvers.
INFINITE = 10**20


@dataclass
class _Changes:
    """What has been added to a built model, or changed in it."""

    base: FlatModel
    objective: Objective | None
    later_objectives: tuple[Objective, ...]
    names: list[str] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)
    ranges: dict[int, tuple[int, int]] = field(default_factory=dict)
    loose: dict[int, StatedDomain] = field(default_factory=dict)
    rows: list[tuple[dict[int, int], int, bool]] = field(default_factory=list)
    unequal: list[int] = field(default_factory=list)
    soft: dict[int, Number] = field(default_factory=dict)
    reified: dict[int, int] = field(default_factory=dict)
    conditions: dict[int, int] = field(default_factory=dict)
    helpers: dict[int, Helper[int]] = field(default_factory=dict)
    defining: dict[int, tuple[int, int]] = field(default_factory=dict)
    scales: dict[int, int] = field(default_factory=dict)
    roundings: dict[int, Rounding] = field(default_factory=dict)
    row_names: dict[int, str] = field(default_factory=dict)
    relations: bytearray = field(default_factory=bytearray)
    range_rows: dict[int, int] = field(default_factory=dict)
    #: How many of the rows have a number.
    numbered: int = 0
    #: By column: a new domain, and the upper bound if that was assigned below the lower.
    domains: dict[int, tuple[StatedDomain, Limit | None]] = field(default_factory=dict)
    #: The bounds that were assigned: each as a column, and 0 for the lower or 1 for the upper.
    assigned: set[tuple[int, int]] = field(default_factory=set)
    #: By the numbers of rows.
    sides: dict[int, Coefficient] = field(default_factory=dict)
    removed: set[int] = field(default_factory=set)

    @classmethod
    def none(cls, base: FlatModel) -> "_Changes":
        return cls(base, base.objective, base.later_objectives)


class Builder:
    """A `FlatModel` once built never changes. Any thread may add to a builder, or build."""

    def __init__(self, base: FlatModel, is_exact: bool = False) -> None:
        #: Whether its floats are taken digit for digit, whatever a solve's options say.
        self.is_exact = is_exact
        #: Whether a float inside a function has been read as another number.
        self.has_reread = False
        #: Whether the helper columns may be out of use, or have rows that rest on old bounds.
        self.is_stale = False
        #: Tells its rows from those of another model, in another process too.
        self.identity = os.urandom(8)
        self._helper_cols = {helper: col for col, helper in base.helpers.items()}
        self._pinned = dict(base.pinned)
        self.restart_from(base)

    def restart_from(self, base: FlatModel) -> None:
        # Replaced in one step, so that neither a reader nor an interrupt meets half a build.
        self._added = _Changes.none(base)
        #: The helper columns that have rows on one side, each with that side.
        self.defined = set(base.defining.values())

    def name(self, col: int) -> str:
        added = self._added
        place = col - len(added.base.names)
        return added.base.names[col] if place < 0 else added.names[place]

    def helper(self, col: int) -> Helper[int] | None:
        added = self._added
        return added.helpers.get(col) or added.base.helpers.get(col)

    def find(self, name: str) -> int | None:
        added = self._added
        return added.columns.get(name, added.base.columns.get(name))

    def domain(self, col: int) -> StatedDomain:
        added = self._added
        if col in added.domains:
            return added.domains[col][0]
        if col in added.base.fixed_continuous:
            return added.base.domain(col)._replace(integer=False)
        if col < len(added.base.names):
            return added.base.domain(col)
        return added.loose.get(col) or StatedDomain(*added.ranges.get(col, (0, 1)), True)

    def limits(self, col: int) -> tuple[Limit, Limit]:
        """The bounds as they were given, which may cross."""
        added, domain = self._added, self.domain(col)
        crossed = added.domains[col][1] if col in added.domains else added.base.crossed.get(col)
        lower, upper = domain.rounded or domain[:2]
        return lower, upper if crossed is None else crossed

    def set_domain(self, col: int, domain: StatedDomain) -> None:
        """Of a helper column."""
        self._added.domains[col] = domain, None

    def pin(self, col: int, lower: int, upper: int) -> None:
        """Keeps the column's bounds within these from now on."""
        with LOCK:
            self._pinned[col] = min(
                self._pinned.get(col, (lower, upper)), (lower, upper), key=_width
            )

    def assign(self, col: int, end: int, bound: Limit) -> None:
        """Sets the lower (0) or the upper (1) bound of a column."""
        with LOCK:
            old, name, (low, high) = self.domain(col), self.name(col), self.limits(col)
            low, high = (low, bound) if end else (bound, high)
            domain, crossed = domain_of(name, low, high, old.integer), None
            if domain.lower > domain.upper:
                domain, crossed = domain_of(name, low, low, old.integer), high
            pinned = (0, 1) if col in self._added.base.switches else self._pinned.get(col)
            if pinned and not pinned[0] <= domain.lower <= domain.upper <= pinned[1]:
                need = "binary, as it is in a condition, a product or an ordered set"
                need = need if pinned == (0, 1) else "bounded, as it is a factor of a product"
                raise ValueError(f"{quoted(name)} must stay {need}")
            is_wider = domain.lower < old.lower or domain.upper > old.upper
            self.is_stale |= is_wider or domain.rounded != old.rounded
            self._added.domains[col] = domain, crossed
            self._added.assigned.add((col, end))

    def with_rows(self) -> FlatModel:
        """Quicker than `build`: a model with every row, though maybe not the last edits."""
        added = self._added
        return self.build() if added.rows else added.base

    def is_removed(self, number: int) -> bool:
        added = self._added
        is_built = number <= added.base.last_number
        return number in added.removed or (is_built and added.base.numbered(number) is None)

    def row(self, number: int) -> tuple[FlatModel, int, WrittenRow]:
        """Of a row that has not been removed: a model that has it, its place, and what it says."""
        with LOCK:
            model = self._added.base if number <= self._added.base.last_number else self.build()
            row = model.numbered(number)
            assert row is not None
            stated = written_row(model, row)
            return model, row, stated._replace(rhs=self._added.sides.get(number, stated.rhs))

    def set_side(self, number: int, rhs: Coefficient) -> None:
        with LOCK:
            self._added.sides[number] = rhs

    def remove(self, numbers: set[int]) -> None:
        with LOCK:
            self.is_stale = True
            self._added.removed |= numbers

    def add_column(self, name: str, domain: StatedDomain) -> int:
        """With no name, it is none of the user's."""
        return self.add_columns([name], [domain])[0]

    def add_columns(self, names: list[str], domains: list[StatedDomain]) -> range:
        with LOCK:
            added, seen = self._added, set[str]()
            for name in filter(None, names):
                if name in seen or name in added.columns or name in added.base.columns:
                    raise ValueError(f"there is already a variable named {quoted(name)}")
                seen.add(name)
            first = len(added.base.names) + len(added.names)
            cols = range(first, first + len(names))
            last = bounds = None
            for col, name, domain in zip(cols, names, domains, strict=True):
                if domain is not last:
                    last, bounds = domain, domain.whole_range
                if bounds is None:
                    added.loose[col] = domain
                elif bounds != (0, 1):
                    added.ranges[col] = bounds
                added.names.append(name)
                if name:
                    added.columns[name] = col
        return cols

    def add_helper(self, helper: Helper[int], domain: StatedDomain) -> int:
        """The column that stands for it, which is new unless there is one. It has no rows yet."""
        with LOCK:
            if (col := self._helper_cols.get(helper)) is None:
                col = self._helper_cols[helper] = self.add_column("", domain)
                self._added.helpers[col] = helper
            elif self.helper(col) is None:  # it was out of use
                self.set_domain(col, domain)
                self._added.helpers[col] = helper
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
        only_if: int | None = None,
        bounds_helper: tuple[int, int] | None = None,
        range_of: int | None = None,
    ) -> int:
        """Adds `terms relation rhs`, where the relation is one of `RELATIONS`. Returns its number.

        With a `penalty` the row is soft. The column that it `defines` is 1 exactly where it holds.
        The last three are entries of a `FlatModel`'s `conditions`, `defining` and `range_rows`.
        """
        whole, bound, scale = whole_row(terms, relation, rhs)
        rounding = rounding_of(terms, relation, rhs, penalty)
        with LOCK:
            added = self._added
            row = len(added.base.rows) + len(added.rows)
            added.rows.append((whole, bound, relation in ("=", "!=")))
            added.relations.append(RELATIONS.index(relation))
            if relation == "!=":
                added.unequal.append(row)
            if penalty is not None:
                added.soft[row] = written(penalty)
            if defines is not None:
                added.reified[row] = defines
            if only_if is not None:
                added.conditions[row] = only_if
            if bounds_helper is not None:
                added.defining[row] = bounds_helper
            elif range_of is not None:
                added.range_rows[row] = range_of
            else:
                added.numbered += 1
            if scale != 1:
                added.scales[row] = scale
            if rounding is not None:
                added.roundings[row] = rounding
            if name:
                added.row_names[row] = name
            return added.base.last_number + added.numbered

    def set_objective(self, objective: Objective, *later: Objective) -> None:
        with LOCK:
            added = self._added
            for old in filter(None, (added.objective, *added.later_objectives)):
                self.is_stale |= not all(map(self.name, old.cols.tolist()))
            added.objective, added.later_objectives = objective, later

    def build(self) -> FlatModel:
        with LOCK:
            added, model = self._added, self._added.base
            is_grown = added.names or added.rows or added.helpers
            if is_grown or added.objective is not model.objective:
                model = replace(_grown(added), pinned=self._pinned.copy())
            if added.domains:
                model = _with_domains(model, added.domains)
            sides = {model.numbered(number): rhs for number, rhs in added.sides.items()}
            if sides:
                model = with_sides(model, {r: rhs for r, rhs in sides.items() if r is not None})
            removed = {*map(model.numbered, added.removed), *_bound_rows(model, added.assigned)}
            if removed:
                model = without_rows(model, [row for row in removed if row is not None])
            if model is not added.base:
                self._added = _Changes.none(model)
            return model


def _width(bounds: tuple[int, int]) -> int:
    return bounds[1] - bounds[0]


def _grown(added: _Changes) -> FlatModel:
    base = added.base
    unwritten = base.rows.equal[len(base.relations) :] * np.uint8(RELATIONS.index("="))
    return replace(
        base,
        names=[*base.names, *added.names],
        ranges=base.ranges | added.ranges,
        loose=base.loose | added.loose,
        rows=algebra.stack([base.rows, Rows.of(added.rows)]),
        relations=base.relations + unwritten.tobytes() + added.relations,
        unequal=base.unequal + added.unequal,
        soft=base.soft | added.soft,
        reified=base.reified | added.reified,
        conditions=base.conditions | added.conditions,
        helpers=base.helpers | added.helpers,
        defining=base.defining | added.defining,
        range_rows=base.range_rows | added.range_rows,
        objective=added.objective,
        later_objectives=added.later_objectives,
        scales=base.scales | added.scales,
        roundings=base.roundings | added.roundings,
        row_names=base.row_names | added.row_names,
    )


def _with_domains(
    model: FlatModel, domains: Mapping[int, tuple[StatedDomain, Limit | None]]
) -> FlatModel:
    ranges, loose, crossed = dict(model.ranges), dict(model.loose), dict(model.crossed)
    for col, (domain, upper) in domains.items():
        for entries in (ranges, loose, crossed):
            entries.pop(col, None)
        if (bounds := domain.whole_range) is None:
            loose[col] = domain
        elif bounds != (0, 1):
            ranges[col] = bounds
        if upper is not None:
            crossed[col] = upper
    fixed = model.fixed_continuous.difference(domains)
    return replace(model, ranges=ranges, loose=loose, crossed=crossed, fixed_continuous=fixed)


def _bound_rows(model: FlatModel, bounds: set[tuple[int, int]]) -> list[int]:
    """The rows that stand for those bounds, where a file has stated what no domain can say."""
    wanted = {(bounds_name(model.names[col]), RELATIONS[end]) for col, end in bounds}
    names = {name for name, _ in wanted}
    rows = [row for row, name in model.row_names.items() if name in names] if names else []
    plain = (row for row in rows if row not in model.conditions and row not in model.defining)
    return [row for row in plain if (model.row_names[row], model.relation(row)) in wanted]


def bounds_name(name: str) -> str:
    return f"bounds of {name}"


def uncrossed(model: FlatModel) -> FlatModel:
    """With a row for each upper bound that lies below the lower."""
    if not model.crossed:
        return model
    builder = Builder(replace(model, crossed={}))
    for col, upper in model.crossed.items():
        assert not isinstance(upper, float)
        builder.add_row({col: 1}, "<=", upper, bounds_name(model.names[col]))
    return builder.build()


def domain_of(name: str, low: Limit, high: Limit, integer: bool) -> StatedDomain:
    """A stand-in for a missing bound becomes infinite."""
    low = -math.inf if written(low) <= -INFINITE else low
    high = math.inf if written(high) >= INFINITE else high
    lower, upper = written(low), written(high)
    if lower >= INFINITE or upper <= -INFINITE:
        raise ValueError(f"the bounds of {quoted(name)} leave no value: 10^20 or more is infinite")
    is_rounded = isinstance(low, Rounded) or isinstance(high, Rounded)
    return StatedDomain(lower, upper, integer, (low, high) if is_rounded else None)

"""Grows a `FlatModel` a column or a row at a time."""

import math
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pbo.core import algebra
from pbo.core.decimals import Number
from pbo.core.problem import Rows
from pbo.errors import quoted
from pbo.model.flat import (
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
class _Additions:
    """What has been added to a built model."""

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


class Builder:
    """A `FlatModel` once built never changes. Any thread may add to a builder, or build."""

    def __init__(self, base: FlatModel, is_exact: bool = False) -> None:
        #: Whether its floats are taken digit for digit, whatever a solve's options say.
        self.is_exact = is_exact
        #: Whether a float inside a function has been read as another number.
        self.has_reread = False
        # Replaced in one step, so that neither a reader nor an interrupt meets half a build.
        self._added = _Additions(base, base.objective, base.later_objectives)
        self._helper_cols = {helper: col for col, helper in base.helpers.items()}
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
        if col < len(added.base.names):
            return added.base.domain(col)
        return added.loose.get(col) or StatedDomain(*added.ranges.get(col, (0, 1)), True)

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
    ) -> None:
        """Adds `terms relation rhs`, where the relation is one of >= <= > < = !=.

        With a `penalty` the row is soft. The column that it `defines` is 1 exactly where it holds.
        The last two arguments are entries of a `FlatModel`'s `conditions` and `defining`.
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
            if only_if is not None:
                added.conditions[row] = only_if
            if bounds_helper is not None:
                added.defining[row] = bounds_helper
            if scale != 1:
                added.scales[row] = scale
            if rounding is not None:
                added.roundings[row] = rounding
            if name:
                added.row_names[row] = name

    def set_objective(self, objective: Objective, *later: Objective) -> None:
        with LOCK:
            self._added.objective, self._added.later_objectives = objective, later

    def build(self) -> FlatModel:
        with LOCK:
            added, base = self._added, self._added.base
            if added.names or added.rows or added.objective is not base.objective:
                base = replace(
                    base,
                    names=[*base.names, *added.names],
                    ranges=base.ranges | added.ranges,
                    loose=base.loose | added.loose,
                    rows=algebra.stack([base.rows, Rows.of(added.rows)]),
                    unequal=base.unequal + added.unequal,
                    soft=base.soft | added.soft,
                    reified=base.reified | added.reified,
                    conditions=base.conditions | added.conditions,
                    helpers=base.helpers | added.helpers,
                    defining=base.defining | added.defining,
                    objective=added.objective,
                    later_objectives=added.later_objectives,
                    scales=base.scales | added.scales,
                    roundings=base.roundings | added.roundings,
                    row_names=base.row_names | added.row_names,
                )
                self._added = _Additions(base, base.objective, base.later_objectives)
            return base


def domain_of(name: str, low: Limit, high: Limit, integer: bool) -> StatedDomain:
    """A stand-in for a missing bound becomes infinite."""
    low = -math.inf if written(low) <= -INFINITE else low
    high = math.inf if written(high) >= INFINITE else high
    lower, upper = written(low), written(high)
    if lower >= INFINITE or upper <= -INFINITE:
        raise ValueError(f"the bounds of {quoted(name)} leave no value: 10^20 or more is infinite")
    is_rounded = isinstance(low, Rounded) or isinstance(high, Rounded)
    return StatedDomain(lower, upper, integer, (low, high) if is_rounded else None)

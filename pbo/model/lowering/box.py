"""Gives every column bounds: proven ones where there are any, and else those of a box.

A box is a guess. What a search proves in it holds for the model only up to the box's `level`.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pbo.core.decimals import Number
from pbo.core.loading import preload
from pbo.core.pace import until
from pbo.core.problem import Rows
from pbo.model import algebra
from pbo.model.flat import MAX_BOUND, FlatModel, Numbers
from pbo.model.lowering.lowered import Lowered
from pbo.model.lowering.region import Region
from pbo.model.lowering.relaxed import most_cost, value_at
from pbo.model.lowering.scaling import Scaling
from pbo.model.lowering.steps import lattice_of

#: A larger bound from a vertex is kept as a last resort: a box and a cost limit do better.
_CHEAP = 1 << 40
#: The first box is this many times as wide as the model's numbers suggest, and so is each next.
_MARGIN, _GROWTH = 1 << 10, 1 << 16


def confine(
    source: FlatModel, wide: list[int], keep_all: bool, expired: Callable[[], bool]
) -> Lowered:
    lattice = lattice_of(source)
    scaling = Scaling(source, lattice)
    region = Region(scaling.model, lattice, wide, keep_all)
    _derive(region)
    if region.open and region.floor == -math.inf:
        has_ray = False
        with until(expired):
            region.raise_floor(with_lp=True)
            has_ray = region.floor == -math.inf and _has_ray(source, None)
        if has_ray:
            feasibility = confine(replace(source, objective=None), wide, False, expired)
            return replace(feasibility, source=source, has_ray=True)
        _derive(region)
    lowered = Lowered(source, source, scaling, arguments=frozenset(region.arguments))
    if not region.open:
        return replace(lowered, flat=_bounded(region))
    return Box(region, scaling).around(lowered)


def _has_ray(source: FlatModel, solution: Numbers | None) -> bool:
    preload("pbo.model.lowering.rays")
    from pbo.model.lowering.rays import has_ray

    return has_ray(source, solution)


def _derive(region: Region) -> None:
    """The arguments that take about as long as reading the rows."""
    region.propagate()
    region.argue_dually()
    region.raise_floor(with_lp=False)
    if region.open:
        region.bound_by_vertex(_CHEAP)


def _bounded(region: Region) -> FlatModel:
    model = region.model
    ranges, rows = dict(model.ranges), model.rows
    for col in region.wide:
        low, high = region.lower[col], region.upper[col]
        if low is None or high is None:  # of an empty region
            low = high = low or high or 0
        ranges[col] = low, high
        if (low, high) == (0, 1):
            del ranges[col]
    if region.is_empty:
        rows = algebra.stack([rows, Rows.of([({}, 1, False)])])
    return replace(model, ranges=ranges, loose={}, rows=rows)


class Box:
    def __init__(self, region: Region, scaling: Scaling) -> None:
        self._region = region
        self._sign = -1 if region.model.maximise else 1
        #: The columns with a guessed bound.
        self.columns = region.open
        reach = _reach(region, scaling)
        self._radii = {
            col: min(reach // scaling.steps.get(col, 1) + 1, _CHEAP) for col in self.columns
        }
        #: Every solution outside, if it is needed, has at least this sum of costs.
        self._level = region.floor
        self._has_lp_floor = False
        #: Where the last attempt at a proof found the solutions that it was about.
        self._needed = region
        #: What has justified the box, by name.
        self.arguments: set[str] = set()

    def _sides(self, col: int) -> tuple[int, int]:
        low, high, radius = self._region.lower[col], self._region.upper[col], self._radii[col]
        return (
            max(min(high or 0, 0) - radius, -MAX_BOUND) if low is None else low,
            min(max(low or 0, 0) + radius, MAX_BOUND) if high is None else high,
        )

    def around(self, lowered: Lowered) -> Lowered:
        """The model within the box as it is now."""
        inside = self._region.copy()
        for col in self.columns:
            inside.lower[col], inside.upper[col] = self._sides(col)
        inside.propagate()
        return replace(lowered, flat=_bounded(inside), box=self)

    @property
    def holds_all(self) -> bool:
        """Whether the box has been shown to be as good as proven bounds."""
        return self._level == math.inf

    def bound(self, inside: Number | None) -> Number | None:
        """The model's bound, given the box's, which is None if it has no solution."""
        if self._level == -math.inf:
            return None
        if isinstance(self._level, float):
            return inside
        outside = value_at(self._region.model, self._level)
        return outside if inside is None else (max if self._sign < 0 else min)(inside, outside)

    def justify(self, value: Number | None, thorough: bool) -> None:
        """Tries to prove that no solution outside is needed to beat that value, or at all."""
        most = None if value is None else most_cost(self._region.model, value, ties=False)
        level = math.inf if most is None else most + 1
        if level > self._level and self._contains(most, thorough, keep_all=False):
            self._level = level
        elif level > self._level and thorough and not self._has_lp_floor:
            relaxation = self._region.copy()
            relaxation.raise_floor(with_lp=True)
            self._has_lp_floor = relaxation.floor > self._region.floor
            self._level = max(self._level, relaxation.floor)

    def lists_all(self, value: Number | None, ties: bool) -> bool:
        """Whether it has each assignment of the integers that beats the value, or that has any."""
        most = None if value is None else most_cost(self._region.model, value, ties)
        return self._contains(most, thorough=True, keep_all=True)

    def _contains(self, most: int | None, thorough: bool, keep_all: bool) -> bool:
        self._needed = region = self._region.copy()
        region.keep_all = keep_all
        if most is not None:
            region.limit_cost(most)
        region.propagate("cost limit")
        region.argue_dually()
        if thorough and self.outside:
            region.bound_by_lp()
            region.argue_dually()
        if self.outside:
            region.bound_by_vertex(MAX_BOUND)
        if thorough and self.outside:
            region.bound_by_determinants()
        if self.outside:
            return False
        self.arguments |= region.arguments
        return True

    @property
    def outside(self) -> list[int]:
        """The columns that the last attempt at a proof could not keep within the box."""
        if self._needed.is_empty:
            return []
        lower, upper = self._needed.lower, self._needed.upper
        return [
            col
            for col in self.columns
            for low, high in [self._sides(col)]
            if (least := lower[col]) is None
            or (most := upper[col]) is None
            or least < low
            or most > high
        ]

    @property
    def can_be_fitted(self) -> bool:
        """Whether `widen` will make the last attempt at a proof succeed."""
        return not self._needed.open

    def widen(self) -> bool:
        """To the bounds that the last attempt at a proof gave, or else by a factor. False if the
        box is as wide as bounds can be."""
        before = [self._sides(col) for col in self.columns]
        for col in self.outside:
            low, high = self._needed.lower[col], self._needed.upper[col]
            if low is None or high is None:
                self._radii[col] *= _GROWTH
            else:
                self._radii[col] = max(self._radii[col], -low, high)
        return before != [self._sides(col) for col in self.columns]

    @staticmethod
    def has_ray(source: FlatModel, solution: Numbers) -> bool:
        """For reified rows, which a ray from one solution may keep and a ray from any may not."""
        return bool(source.reified) and _has_ray(source, solution)


def _reach(region: Region, scaling: Scaling) -> Number:
    """In the model's own units: a margin times the most that a row or a bound asks of a column."""
    rows = region.model.rows
    lower, upper = (
        algebra.fit(np.array([b or 0 for b in side], object))
        for side in (region.lower, region.upper)
    )
    sizes = np.maximum(np.maximum(abs(lower), abs(upper)), 1)
    mass = algebra.row_sums(rows, algebra.times(abs(rows.coefs), sizes[rows.cols])) + abs(rows.rhs)
    entries = np.flatnonzero(np.isin(rows.cols, region.open))
    asked = np.ones(len(sizes), object)
    ratios = mass[algebra.owners(rows)[entries]] // abs(rows.coefs[entries])
    np.maximum.at(asked, rows.cols[entries], ratios.astype(object))
    return _MARGIN * max(int(asked[col]) * scaling.steps.get(col, 1) for col in region.open)

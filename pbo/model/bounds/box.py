"""Bounds for the columns that no argument has bounded, and proofs that they lose nothing.

A box is a guess. What a search proves in it holds for the model only as far as `bound` says.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number
from pbo.core.pace import expired
from pbo.core.problem import integers, largest
from pbo.model.bounds.enclosure import Enclosure, Keep
from pbo.model.bounds.relaxed import cost_at, value_at
from pbo.model.flat import MAX_BOUND, FlatModel
from pbo.model.implied.scaling import Scaling

#: The first box is this many times as wide as the model's numbers suggest, up to a size that
#: costs the search little. Each next is wider by a factor.
_MARGIN, _FIRST, _GROWTH = 1 << 10, 1 << 40, 1 << 16
#: No model's numbers suggest less.
_LEAST = 1 << 10


class Box:
    def __init__(self, enclosure: Enclosure, scaling: Scaling) -> None:
        self._enclosure, self._far = enclosure, scaling.far
        self._sign = -1 if enclosure.model.maximise else 1
        #: The columns with a guessed bound.
        self.columns = enclosure.open
        reach = _reach(enclosure, scaling)
        self._radii = {}
        for col in self.columns:
            steps = reach // scaling.steps.get(col, 1) + 1
            self._radii[col] = min(max(min(_MARGIN * steps, _FIRST), steps), MAX_BOUND)
        #: Every solution outside, if it is needed, has at least this sum of costs.
        self._level = enclosure.floor
        self._has_tried_lp = self.lacks_rows = False
        #: Where the last attempt at a proof found the solutions that it was about.
        self._needed = enclosure
        #: What has justified the box, by name.
        self.arguments: set[str] = set()

    def _sides(self, col: int) -> tuple[int, int]:
        low, high, radius = self._enclosure.lower[col], self._enclosure.upper[col], self._radii[col]
        return (
            min(high or 0, 0) - radius if low is None else low,
            max(low or 0, 0) + radius if high is None else high,
        )

    def model(self) -> FlatModel:
        """The model within the box as it is now."""
        inside = self._enclosure.copy()
        for col in self.columns:
            inside.lower[col], inside.upper[col] = self._sides(col)
        inside.propagate()
        return inside.bounded_model()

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
        outside = value_at(self._enclosure.model, self._level)
        return outside if inside is None else (max if self._sign < 0 else min)(inside, outside)

    def justify(self, value: Number | None, thorough: bool) -> None:
        """Tries to prove that no solution outside is needed to beat that value, or at all."""
        level = math.inf if value is None else cost_at(self._enclosure.model, value)
        if value is not None and not self._enclosure.has_real_cost:
            level = math.ceil(level)
        if level > self._level and self._contains(
            self._most_cost(value, False), thorough, self._keep
        ):
            self._level = level
        elif level > self._level and thorough and not self._has_tried_lp:
            relaxation = self._enclosure.copy()
            relaxation.raise_floor(with_lp=True)
            self._has_tried_lp = not expired()
            self._level = max(self._level, relaxation.floor)

    def lists_all(self, value: Number | None, ties: bool) -> bool:
        """Whether it has each assignment of the integers that beats the value, with its best
        values; or for None, each that has any values."""
        return self._contains(self._most_cost(value, ties), True, "assignments", value is None)

    def has_any_solution(self) -> bool:
        """Whether it has a solution if the model has one."""
        return self._contains(None, True, self._keep, ignores_costs=True)

    @property
    def _keep(self) -> Keep:
        return "solutions" if self.lacks_rows else "optimum"

    def note_lazy_rows(self) -> None:
        """The search now has rows that the arguments do not know, so they may move no solution."""
        if not self.lacks_rows:
            self.lacks_rows, self._level = True, self._enclosure.floor

    def _most_cost(self, value: Number | None, ties: bool) -> int | None:
        """A limit on the sum of costs in a solution that beats the value, or that `ties`."""
        if value is None:
            return None
        cost = cost_at(self._enclosure.model, value)
        if self._enclosure.has_real_cost:
            return math.ceil(cost)
        return math.floor(cost) if ties else math.ceil(cost) - 1

    def _contains(
        self, most: int | None, thorough: bool, keep: Keep, ignores_costs: bool = False
    ) -> bool:
        self._needed = enclosure = self._enclosure.copy()
        if ignores_costs:
            enclosure.model = replace(enclosure.model, objective=None)
            enclosure.costs, enclosure.floor = enclosure.costs * 0, 0
        if enclosure.keep != keep:
            enclosure.keep = keep
            enclosure.pin_unused()
            enclosure.bound_by_shifts()
        if most is not None:
            enclosure.limit_cost(most)
        enclosure.propagate("cost limit")
        enclosure.argue_dually()
        if thorough and self.outside:
            enclosure.bound_by_lp()
            enclosure.argue_dually()
        if self.outside:
            enclosure.bound_by_vertex(MAX_BOUND)
        if thorough and self.outside:
            enclosure.bound_by_rays()
            enclosure.bound_by_determinants()
        if self.outside:
            enclosure.take_stated(self._far)
        if self.outside:
            return False
        self.arguments |= enclosure.arguments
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

    def take_in(self, counts: Mapping[int, int]) -> None:
        """Grows to hold those values."""
        for col in self._radii.keys() & counts.keys():
            self._radii[col] = max(self._radii[col], abs(counts[col]))

    def widen(self) -> bool:
        """To the bounds that the last attempt at a proof gave, or else by a factor. False if the
        box is as wide as a guess may be."""
        before = [self._sides(col) for col in self.columns]
        for col in self.outside:
            low, high = self._needed.lower[col], self._needed.upper[col]
            if low is None or high is None:
                radius = self._radii[col]
                self._radii[col] = max(radius, min(radius * _GROWTH, MAX_BOUND))
            else:
                self._radii[col] = max(self._radii[col], -low, high)
        return before != [self._sides(col) for col in self.columns]


def _reach(enclosure: Enclosure, scaling: Scaling) -> Number:
    """In the model's own units: the most that a row or a bound asks, far bounds apart."""
    rows = enclosure.model.rows
    lower, upper = (integers([b or 0 for b in side]) for side in (enclosure.lower, enclosure.upper))
    sizes = np.maximum(np.maximum(abs(lower), abs(upper)), 1)
    mass = algebra.row_sums(rows, algebra.times(abs(rows.coefs), sizes[rows.cols])) + abs(rows.rhs)
    entries = np.flatnonzero(np.isin(rows.cols, enclosure.open))
    # Equations in integers may have no solution that is smaller than their coefficients.
    in_equations = entries[rows.equal[algebra.owners(rows)[entries]]]
    asked = np.full(len(sizes), max(_LEAST, largest(rows.coefs[in_equations])), object)
    ratios = mass[algebra.owners(rows)[entries]] // abs(rows.coefs[entries])
    ratios[(np.diff(rows.starts) == 1)[algebra.owners(rows)[entries]] & (ratios > MAX_BOUND)] = 0
    np.maximum.at(asked, rows.cols[entries], ratios.astype(object))
    return max(int(asked[col]) * scaling.steps.get(col, 1) for col in enclosure.open)

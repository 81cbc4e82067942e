"""What a bound that was proved for one model says about an edited one."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pbo.core import algebra
from pbo.core.decimals import Number, quotient
from pbo.core.problem import integers
from pbo.model.bounds.relaxed import costs_of
from pbo.model.flat import FlatModel, Objective

#: Models that differ in more rows than this are not compared one row at a time.
_MOST_CHANGES = 200


class Inequality(NamedTuple):
    """`terms >= side`."""

    terms: dict[int, int]
    side: Number

    def negated(self) -> "Inequality":
        return Inequality({col: -coef for col, coef in self.terms.items()}, -self.side)


class Difference(NamedTuple):
    """A solution of the new model that meets the `loosened` rows is one of the old. Its cost, which
    is its objective value or minus that, then differs from the old by `shift` or more."""

    loosened: list[Inequality]
    #: The difference is `(terms @ x + offset) / scale`.
    terms: dict[int, int]
    offset: int
    scale: int
    #: Its least value within the new bounds, if it has one.
    shift: Number | None


class Comparer:
    def __init__(self, new: FlatModel) -> None:
        self._new = new

    def shares_columns(self, old: FlatModel) -> bool:
        size = min(len(old.names), len(self._new.names))
        return old.names[:size] == self._new.names[:size]

    def compare(self, old: FlatModel) -> Difference | None:
        """None if two or more rows or bounds are looser, or the models cannot be compared."""
        if not self._means_the_same(old) or (changed := self._changed_rows(old)) is None:
            return None
        loosened = []
        for each in (*self._inequalities(old, changed), *self._wider_bounds(old)):
            if (least := self._least(each.terms)) is None or least < each.side:
                loosened.append(each)
            if len(loosened) > 1:
                return None
        before, after = (
            model.objective or Objective.of({}, 0, False) for model in (old, self._new)
        )
        costs = algebra.times(costs_of(self._new), integers([before.scale])).astype(object)
        costs[: len(old.names)] -= algebra.times(costs_of(old), integers([after.scale]))
        terms = {col: int(costs[col]) for col in np.flatnonzero(costs).tolist()}
        offset = _offset(after) * before.scale - _offset(before) * after.scale
        if old.leeway and (changed or loosened or terms):  # its price depends on the other data
            return None
        least, scale = self._least(terms), before.scale * after.scale
        shift = None if least is None else quotient(least + offset, scale)
        return Difference(loosened, terms, offset, scale, shift)

    def _means_the_same(self, old: FlatModel) -> bool:
        """Whether each of the old columns stands for what it did."""
        new, size = self._new, len(old.names)
        if size > len(new.names) or not self.shares_columns(old) or old.top != new.top:
            return False
        return (
            old.leeway == new.leeway
            and (old.products is new.products or not len(old.products))
            and old.helpers.items() <= new.helpers.items()
            and set(old.range_rows.values()) <= set(new.range_rows.values())
            and min(new.continuous - old.continuous, default=size) >= size
        )

    def _changed_rows(self, old: FlatModel) -> list[tuple[int, int | None]] | None:
        """The old rows that the new one of the same number does not plainly imply, each with that.
        None if they are many, or one of them is not a plain hard row."""
        new, stated = self._new, np.flatnonzero(old.is_stated)
        places = new.numbers.searchsorted(old.numbers[stated])
        # Penalties add up, so a removed row must not be paired with a like one that follows it.
        is_paired = np.append(new.numbers, 0)[places] == old.numbers[stated]
        ours, theirs = stated[is_paired], places[is_paired]
        pairs = dict(zip(ours.tolist(), theirs.tolist(), strict=True))
        fits = np.diff(old.rows.starts)[ours] == np.diff(new.rows.starts)[theirs]
        ours, theirs = ours[fits], theirs[fits]
        before, after = algebra.take(old.rows, ours), algebra.take(new.rows, theirs)
        differs = (before.cols != after.cols) | (before.coefs != after.coefs)
        is_kept = np.bincount(algebra.owners(before), differs, len(ours)) == 0
        is_kept &= (before.equal == after.equal) & new.is_stated[theirs]
        is_plain = _plain(old)[ours] & _plain(new)[theirs]
        is_tighter = is_plain & ~before.equal & (after.rhs > before.rhs)
        is_kept &= (before.rhs == after.rhs) | is_tighter
        for k in np.flatnonzero(is_kept & ~is_plain).tolist():
            is_kept[k] = _kind(old, int(ours[k])) == _kind(new, int(theirs[k]))
        changed = np.setdiff1d(stated, ours[is_kept])
        if len(changed) > _MOST_CHANGES or not _plain(old)[changed].all():
            return None
        return [(row, pairs.get(row)) for row in changed.tolist()]

    def _inequalities(
        self, old: FlatModel, changed: list[tuple[int, int | None]]
    ) -> Iterator[Inequality]:
        """Of those rows, less the ones that the new row implies once both are scaled alike."""
        for row, other in changed:
            known = [] if other is None or not self._plain[other] else _halves(self._new, other)
            for half in _halves(old, row):
                if not any(half.terms == k.terms and half.side <= k.side for k in known):
                    yield half

    def _wider_bounds(self, old: FlatModel) -> Iterator[Inequality]:
        size = len(old.names)
        for sign, before, after in zip(
            (1, -1), old.stated_bounds, self._new.stated_bounds, strict=True
        ):
            for col in np.flatnonzero(sign * after[:size] < sign * before).tolist():
                is_unused = not old.names[col] and old.ranges.get(col) == (0, 0)
                if col not in old.helpers and not is_unused:
                    yield Inequality({col: sign}, sign * before[col : col + 1].tolist()[0])

    @cached_property
    def _plain(self) -> NDArray[np.bool_]:
        return _plain(self._new)

    @cached_property
    def _bounds(self) -> tuple[list[Number | float], list[Number | float]]:
        """Of the new model, with its rows on one column, such as assumptions."""
        new = self._new
        lower, upper = (side.tolist() for side in new.stated_bounds)
        singles = self._plain & new.is_stated & (np.diff(new.rows.starts) == 1)
        for row in np.flatnonzero(singles).tolist():
            for terms, side in _halves(new, row):
                [(col, sign)] = terms.items()
                if sign > 0:
                    lower[col] = max(lower[col], side)
                else:
                    upper[col] = min(upper[col], -side)
        return lower, upper

    def _least(self, terms: dict[int, int]) -> Number | None:
        total: Number = 0
        for col, coef in terms.items():
            if isinstance(end := self._bounds[coef < 0][col], float):
                return None
            total += coef * end
        return total

    def broken(self, inequality: Inequality) -> tuple[dict[int, int], int, bool] | None:
        """A row that holds wherever the inequality is broken, for `Rows.of`. None if it would
        mention a helper column, which a search need not give its true value, or says nothing."""
        terms, side = inequality.negated()
        if not all(self._new.names[col] for col in terms):
            return None
        if self._new.continuous.isdisjoint(terms):
            side = math.floor(side) + 1
        if (least := self._least(terms)) is not None and least >= side:
            return None
        return {col: coef * side.denominator for col, coef in terms.items()}, side.numerator, False


def _offset(objective: Objective) -> int:
    return -objective.offset if objective.maximise else objective.offset


def _plain(model: FlatModel) -> NDArray[np.bool_]:
    mask = np.ones(len(model.rows), np.bool_)
    mask[[*model.soft, *model.reified, *model.conditions, *model.unequal, *model.spans]] = False
    return mask


def _kind(model: FlatModel, row: int) -> tuple[object, ...]:
    entries = model.soft, model.reified, model.conditions, model.spans
    return model.relation(row) == "!=", *(each.get(row) for each in entries)


def _halves(model: FlatModel, row: int) -> list[Inequality]:
    """With no common factor in their coefficients."""
    rows = model.rows
    span = slice(rows.starts[row], rows.starts[row + 1])
    coefs = rows.coefs[span].tolist()
    factor = math.gcd(*coefs) or 1
    terms = dict(zip(rows.cols[span].tolist(), (coef // factor for coef in coefs), strict=True))
    half = Inequality(terms, quotient(int(rows.rhs[row]), factor))
    return [half, half.negated()] if rows.equal[row] else [half]

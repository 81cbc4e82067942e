"""Rewrites products, `!=`, and soft, reified and conditional rows as plain linear rows."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pbo.core import algebra
from pbo.core.algebra import Indices, at_least, at_most, raised, take
from pbo.core.problem import Integers, Rows, fit
from pbo.model.flat import FlatModel, Objective

#: The origin of a row that only defines a column, and so can always be met.
DEFINITION = -1


@dataclass(frozen=True, eq=False)
class Linear:
    """A model of linear rows only. Its columns are the source's, then binary helpers."""

    model: FlatModel
    #: For each row, the source's row that it enforces, or DEFINITION.
    origins: NDArray[np.int64]


def linearise(source: FlatModel) -> Linear:
    """The same feasible points and optimum.

    A helper may pay for a soft row that holds, so only the cheapest values of the helpers give
    a point its true objective value. A row on a loose column has no big-M, so where it need not
    always hold it is left with a condition.
    """
    return _Lineariser(source).run()


class _Lineariser:
    def __init__(self, source: FlatModel) -> None:
        self.source = source
        self.num_cols = len(source.names)
        self.blocks: list[Rows] = []
        self.origins: list[Indices] = []
        self.conditions: dict[int, int] = {}
        self.num_rows = 0
        self.unequal = np.zeros(len(source.rows), np.bool_)
        self.unequal[source.unequal] = True
        self.spanned = np.zeros(len(source.rows), np.bool_)
        self.spanned[list(source.spans)] = True

    def run(self) -> Linear:
        source = self.source
        hard = np.ones(len(source.rows), np.bool_)
        hard[[*source.soft, *source.reified, *source.conditions]] = False
        plain = np.flatnonzero(hard & ~self.unequal & ~self.spanned)
        self._emit(source.rows if len(plain) == len(hard) else take(source.rows, plain), plain)
        self._enforce(np.flatnonzero(hard & (self.unequal | self.spanned)), None, True)
        reified = np.array(list(source.reified), np.int64)
        literals = np.array(list(source.reified.values()), np.int64)
        self._enforce(reified, literals, True)
        self._enforce(reified, ~literals, False)
        conditional = {row: lit for row, lit in source.conditions.items() if row not in source.soft}
        which, literals = (
            np.array(list(each), np.int64) for each in (conditional, conditional.values())
        )
        self._enforce(which, literals, True, is_stated=True)
        self._define_products()
        objective = self._penalise() if source.soft or source.top is not None else source.objective
        model = FlatModel(
            names=source.names + [""] * (self.num_cols - len(source.names)),
            ranges=source.ranges,
            loose=source.loose,
            rows=algebra.stack(self.blocks),
            conditions=self.conditions,
            objective=objective if source.has_objective else None,
        )
        origins = np.concatenate(self.origins).astype(np.int64)
        if source.defining:
            origins[np.isin(origins, list(source.defining))] = DEFINITION
        return Linear(model, origins)

    def _helpers(self, count: int) -> Indices:
        self.num_cols += count
        return np.arange(self.num_cols - count, self.num_cols)

    def _emit(self, rows: Rows, origins: Indices | int) -> None:
        self.blocks.append(rows)
        self.num_rows += len(rows)
        self.origins.append(np.broadcast_to(origins, len(rows)))

    def _only_if(self, rows: Rows, literals: Indices) -> Rows:
        lower, upper = self.source.whole_bounds
        padding = (0, self.num_cols - len(lower))
        upper = np.pad(upper, padding, constant_values=1)
        return algebra.only_if(rows, literals, np.pad(lower, padding), upper)

    def _is_loose(self, rows: Rows) -> NDArray[np.bool_]:
        loose = np.isin(rows.cols, list(self.source.loose))
        return np.bincount(algebra.owners(rows)[loose], minlength=len(rows)) > 0

    def _emit_if(self, rows: Rows, literals: Indices, origins: Indices) -> None:
        if self.source.loose and (is_loose := self._is_loose(rows)).any():
            kept, rest = np.flatnonzero(is_loose), np.flatnonzero(~is_loose)
            self.conditions.update(enumerate(literals[kept].tolist(), self.num_rows))
            self._emit(take(rows, kept), origins[kept])
            rows, literals, origins = take(rows, rest), literals[rest], origins[rest]
        self._emit(self._only_if(rows, literals), origins)

    def _either(self, literals: Indices, origins: Indices) -> tuple[Indices, Indices]:
        """Two new literals for each of these, of which one at least is true where that is."""
        first, second = self._helpers(len(literals)), self._helpers(len(literals))
        count = len(literals)
        cols = np.stack([first, second], axis=1).ravel().astype(np.int32)
        ones, starts = np.ones(2 * count, np.int64), np.arange(0, 2 * count + 1, 2)
        clauses = Rows(starts, cols, ones, ones[:count], np.zeros(count, np.bool_))
        self._emit(self._only_if(clauses, literals), origins)
        return first, second

    def _enforce(
        self, which: Indices, literals: Indices | None, truth: bool, is_stated: bool = False
    ) -> None:
        """Where its literal is true, or always, each of these rows must be true, or false. A row
        with a literal only defines that, unless it `is_stated` so."""
        if not len(which):
            return
        rows = tops = take(self.source.rows, which)
        if spans := self.source.spans:
            tops = raised(rows, [spans.get(row, 0) for row in which.tolist()])
        origins = which if literals is None or is_stated else np.full(len(which), DEFINITION)
        holds = self.unequal[which] != truth
        either, both = np.flatnonzero(~holds & rows.equal), np.flatnonzero(holds & rows.equal)
        above, below = np.flatnonzero(holds), np.flatnonzero(~holds & ~rows.equal)
        for part, block in (
            (above, at_least(take(rows, above))),
            (both, at_most(take(tops, both))),
            (below, at_most(take(rows, below), 1)),
        ):
            if literals is None:
                self._emit(block, origins[part])
            else:
                self._emit_if(block, literals[part], origins[part])
        if literals is None:
            sides = self._helpers(len(either))
            other_sides = ~sides
        else:
            sides, other_sides = self._either(literals[either], origins[either])
        self._emit_if(at_least(take(tops, either), 1), sides, origins[either])
        self._emit_if(at_most(take(rows, either), 1), other_sides, origins[either])

    def _define_products(self) -> None:
        """A clause for each factor, since their sum would give a weaker LP."""
        products, cols = self.source.products, self.source.product_cols
        if not len(products):
            return
        factors = algebra.units(products.cols, np.maximum(products.coefs, 0))
        factors = at_least(
            Rows(factors.starts, factors.cols, products.coefs, factors.rhs, factors.equal)
        )
        self._emit(self._only_if(factors, np.repeat(cols, np.diff(products.starts))), DEFINITION)
        self._emit(self._only_if(at_most(products, 1), ~cols), DEFINITION)

    def _penalise(self) -> Objective:
        """The objective with the cost of the soft rows in it."""
        source = self.source
        stated = source.objective or Objective.of({}, 0, False)
        scale = math.lcm(stated.scale, *{weight.denominator for weight in source.soft.values()})
        weights = np.array([int(weight * scale) for weight in source.soft.values()], object)
        costs, constant = self._relax(np.array(list(source.soft), np.int64), weights)
        if source.top is not None and weights.sum() >= source.top * scale:
            terms = dict(enumerate(costs.tolist()))
            limit = Rows.of([(terms, math.ceil(source.top * scale) - constant, False)])
            self._emit(at_most(limit, 1), len(source.rows))
        sign, factor = -1 if stated.maximise else 1, scale // stated.scale
        costs *= sign
        costs[stated.cols] += stated.coefs.astype(object) * factor
        cols = np.flatnonzero(costs).astype(np.int32)
        offset = stated.offset * factor + sign * constant
        return Objective(cols, fit(costs[cols]), offset, scale, stated.maximise)

    def _relax(self, soft: Indices, weights: Integers) -> tuple[Integers, int]:
        """Lets the soft rows break. Returns their cost: one for each column, and a constant."""
        rows = self.source.rows
        lower, upper = self.source.whole_bounds
        # A row on one binary column needs no helper: its cost is linear in that column.
        direct = (np.diff(rows.starts)[soft] == 1) & ~self.spanned[soft]
        conditional = np.isin(soft, list(self.source.conditions))
        direct &= ~conditional
        cols = rows.cols[rows.starts[soft[direct]]]
        is_whole = ~self.source.real[cols] & ~np.isin(cols, list(self.source.loose))
        direct[direct] = is_whole & (lower[cols] == 0) & (upper[cols] == 1)
        plain, literals = (
            ~direct & ~conditional,
            [self.source.conditions[r] for r in soft[conditional]],
        )
        helpers = self._helpers(int(np.count_nonzero(plain)))
        self._enforce(soft[plain], ~helpers, True)
        paid, kept = self._either(np.array(literals, np.int64), np.full(len(literals), DEFINITION))
        self._enforce(soft[conditional], kept, True)
        costs = np.zeros(self.num_cols, object)
        costs[helpers], costs[paid] = weights[plain], weights[conditional]
        singles, unequal = take(rows, soft[direct]), self.unequal[soft[direct]]
        at_zero, at_one = (
            np.where(algebra.holds(singles, np.full_like(lower, v)) == unequal, weights[direct], 0)
            for v in (0, 1)
        )
        np.add.at(costs, singles.cols, at_one - at_zero)
        return costs, int(at_zero.sum())

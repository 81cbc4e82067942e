"""What a solution says about each row and column: slacks, violations, duals and reduced costs."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number, magnitude, quotient
from pbo.core.problem import Numbers, Rows, as_array
from pbo.model.bounds.relaxed import costs_of, exact_lp
from pbo.model.flat import FlatModel, whole_row
from pbo.system.imports import preload

#: By column and then by row, as an `LpResult` has them.
Prices = Mapping[int, Any]


class Sensitivity:
    """Everything is exact, and in the units in which the model was written."""

    def __init__(
        self, model: FlatModel, solution: Mapping[str, Number], prices: Prices | None
    ) -> None:
        """`prices` are those of a plain LP, if its solve has left them."""
        self._known = prices
        self._is_relaxed = model.unrelaxed is not None
        self._model = model = model.unrelaxed or model
        self._values = model.point({col: solution[name] for name, col in model.columns.items()})

    def slack(self, row: int) -> Number:
        """How far the left side may move before the row binds. It is negative if that is missed."""
        model = self._model
        if model.relation(row) == "!=":
            raise ValueError(f"{model.row_name(row)} is a row with !=, which has no slack")
        slack = model.excess(row, self._values)
        if model.rows.equal[row]:
            slack = min(slack, model.spans.get(row, 0) - slack, 0)
        if slack < 0 and -slack <= model.leeway.get(row, 0):
            return 0
        return quotient(slack, model.scales.get(row, 1))

    def violations(self) -> dict[str, Number]:
        """Of the relaxed rows if there are any, or else of the soft ones. A `!=` is missed by 1."""
        model, found = self._model, dict[str, Number]()
        for row in model.missed(self._values) if model.soft or self._is_relaxed else ():
            if (row in model.soft) != self._is_relaxed:
                amount = 1 if model.relation(row) == "!=" else magnitude(self.slack(row))
                name = model.row_name(row)
                found[name] = quotient(found.get(name, 0) + amount, 1)
        return found

    def dual(self, row: int) -> Number:
        model = self._model
        scale = model.scales.get(row, 1) * (-1 if model.relation(row) in ("<=", "<") else 1)
        return self._as_objective(self._prices[0].get(row, 0) * scale)

    def reduced_cost(self, col: int) -> Number:
        return self._as_objective(self._prices[1].get(col, 0))

    def _as_objective(self, cost: Number) -> Number:
        objective = self._model.objective
        scale = 1 if objective is None else objective.scale
        return quotient(-cost if self._model.maximise else cost, scale)

    @cached_property
    def _prices(self) -> tuple[dict[int, Number], dict[int, Number]]:
        """The duals by row and the reduced costs by column, with the integers fixed."""
        model = self._model
        if self._is_relaxed:
            raise ValueError("a relaxed solution has no duals: solve a feasible model for those")
        if not model.continuous:
            return {}, dict(enumerate(costs_of(model).tolist()))
        preload("pbo.lp.exact")
        from pbo.lp.rational import to_number

        size = len(model.names)
        known, every_row = self._known, np.arange(len(model.rows))
        active, found = self._solve_fixed() if known is None else (every_row, known)
        prices = {var: to_number(price) for var, price in found.items() if var < size + len(active)}
        duals = {int(active[var - size]): price for var, price in prices.items() if var >= size}
        return duals, {var: price for var, price in prices.items() if var < size}

    def _solve_fixed(self) -> tuple[algebra.Indices, Prices]:
        """The first rows of the LP with the integers fixed, and its prices.

        A helper's bounds and big-Ms come from the user's bounds, and could take their prices. So
        it is left free, with only the rows that say what it is near this solution.
        """
        model, values = self._model, self._values
        is_free = np.isin(np.arange(len(values)), list(model.continuous))
        lower, upper = (np.where(is_free, side, values) for side in model.stated_bounds)
        sides = sorted({each for each in model.defining.values() if each[1] and is_free[each[0]]})
        for col, _ in sides:
            lower[col], upper[col] = -math.inf, math.inf
        restated = {side for side in sides if model.helpers[side[0]].kind != "piecewise"}
        active = (
            np.bincount(algebra.owners(model.rows), is_free[model.rows.cols], len(model.rows)) > 0
        )
        active[model.missed(values)] = False
        active[[row for row, side in model.defining.items() if side in restated]] = False
        for row, lit in model.conditions.items():
            active[row] &= values[max(lit, ~lit)] == (lit >= 0)
        kept = np.flatnonzero(active)
        local = Rows.of(row for side in sorted(restated) for row in self._local_rows(*side))
        rows = self._balanced(algebra.take(model.rows, kept), kept)
        result = exact_lp(algebra.stack([rows, local]), lower, upper, costs_of(model)).solve()
        if result.status.name != "OPTIMAL":
            raise ValueError("there are no duals: the objective has no bound")
        return kept, result.reduced_costs

    def _local_rows(self, col: int, sign: int) -> Iterator[tuple[dict[int, int], int, bool]]:
        """That a maximum or a product is at least (1), or at most (-1), what it stands for."""
        helper = self._model.helpers[col]
        forms = helper.forms
        if helper.kind == "product":
            forms = (forms[1].times(forms[0].value(self._values.item)),)
        elif sign < 0:
            forms = (max(forms, key=lambda form: form.value(self._values.item)),)
        for form in forms:
            terms = dict(form.times(-sign).terms) | {col: sign}
            yield *whole_row(terms, ">=", sign * form.constant)[:2], False

    def _balanced(self, rows: Rows, active: algebra.Indices) -> Rows:
        """With each right side moved by the leeway that the solution takes."""
        model = self._model
        if not model.leeway:
            return rows
        moves: list[Number] = [0] * len(rows)
        for place, row in enumerate(active.tolist()):
            excess = model.excess(row, self._values) if row in model.leeway else 0
            moves[place] = excess if rows.equal[place] else min(excess, 0)
        sides: Numbers = rows.rhs.astype(object) + np.array(moves, object)
        return replace(rows, rhs=as_array(sides.tolist()))

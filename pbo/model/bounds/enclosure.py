"""Bounds on the columns of a scaled model, from rows, dual arguments, rays, vertices and the LP."""

import math
from copy import copy
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pbo.core import algebra
from pbo.core.decimals import Number
from pbo.core.problem import Integers, Numbers, Rows, fit, integers
from pbo.model.bounds.propagation import cap, propagate
from pbo.model.bounds.rays import whole_ray
from pbo.model.bounds.relaxed import (
    costs_of,
    exact_lp,
    finite_bounds,
    hard_rows,
    inequalities,
    least,
)
from pbo.model.editing import without_rows
from pbo.model.flat import MAX_BOUND, FlatModel, StatedDomain
from pbo.model.implied.steps import Grid
from pbo.system.imports import preload

#: What bounds must not lose: every optimum, an assignment of the integers, or any solution.
Keep = Literal["optimum", "assignments", "solutions"]

_DUAL_ROUNDS = 20
_MAX_RAYS = 10


class Enclosure:
    """Invariant: for each solution that costs less than the limit, if there is a limit, one that
    is at least as good lies within `lower` and `upper`. A missing bound is None.

    To keep assignments, that one differs only in the implied columns.
    """

    def __init__(self, model: FlatModel, grid: Grid, wide: list[int], keep: Keep) -> None:
        """Only the bounds of the `wide` columns move, and only those may be missing."""
        self.model, self.wide, self.keep = model, wide, keep
        self._most_cost: int | None = None
        self._grid = grid
        self.lower, self.upper = finite_bounds(model)
        self.is_empty = False
        #: A lower bound on `costs @ x`, once one is known.
        self.floor: Number | float = -math.inf
        #: The arguments that have given a missing bound, by name.
        self.arguments: set[str] = set()
        self._is_wide = np.zeros(len(model.names), np.bool_)
        self._is_wide[wide] = True
        self._narrow = [fit(np.where(self._is_wide, 0, side)) for side in model.stated_bounds]
        self.costs = costs_of(model)
        self._rows = hard_rows(model)
        sides = inequalities(self._rows)
        self._propagated = self._folded(sides, best=True)
        self._guards = self._folded(algebra.stack([sides, _conditional_rows(model)]), best=False)
        self.has_real_cost = bool(self.costs[model.real].any())
        self.pin_unused()

    def _folded(self, rows: Rows, best: bool) -> Rows:
        """The rows in the wide columns, the others being at the bounds that suit best or worst."""
        wide = self._is_wide[rows.cols]
        lower, upper = self._narrow
        ends = np.where((rows.coefs > 0) == best, upper[rows.cols], lower[rows.cols])
        rhs = fit(rows.rhs - algebra.row_sums(rows, algebra.times(rows.coefs, ends)))
        folded = replace(algebra.only(rows, wide), rhs=rhs)
        return algebra.take(
            folded, np.flatnonzero((np.diff(folded.starts) > 0) | (best & (rhs > 0)))
        )

    @property
    def _movable(self) -> NDArray[np.bool_]:
        """The columns in which a solution may be changed."""
        movable = self._is_wide & (self.keep != "solutions")
        if self.keep == "assignments":
            movable &= np.isin(np.arange(len(movable)), list(self.model.implied))
        return movable

    def pin_unused(self) -> None:
        """Nothing depends on such a column, so any one value will do."""
        if self.keep == "solutions":
            return
        used = self.costs != 0
        used[self.model.rows.cols] = True
        for col in np.flatnonzero(self._is_wide & ~used).tolist():
            low, high = self.lower[col], self.upper[col]
            if low is None or high is None:
                self.lower[col] = self.upper[col] = max(low or 0, 0) + min(high or 0, 0)

    def copy(self) -> "Enclosure":
        other = copy(self)
        other.lower, other.upper = list(self.lower), list(self.upper)
        other.arguments = set(self.arguments)
        return other

    @property
    def open(self) -> list[int]:
        """The columns that lack a bound."""
        lower, upper = self.lower, self.upper
        return (
            [] if self.is_empty else [c for c in self.wide if lower[c] is None or upper[c] is None]
        )

    @property
    def limits(self) -> tuple[Numbers, Numbers]:
        """The bounds, with infinities."""
        lower = [-math.inf if bound is None else bound for bound in self.lower]
        upper = [math.inf if bound is None else bound for bound in self.upper]
        return np.array(lower, object), np.array(upper, object)

    def bounded_model(self) -> FlatModel:
        """The model within these bounds, of which none may be missing."""
        ranges, rows = dict(self.model.ranges), self.model.rows
        for col in self.wide:
            low, high = self.lower[col], self.upper[col]
            if low is None or high is None:
                assert self.is_empty
                low = high = low or high or 0
            ranges[col] = low, high
            if low == 0 and high == 1:
                del ranges[col]
        if self.is_empty:
            rows = algebra.stack([rows, Rows.of([({}, 1, False)])])
        return replace(self.model, ranges=ranges, loose={}, rows=rows)

    def restrict(self, rows: Rows) -> None:
        """Adds inequalities that every solution of interest meets."""
        self._rows = algebra.stack([self._rows, rows])
        self._propagated = algebra.stack([self._propagated, self._folded(rows, best=True)])

    def limit_cost(self, most: int) -> None:
        self._most_cost = most
        self.restrict(self._cost_row(most))

    def _cost_row(self, most: int) -> Rows:
        cols = np.flatnonzero(self.costs).astype(np.int32)
        starts, equal = np.array([0, len(cols)]), np.zeros(1, np.bool_)
        return Rows(starts, cols, -self.costs[cols], integers([-most]), equal)

    def raise_floor(self, with_lp: bool) -> None:
        cols = np.flatnonzero(self.costs).tolist()
        terms = list(zip(cols, self.costs[cols].tolist(), strict=True))
        ends = [(cost, (self.lower if cost > 0 else self.upper)[col]) for col, cost in terms]
        if all(end is not None for _, end in ends):
            self.floor = max(self.floor, sum(cost * (end or 0) for cost, end in ends))
        if with_lp and not self.is_empty:
            bound = least(exact_lp(self._rows, *self.limits, self.costs))
            self.is_empty = bound == math.inf
            is_exact = isinstance(bound, float) or self.has_real_cost
            self.floor = max(self.floor, bound if is_exact else math.ceil(bound))

    def _missing(self) -> int:
        return self.lower.count(None) + self.upper.count(None)

    def propagate(self, argument: str = "rows", most: int = MAX_BOUND) -> None:
        before = self._missing()
        self.is_empty = self.is_empty or not propagate(
            self._propagated, self.lower, self.upper, self.model.real, most
        )
        if self.is_empty or self._missing() < before:
            self.arguments.add(argument)

    def argue_dually(self) -> None:
        movable = self._movable
        falling, rising = (
            np.flatnonzero(movable & fits).tolist() for fits in (self.costs >= 0, self.costs <= 0)
        )
        for _ in range(_DUAL_ROUNDS):
            if self.is_empty:
                return
            gained = cap(self._guards, self.lower, self.upper, falling, True)
            gained += cap(self._guards, self.lower, self.upper, rising, False)
            if not gained:
                return
            self.arguments.add("dual")
            self.propagate("dual")
            if not self.open:
                return

    def bound_by_shifts(self) -> None:
        """Along a whole direction that changes no row and no cost, a solution can be shifted until
        one free column is within a period of 0. Free times or potentials have such directions."""
        movable, real = self._movable, self.model.real
        free = [
            c for c in self.open if self.lower[c] is None and self.upper[c] is None and movable[c]
        ]
        if len(free) < 2:
            return
        preload("pbo.lp.rational")
        from pbo.lp.rational import Factor, SparseMatrix

        rows, size = algebra.stack([self.model.rows, self._cost_row(0)]), len(real)
        rows = algebra.only(rows, np.isin(rows.cols, free))
        matrix = SparseMatrix(
            rows := algebra.take(rows, np.flatnonzero(np.diff(rows.starts))), size
        )
        factor = Factor(matrix, [*free, *range(size, size + len(rows))], with_dense=False)
        # The bounds of a total must follow from the others', or a vertex might break them.
        for col in sorted(
            {line for line in factor.dependent if line < size} - self._grid.totals.keys()
        ):
            periods = []
            if not real[free].all():
                own = algebra.only(rows, rows.cols == col)
                sides = dict(
                    zip((size + algebra.owners(own)).tolist(), own.coefs.tolist(), strict=True)
                )
                periods = [
                    int(v.denominator)
                    for c, v in factor.solve(sides, False).items()
                    if v and not real[c]
                ]
            if (period := math.lcm(*periods)) <= MAX_BOUND:
                self.lower[col], self.upper[col] = 0, period - (not real[col] or not periods)
                self.arguments.add("shift")
        self.propagate("shift")

    def bound_by_rays(self, rays: int = _MAX_RAYS) -> None:
        """A row or a bound that a ray of no cost leads away from can be left out: far enough along
        the ray, it holds again. What is left has bounds, and those say how far is enough."""
        self.bound_by_shifts()
        self.bound_by_lp()
        if not self.open or not rays or (ray := self._free_ray()) is None:
            return
        model, rates = self.model, self.model.rows.activities(ray)
        lower, upper = self.limits
        lower[ray > 0], upper[ray < 0] = -math.inf, math.inf
        loose = {col: StatedDomain(lower[col], upper[col], True) for col in self.wide}
        rest = replace(without_rows(model, np.flatnonzero(rates).tolist()), loose=loose)
        inner = Enclosure(rest, Grid({}, {}, []), self.wide, self.keep)
        if self._most_cost is not None:
            inner.limit_cost(self._most_cost)
        inner.propagate()
        inner.bound_by_rays(rays - 1)
        self.is_empty = inner.is_empty
        if inner.open or inner.is_empty:
            return
        lows, highs = (np.array(side, object) for side in (inner.lower, inner.upper))
        rows = algebra.take(model.rows, np.flatnonzero(rates))
        worst = algebra.row_sums(
            rows, rows.coefs * np.where(rows.coefs > 0, lows[rows.cols], highs[rows.cols])
        )
        lacks = list(zip((rows.rhs - worst).tolist(), rates[rates != 0].tolist(), strict=True))
        for col in np.flatnonzero(ray).tolist():
            if (near := (self.lower if ray[col] > 0 else self.upper)[col]) is not None:
                lacks.append((near - (lows if ray[col] > 0 else highs)[col], int(ray[col])))
        step = ray.astype(object) * max([0, *(-(-lack // rate) for lack, rate in lacks)])
        for col in self.open:
            if self.lower[col] is None:
                self.lower[col] = lows[col] + step[col]
            if self.upper[col] is None:
                self.upper[col] = highs[col] + step[col]
        self.arguments.add("ray")

    def _free_ray(self) -> Integers | None:
        """One that changes no cost, and leads away from as much as it can."""
        model, (lower, upper) = self.model, self.limits
        rows = algebra.stack([model.rows, self._cost_row(0)])
        equal = rows.equal.copy()
        equal[[*model.reified, *model.unequal, *model.spans, -1]] = True
        down, up = self._movable & (lower == -math.inf), self._movable & (upper == math.inf)
        gains, sloped = up.astype(object) - down, ~equal[algebra.owners(rows)]
        np.add.at(gains, rows.cols[sloped], rows.coefs[sloped].astype(object))
        return whole_ray(replace(rows, equal=equal), down, up, fit(-gains))

    def bound_by_vertex(self, most: int) -> None:
        """Given a bounded objective, the network's columns may lie at a vertex. Its matrix is
        unimodular, so none is larger than all the right sides and bounds together."""
        cols = sorted(set(self.open).intersection(self._grid.network))
        rows = np.ones(len(self.model.rows), np.bool_)
        rows[list(self._grid.totals.values())] = False
        if cols and self.floor > -math.inf and (system := self._system(cols, np.flatnonzero(rows))):
            matrix, sides, bounds = system
            units = abs(matrix.coefs[matrix.starts[:-1]])
            size = sum((-(-sides // units)).tolist()) + bounds
            self._confine(cols, size, most, "vertex")

    def bound_by_determinants(self) -> None:
        """Given a bounded objective, some optimum is within n + 1 times the largest minor of the
        rows with their right sides (Schrijver 1986, 17.1). That fits for few columns only."""
        cols = self.open
        if not cols or not self._movable[cols].all() or self.floor == -math.inf:
            return
        system = self._system(cols, np.arange(len(self.model.rows)))
        assert system
        matrix, sides, bounds = system
        squares = algebra.times(matrix.coefs, matrix.coefs).astype(object)
        by_col = np.zeros(len(self.lower), object)
        np.add.at(by_col, matrix.cols, squares)
        by_row = sorted(algebra.row_sums(matrix, squares).tolist(), reverse=True)[: len(cols)]
        # Hadamard's inequality. One more on each side covers the strict rows of a negation.
        norms = min(by_row, by_col[by_col > 0].tolist(), key=lambda n: sum(map(math.log, n)))
        if sum(map(math.log, norms)) < 2 * math.log(MAX_BOUND):
            total = sum(sides.tolist()) + len(sides) + sum(self.model.spans.values()) + bounds
            size = (len(cols) + 1) * (math.isqrt(math.prod(norms)) + 1) * max(2 * total, 1)
            self._confine(cols, size, MAX_BOUND, "determinants")

    def _system(
        self, cols: list[int], which: NDArray[np.intp]
    ) -> tuple[Rows, Integers, int] | None:
        """Of those rows, the part in those columns; the most that the rest can make of each right
        side, in size; and the columns' bounds in all. None if the rest lacks a bound."""
        inside = np.zeros(len(self.lower), np.bool_)
        inside[cols] = True
        rows = algebra.take(self.model.rows, which)
        rows = algebra.take(rows, np.unique(algebra.owners(rows)[inside[rows.cols]]))
        rest = algebra.only(rows, ~inside[rows.cols])
        if np.isin(rest.cols, self.open).any():
            return None
        lower, upper = (integers([b or 0 for b in side]) for side in (self.lower, self.upper))
        sides = []
        for low, high in ((lower, upper), (upper, lower)):
            ends = np.where(rest.coefs > 0, low[rest.cols], high[rest.cols])
            sides.append(abs(rest.rhs - algebra.row_sums(rest, algebra.times(rest.coefs, ends))))
        bounds = sum((abs(lower[cols]) + abs(upper[cols])).tolist())
        return algebra.only(rows, inside[rows.cols]), np.maximum(*sides), bounds

    def _confine(self, cols: list[int], size: int, most: int, argument: str) -> None:
        if size > most:
            return
        for col in cols:
            self.lower[col] = -size if self.lower[col] is None else self.lower[col]
            self.upper[col] = size if self.upper[col] is None else self.upper[col]
        self.arguments.add(argument)
        self.propagate(argument)

    def take_stated(self, far: tuple[dict[int, int], dict[int, int]]) -> None:
        """The last resort: the stated lower and upper bounds that lie far out."""
        for bounds, stated in zip((self.lower, self.upper), far, strict=True):
            for col, bound in stated.items():
                if bounds[col] is None:
                    bounds[col] = bound
                    self.arguments.add("stated")
        if "stated" in self.arguments:
            self.propagate("stated", MAX_BOUND**2)

    def bound_by_lp(self) -> None:
        """One LP bounds the sum of the columns that have one bound. A free one needs its own."""
        costs, lp = np.zeros(len(self.lower), np.int64), None
        while cols := self.open:
            signs = {c: 1 if self.lower[c] is None else -1 for c in cols}
            sided = {
                c: s for c, s in signs.items() if (self.lower[c], self.upper[c]) != (None, None)
            }
            terms = sided or {cols[0]: 1}
            costs = np.zeros_like(costs)
            costs[list(terms)] = list(terms.values())
            lp = lp or exact_lp(self._rows, *self.limits, costs)
            lp.set_costs(costs)
            bound, before = least(lp), self._missing()
            if isinstance(bound, float):
                self.is_empty = bound > 0
                return
            rounded = math.floor if self.model.real[list(terms)].any() else math.ceil
            self.restrict(Rows.of([(terms, rounded(bound), False)]))
            self.propagate("lp")
            if self._missing() == before:
                return


def _conditional_rows(model: FlatModel) -> Rows:
    """Inequalities past which a soft, reified, conditional or `!=` row keeps its truth."""
    which = sorted({*model.soft, *model.reified, *model.unequal, *model.conditions})
    rows = algebra.take(model.rows, np.array(which, np.int64))
    tops = algebra.raised(rows, [model.spans.get(row, 0) for row in which])
    return algebra.stack([algebra.at_least(tops, 1), algebra.at_most(rows, 1)])

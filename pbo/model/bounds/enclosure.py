"""Bounds on integer columns, from the rows, dual arguments, shifts, vertices and the LP."""

import math
from copy import copy
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pbo.core.decimals import Number
from pbo.core.problem import Integers, Rows, fit, integers
from pbo.model import algebra
from pbo.model.bounds.elimination import contradict, eliminate
from pbo.model.bounds.propagation import cap, propagate
from pbo.model.bounds.relaxed import costs_of, finite_bounds, hard_rows, inequalities
from pbo.model.flat import MAX_BOUND, FlatModel, Numbers
from pbo.model.implied.steps import Grid
from pbo.system.imports import preload

_DUAL_ROUNDS = 20
_SHIFT_WORK = 50_000
#: The most LPs for one enclosure.
_MAX_LPS = 40


class Enclosure:
    """Invariant: for each solution that costs less than the limit, if there is a limit, one that
    is at least as good lies within `lower` and `upper`. A missing bound is None.

    With `keep_all`, that one differs only in the implied columns.
    """

    def __init__(self, model: FlatModel, grid: Grid, wide: list[int], keep_all: bool) -> None:
        """Only the bounds of the `wide` columns move, and only those may be missing."""
        self.model, self.wide, self.keep_all = model, wide, keep_all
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
        self._pin_unused()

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

    def _pin_unused(self) -> None:
        """Nothing depends on such a column, so any one value will do."""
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
            bound = self._least(self.costs)
            self.is_empty = bound == math.inf
            self.floor = max(self.floor, bound if isinstance(bound, float) else math.ceil(bound))

    def _least(self, costs: Integers) -> Number | float:
        preload("pbo.model.bounds.certificates")
        from pbo.model.bounds.certificates import least

        return least(self._rows, *self.limits, costs)

    def _missing(self) -> int:
        return self.lower.count(None) + self.upper.count(None)

    def propagate(self, argument: str = "rows", most: int = MAX_BOUND) -> None:
        before = self._missing()
        self.is_empty = self.is_empty or not propagate(
            self._propagated, self.lower, self.upper, most
        )
        if self.is_empty or self._missing() < before:
            self.arguments.add(argument)

    def check_equations(self) -> None:
        """Exactly, since no LP in floats sees a contradiction that is only a rounding error."""
        equations = algebra.take(self._rows, np.flatnonzero(self._rows.equal))
        self.is_empty = self.is_empty or contradict(equations)

    def argue_dually(self) -> None:
        movable = self._is_wide.copy()
        if self.keep_all:
            movable &= np.isin(np.arange(len(movable)), list(self.model.implied))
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
        free = [col for col in self.open if self.lower[col] is None and self.upper[col] is None]
        if self.keep_all or len(free) < 2:
            return
        rows = algebra.stack([self.model.rows, self._cost_row(0)])
        rows = algebra.only(rows, np.isin(rows.cols, free))
        rows = replace(rows, rhs=np.zeros(len(rows), np.int64))
        if (solved := eliminate(rows, _SHIFT_WORK)) is None:
            return
        # The bounds of a total must follow from the others', or a vertex might break them.
        periods = dict.fromkeys(set(free) - solved.keys() - self._grid.totals.keys(), 1)
        for form in solved.values():
            for col in form.keys() & periods.keys():
                periods[col] = math.lcm(periods[col], form[col].denominator)
        for col, period in periods.items():
            if period <= MAX_BOUND:
                self.lower[col], self.upper[col] = 0, period - 1
                self.arguments.add("shift")
        self.propagate("shift")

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
        if self.keep_all or not cols or self.floor == -math.inf:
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
        for _ in range(_MAX_LPS):
            if not (cols := self.open):
                return
            signs = {c: 1 if self.lower[c] is None else -1 for c in cols}
            sided = {
                c: s for c, s in signs.items() if (self.lower[c], self.upper[c]) != (None, None)
            }
            terms = sided or {cols[0]: 1}
            costs = np.zeros(len(self.lower), np.int64)
            costs[list(terms)] = list(terms.values())
            bound, before = self._least(costs), self._missing()
            if isinstance(bound, float):
                self.is_empty = bound > 0
                return
            self.restrict(Rows.of([(terms, math.ceil(bound), False)]))
            self.propagate("lp")
            if self._missing() == before:
                return


def _conditional_rows(model: FlatModel) -> Rows:
    """Inequalities past which a soft, reified, conditional or `!=` row keeps its truth."""
    which = sorted({*model.soft, *model.reified, *model.unequal, *model.conditions})
    rows = algebra.take(model.rows, np.array(which, np.int64))
    tops = algebra.raised(rows, [model.spans.get(row, 0) for row in which])
    return algebra.stack([algebra.at_least(tops, 1), algebra.at_most(rows, 1)])

"""The exact LP solver. HiGHS suggests a basis, which is solved in fractions. While that shows a
violation, HiGHS solves the LP again with the violation magnified (iterative refinement: Gleixner,
Steffy and Wolter 2016). Exact pivots are the last resort."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import fmpq

from pbo.core import algebra
from pbo.core.decimals import Number
from pbo.core.domain import Domain
from pbo.core.pace import poll
from pbo.core.problem import Integers, Numbers, Rows
from pbo.core.row import PBRow
from pbo.lp.highs import BASIC, LOWER, Floats, LpStatus, Places, Simplex
from pbo.lp.rational import SparseMatrix, exponent, rational, to_floats, to_number
from pbo.lp.vertex import Vector, Vertex

#: The most rounds of refinement, and the first ones, which magnify both sides at once.
_REFINEMENTS, _JOINT_REFINEMENTS = 40, 3
#: In floats, a bound further out counts as none at first, and no cost is larger.
_FAR = 1e7
#: In floats, a smaller range, such as that of a row's leeway, counts as none.
_TINY = 1e-8
#: The binary logarithms of a typical right side, and of the largest cost, in floats.
_SIDE_BITS, _COST_BITS, _MOST_COST_BITS = 4, 10, 22


@dataclass(frozen=True, eq=False)
class LpResult:
    """OPTIMAL, INFEASIBLE, UNBOUNDED, or CUT_OFF."""

    status: LpStatus
    #: Of the columns and then the rows. Only OPTIMAL and UNBOUNDED have one.
    vertex: Vector
    #: By column, and then by row: on all solutions of the rows these costs equal the LP's, or 0 if
    #: it is INFEASIBLE. Within the bounds they come to `least` or more.
    reduced_costs: dict[int, Any]
    least: Any = 0

    @property
    def value(self) -> Number:
        return to_number(self.least)

    def point(self, size: int) -> Numbers:
        return np.array(list(map(to_number, self.vertex[:size])), object)

    def exclusion(self, domain: Domain, root: Domain, cutoff: Number | None) -> PBRow:
        """Of a domain with nothing below the cutoff: a row over the integers that refutes it, and
        that all solutions below the cutoff meet (a Benders cut)."""
        is_strict, whole = self.status is not LpStatus.INFEASIBLE, root.whole.tolist()
        margin = self.least - (rational(cutoff or 0) if is_strict else 0)
        costs = {v: fmpq(c) for v, c in self.reduced_costs.items() if v < len(whole) and whole[v]}
        ends = [int((domain.lower if c > 0 else domain.upper)[var]) for var, c in costs.items()]
        unit = fmpq(2) ** (40 - max(map(exponent, costs.values()), default=0))
        while True:
            coefs: list[Any] = []
            spare = -margin * unit
            for (var, cost), end in zip(costs.items(), ends, strict=True):
                # Rounding loses nothing on a variable that can move only one way.
                coefs.append(
                    (cost * unit).ceil() if end == root.upper[var] else (cost * unit).floor()
                )
                if coefs[-1] < cost * unit:
                    spare += (cost * unit - coefs[-1]) * (end - int(root.lower[var]))
            if (most := spare.ceil() - 1 if is_strict else spare.floor()) < 0:
                rhs = most + sum(coef * end for coef, end in zip(coefs, ends, strict=True))
                return PBRow(costs.keys(), [-coef for coef in coefs], -rhs)
            unit = fmpq(math.lcm(*(int(cost.q) for cost in costs.values())))


class ExactLp:
    """Minimises over columns whose bounds may be fractions or infinite."""

    def __init__(self, rows: Rows, lower: Numbers, upper: Numbers, costs: Integers) -> None:
        self._rows, self._size = rows, len(costs)
        self._matrix, self._owners = SparseMatrix(rows, len(costs)), algebra.owners(rows)
        sides = _bounds(rows.rhs)
        tops = [side if equal else None for side, equal in zip(sides, rows.equal, strict=True)]
        self._lower, self._upper = _bounds(lower) + sides, _bounds(upper) + tops
        #: In floats, each variable is counted in units of 2 to this power.
        self._shifts = self._geometric_shifts()
        self._entries = self._matrix.floats(
            self._shifts[self._size + self._owners] - self._shifts[rows.cols]
        )
        self._simplex: Simplex | None = None
        self._far, self._float_work = _FAR, 30 * len(rows.cols)
        self._status: LpStatus | None = None
        self.set_costs(costs)

    @property
    def work(self) -> int:
        return self._matrix.work + self._float_work

    def _geometric_shifts(self) -> Integers:
        sizes, cols, owners = self._matrix.exponents(), self._rows.cols, self._owners
        by_col, counts = np.zeros(self._size), np.bincount(cols, minlength=self._size)
        # A column with one entry fits any scale of its row, so it has next to no say in that.
        weights, height = np.where(counts[cols] > 1, 1, 1e-6), len(self._rows)
        totals = np.maximum(np.bincount(owners, weights, height), 1e-6)
        for _ in range(6):
            by_row = np.bincount(owners, weights * (sizes + by_col[cols]), height) / totals
            by_col = np.bincount(cols, by_row[owners] - sizes, self._size) / np.maximum(counts, 1)
        shifts = np.concatenate([by_col, by_row - 1]).round().astype(np.int64)
        # Lower bounds and right sides come first: an upper bound is often far from all values.
        for side in (self._lower, self._upper):
            if typical := [
                exponent(b) - s for b, s in zip(side, shifts.tolist(), strict=True) if b
            ]:
                return shifts + int(np.median(typical)) - _SIDE_BITS
        return shifts

    def set_costs(self, costs: Integers) -> None:
        self._whole_costs, cols = costs, np.flatnonzero(costs)
        self._costs = dict(zip(cols.tolist(), costs[cols].tolist(), strict=True))
        lower, upper = self._float_bounds(math.inf)
        moving = [col for col in self._costs if lower[col] < upper[col]] or self._costs
        sizes = sorted(exponent(self._costs[col]) + int(self._shifts[col]) for col in moving)
        largest, typical = (sizes[-1], sizes[len(sizes) // 2]) if sizes else (0, 0)
        # A few huge penalties must not push the other costs below HiGHS's tolerance.
        self._cost_shift = min(largest - _COST_BITS, max(typical, largest - _MOST_COST_BITS))
        self._status = None
        if self._simplex is not None:
            self._simplex.change_costs(self._float_costs(self._costs, 0)[: self._size])

    def fix(self, cols: list[int], values: list[int]) -> None:
        for col, value in zip(cols, values, strict=True):
            self._lower[col] = self._upper[col] = value
        self._status = None
        if self._simplex is not None:
            floats = to_floats(values, self._shifts[cols])
            self._simplex.change_bounds(len(cols), np.array(cols, np.int32), floats, floats)

    def _float_costs(self, costs: dict[int, Any], magnified: int) -> Floats:
        floats, cols = np.zeros(len(self._shifts)), list(costs)
        shifts = self._cost_shift - magnified - self._shifts[cols]
        floats[cols] = to_floats(list(costs.values()), shifts)
        return floats.clip(-_FAR, _FAR)

    def _float_bounds(self, far: float) -> tuple[Floats, Floats]:
        lower = to_floats(self._lower, self._shifts, -math.inf)
        upper = to_floats(self._upper, self._shifts, math.inf)
        return _within(lower, upper, far)

    def estimate(self, cutoff: Number | None = None) -> bool:
        """Solves in floats. False if the LP seems to have no point below the cutoff."""
        size, rows = self._size, self._rows
        if self._simplex is None:
            lower, upper = self._float_bounds(self._far)
            costs = self._float_costs(self._costs, 0)[:size]
            self._simplex = Simplex(costs, lower[:size], upper[:size], may_be_unbounded=True)
            starts = rows.starts[:-1].astype(np.int32)
            self._simplex.add_rows((lower[size:], upper[size:], starts, rows.cols, self._entries))
        self._status = self._run(self._simplex)
        if self._status is LpStatus.UNBOUNDED and self._far < math.inf:
            self._simplex, self._far = None, math.inf
            return self.estimate(cutoff)
        if self._status is not LpStatus.OPTIMAL or cutoff is None:
            return self._status is not LpStatus.INFEASIBLE
        [most] = to_floats([rational(cutoff)], np.array([self._cost_shift]))
        return bool(self._simplex.value() < most + 1e-9 * abs(most) + 1e-6)

    def _run(self, simplex: Simplex) -> LpStatus:
        status, pivots = simplex.run_to_the_end()
        lines, nonzeros = len(self._shifts), len(self._rows.cols)
        self._float_work += 40_000 + 120 * lines + 6 * nonzeros
        self._float_work += pivots * (1500 + 50 * math.isqrt(lines))
        poll()
        return status

    def solve(self, cutoff: Number | None = None, places: Places | None = None) -> LpResult:
        """It may stop at a bound that reaches the cutoff. `places` is a basis to start from."""
        ray: Floats = np.empty(0)
        if places is None:
            if self._status is None:
                self.estimate()
            if self._status is LpStatus.UNBOUNDED and (result := self._unbounded()):
                return result
            assert self._simplex is not None
            places = self._simplex.places()
            ray = self._simplex.ray() if self._status is LpStatus.INFEASIBLE else ray
        self._magnified, refinements = (0, 0), _REFINEMENTS
        vertex = Vertex(self._matrix, self._lower, self._upper, places)
        while True:
            poll()
            self._float_work += 300 * len(places)
            try:
                reduced = vertex.reduced_costs(self._costs)
            except ZeroDivisionError:
                vertex.mend()
                continue
            least = vertex.least(reduced)
            if cutoff is not None and least is not None and least >= rational(cutoff):
                return LpResult(LpStatus.CUT_OFF, [], reduced, least)
            improving = vertex.improving(reduced)
            if not vertex.broken and not improving:
                return LpResult(LpStatus.OPTIMAL, vertex.point, reduced, least)
            if farkas := self._farkas(vertex, ray, of_all=refinements <= 0):
                return LpResult(LpStatus.INFEASIBLE, [], farkas, vertex.least(farkas))
            if refinements > 0:
                one_side = refinements <= _REFINEMENTS - _JOINT_REFINEMENTS and refinements % 4 > 0
                places, ray = self._refined(vertex, reduced, improving, one_side)
                is_stuck = (places == vertex.places).all() and not len(ray) and not one_side
                refinements = 0 if is_stuck else refinements - 1
            elif vertex.pivot(reduced):
                places, ray = vertex.places, np.empty(0)
            else:
                return LpResult(LpStatus.UNBOUNDED, vertex.point, {})
            vertex = Vertex(self._matrix, self._lower, self._upper, places)

    def _farkas(self, vertex: Vertex, ray: Floats, of_all: bool) -> dict[int, Any] | None:
        """From the tableau row that HiGHS's ray stands for, or from those of all violations."""
        broken, found = list(vertex.broken), None
        if broken and len(ray) == len(self._rows):
            entries = np.bincount(self._rows.cols, self._entries * ray[self._owners], self._size)
            found = vertex.farkas([broken[np.abs(np.append(entries, ray)[broken]).argmax()]])
        return found or (vertex.farkas(broken) if broken and of_all else None)

    def _refined(
        self, vertex: Vertex, reduced: dict[int, Any], improving: list[int], one_side: bool
    ) -> tuple[Places, Floats]:
        """The basis, and any Farkas ray, of the LP with the vertex as its origin and the reduced
        costs as its costs, each magnified until its largest violation is about 1.

        Magnifying hides far bounds and large costs, so mending one side may spoil the other. With
        `one_side`, only the violated bounds are magnified or, if there are none, the costs.
        """
        size, count, shifts = self._size, len(self._rows), self._shifts.tolist()
        primal = (shifts[var] - exponent(by) for var, by in vertex.broken.items())
        dual = (self._cost_shift - shifts[var] - exponent(reduced[var]) for var in improving)
        self._magnified = (
            min(primal, default=self._magnified[0]),
            min(dual, default=self._magnified[1]),
        )
        if one_side:
            self._magnified = (self._magnified[0], 0) if vertex.broken else (0, self._magnified[1])
        ends = [
            to_floats(
                [None if b is None else b - at for b, at in zip(side, vertex.point, strict=True)],
                self._shifts - max(0, self._magnified[0]),
                missing,
            )
            for side, missing in ((self._lower, -math.inf), (self._upper, math.inf))
        ]
        lower, upper = _within(ends[0], ends[1], _FAR if self._magnified[0] > 0 else math.inf)
        costs = self._float_costs(reduced, max(0, self._magnified[1]))
        # Each row gets a column for its left side, which can then have a cost.
        simplex = Simplex(costs, lower, upper, may_be_unbounded=True)
        rows, zeros, own = self._rows, np.zeros(count), np.arange(size, size + count)
        starts = (rows.starts[:-1] + own - size).astype(np.int32)
        cols = np.insert(rows.cols, rows.starts[1:], own)
        simplex.add_rows(
            (zeros, zeros, starts, cols, np.insert(self._entries, rows.starts[1:], -1))
        )
        simplex.start_from(np.append(vertex.places, np.full(count, LOWER)))
        status = self._run(simplex)
        places = simplex.places()
        places[own[places[size + count :] == BASIC]] = BASIC
        return places[: size + count], simplex.ray() if status is LpStatus.INFEASIBLE else zeros[:0]

    def _unbounded(self) -> LpResult | None:
        """None if floats were wrong that there is a ray."""
        size, costs = self._size, self._whole_costs
        down, up = (np.array([b is None for b in s[:size]]) for s in (self._lower, self._upper))
        if improving_ray(self._rows, down, up, costs) is None:
            return None
        self.set_costs(costs * 0)
        result = self.solve()
        self.set_costs(costs)
        is_feasible = result.status is LpStatus.OPTIMAL
        return replace(result, status=LpStatus.UNBOUNDED) if is_feasible else result


def improving_ray(rows: Rows, down: Numbers, up: Numbers, costs: Integers) -> Numbers | None:
    """A direction in which the cost falls and no row comes nearer to its side. Only the columns of
    the mask `down` may fall, and only those of `up` rise."""
    cone = replace(algebra.only(rows, (down | up)[rows.cols]), rhs=np.zeros(len(rows), np.int64))
    cone = algebra.take(cone, np.flatnonzero(np.diff(cone.starts)))
    result = ExactLp(cone, -down.astype(np.int64), up.astype(np.int64), costs * (down | up)).solve(
        0
    )
    return result.point(len(costs)) if result.status is LpStatus.OPTIMAL else None


def _bounds(numbers: Numbers) -> Vector:
    if numbers.dtype != object:
        return list(numbers.tolist())
    return [None if isinstance(number, float) else rational(number) for number in numbers.tolist()]


def _within(lower: Floats, upper: Floats, far: float) -> tuple[Floats, Floats]:
    """Less the bounds that lie further out, and with none that HiGHS would refuse. A variable with
    a tiny range is fixed: in the basis, it would give its cost, which may be huge, to the duals."""
    upper = np.where(upper < lower + _TINY, lower, upper)
    is_far = lower < upper
    lower = np.where(is_far & (lower < -far), -math.inf, lower.clip(max=1e19))
    return lower, np.where(is_far & (upper > far), math.inf, upper.clip(min=-1e19))

"""Continuous columns that are integers in effect (implied integers), and the step of each.

Once the integer columns are fixed, the rest is an LP. If its matrix is totally unimodular after
scaling, it has an optimum at which each column is a multiple of a step that the data give.
Otherwise, or if the steps are fine, the columns are real, and a step is merely their unit.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pbo.core import algebra
from pbo.core.pace import poll
from pbo.core.problem import Rows
from pbo.errors import InputError, quoted
from pbo.model.bounds.relaxed import costs_of
from pbo.model.flat import FlatModel
from pbo.model.implied.unimodular import MatrixGraph

_NAMED_ROWS = 6
#: A number as its numerator and denominator, in lowest terms: far quicker than a `Fraction`.
Ratio = tuple[int, int]
_ONE = 1, 1
#: The largest common denominator of steps that helps a search, and that a proof can cope with.
COARSE, _FINEST = 10**4, 10**2000
#: The decimal places of a real column's unit. Propagation rounds its bounds to that unit.
_PLACES = range(3, 7)


@dataclass(frozen=True)
class Grid:
    #: Of each continuous column.
    steps: dict[int, Ratio]
    #: The columns that are set aside as the value of a row, and those rows. Each row may be taken
    #: as an equation, and the other rows are totally unimodular in the columns of `network`.
    totals: dict[int, int]
    network: list[int]
    real: frozenset[int] = frozenset()


class _NoGridError(Exception):
    """With the column and the rows that are in the way, or with nothing if steps are too fine."""


def grid_of(model: FlatModel, finest: int | None) -> Grid:
    """With implied integers if their steps have a denominator up to `finest`. For None, any will
    do, and there being none raises `InputError`."""
    try:
        return _Analysis(model, finest or _FINEST).run() if finest != 0 else _real_grid(model)
    except _NoGridError as error:
        if finest is None:
            raise _refusal(model, *error.args) from None
        return _real_grid(model)


def _real_grid(model: FlatModel) -> Grid:
    """One unit for all, which keeps the coefficients of a flow alike."""
    domains = {col: model.loose[col] for col in model.continuous}
    fixed = {
        col: abs(Fraction(each.lower or 1)).as_integer_ratio()
        for col, each in domains.items()
        if each.lower == each.upper
    }
    ends = {end for each in set(domains.values()) for end in each[:2] if not isinstance(end, float)}
    bottoms = {end.denominator for end in ends if not 10 ** _PLACES[-1] % end.denominator}
    unit = next(10**k for k in _PLACES if not any(10**k % bottom for bottom in bottoms))
    return Grid(dict.fromkeys(domains, (1, unit)) | fixed, {}, [], model.continuous - fixed.keys())


class _Analysis:
    def __init__(self, model: FlatModel, finest: int) -> None:
        self._finest = finest
        self.model, self.rows = model, model.rows
        self.steps: dict[int, Ratio] = {}
        self.totals: dict[int, int] = {}
        #: The continuous columns that have no step yet and are no totals.
        self.open = np.zeros(len(model.names), np.bool_)
        self.open[list(model.continuous)] = True
        self.hard = np.ones(len(model.rows), np.bool_)
        self.hard[[*model.soft, *model.conditions]] = False
        self.owners = algebra.owners(model.rows)

    def run(self) -> Grid:
        if not self.model.continuous:
            return Grid({}, {}, [])
        lower, upper = self.model.stated_bounds
        for col in np.flatnonzero(self.open & (lower == upper)).tolist():
            self._settle(col, self._gcd([lower[col].as_integer_ratio()]))
        self._settle_defined()
        self._set_totals_aside()
        network = np.flatnonzero(self.open).tolist()
        self._settle_network(network)
        for col, row in reversed(self.totals.items()):
            self._settle(col, self._step_from(row, col))
        self._gcd(set(self.steps.values()))  # the rows and the objective get a common denominator
        return Grid(self.steps, self.totals, network)

    def _gcd(self, numbers: Collection[Ratio], divisor: Ratio = _ONE) -> Ratio:
        """The largest number of which all are multiples once they are divided, or 1 for zeros."""
        top, bottom = 0, 1
        for own_top, own_bottom in numbers:
            own_top, own_bottom = own_top * divisor[1], own_bottom * divisor[0]
            common = math.gcd(own_top, own_bottom)
            top, bottom = math.gcd(top, own_top // common), math.lcm(bottom, own_bottom // common)
            if bottom > self._finest:
                raise _NoGridError
        poll()
        return (top, bottom) if top else _ONE

    def _settle(self, col: int, step: Ratio) -> None:
        self.steps[col], self.open[col] = step, False

    def _terms(self, row: int) -> dict[int, int]:
        span = slice(self.rows.starts[row], self.rows.starts[row + 1])
        return dict(zip(self.rows.cols[span].tolist(), self.rows.coefs[span].tolist(), strict=True))

    @cached_property
    def _rows_of(self) -> dict[int, list[int]]:
        entries = np.flatnonzero(self.open[self.rows.cols])
        found = defaultdict(list)
        cols, rows = self.rows.cols[entries].tolist(), self.owners[entries].tolist()
        for col, row in zip(cols, rows, strict=True):
            found[col].append(row)
        return found

    def _step_from(self, row: int, col: int) -> Ratio:
        """Of a column that an equation gives in terms of columns with steps."""
        terms, parts = self._terms(row), [(int(self.rows.rhs[row]), 1)]
        own = abs(terms.pop(col))
        for other, coef in terms.items():
            top, bottom = self.steps.get(other, _ONE)
            parts.append((coef * top, bottom))
        return self._gcd(parts, (own, 1))

    def _settle_defined(self) -> None:
        """A column that is alone in an equation is fixed along with the integers."""
        counts = np.bincount(self.owners[self.open[self.rows.cols]], minlength=len(self.rows))
        defining = self.hard & self.rows.equal
        queue = np.flatnonzero(defining & (counts == 1)).tolist()
        left = np.where(defining, counts, 0).tolist()
        for row in queue:
            if left[row] != 1:
                continue
            cols = self.rows.cols[self.rows.starts[row] : self.rows.starts[row + 1]]
            col = int(cols[self.open[cols].argmax()])
            for other in self._rows_of[col]:
                left[other] -= 1
                if left[other] == 1:
                    queue.append(other)
            self._settle(col, self._step_from(row, col))

    def _set_totals_aside(self) -> None:
        """A column of one row, whose bounds that row implies, leaves the row no say in the rest.

        If it alone has a cost, the best values of the rest also meet its bound on the dear side.
        """
        cols = self.rows.cols
        entries = self.open[cols]
        counts = np.bincount(cols[entries], minlength=len(self.open))
        shared = np.bincount(self.owners[entries], minlength=len(self.rows)) > 1
        alone = counts[cols] == 1
        # An inequality is as good as an equation if the cost of such a column keeps it tight.
        costs = costs_of(self.model)
        slopes = costs[cols] * np.sign(self.rows.coefs)
        tight = alone & (slopes >= 0)
        entries &= (shared & self.hard)[self.owners] & (self.rows.equal[self.owners] | tight)
        if not (entries & alone).any():
            return
        is_sole = np.count_nonzero(costs[self.open]) == 1
        exempt = is_sole & (slopes < 0), is_sole & (slopes > 0)
        entries &= _is_implied_free(self.model, exempt)
        candidates = set(zip(cols[entries].tolist(), self.owners[entries].tolist(), strict=True))
        queue, gone = cols[entries & alone].tolist(), set[int]()
        for col in queue:
            row = next((row for row in self._rows_of[col] if row not in gone), -1)
            if (col, row) not in candidates:
                continue
            self.totals[col], self.open[col] = row, False
            gone.add(row)
            for other in self._terms(row):
                counts[other] -= 1
                if self.open[other] and counts[other] == 1:
                    queue.append(other)

    def _settle_network(self, network: list[int]) -> None:
        rows, size = self.rows, len(self.open)
        used = np.bincount(self.owners[self.open[rows.cols]], minlength=len(rows)) > 0
        used[list(self.totals.values())] = False
        which = np.flatnonzero(used)
        rows = algebra.take(rows, which)
        graph = MatrixGraph(algebra.only(rows, self.open[rows.cols]), size)
        if nodes := graph.obstacle():
            causes = sorted(int(which[node - size]) for node in nodes if node >= size)
            raise _NoGridError(next(node for node in nodes if node < size), causes)
        # Scaled to entries of 1, a component's right sides and bounds are multiples of its unit.
        components, weights = graph.components, [each.as_integer_ratio() for each in graph.weights]
        multiples = defaultdict(set)
        for row, (top, bottom) in self._sides(rows):
            weight = weights[size + row]
            multiples[components[size + row]].add((top * weight[1], bottom * weight[0]))
        for side in self.model.stated_bounds:
            for col in np.flatnonzero(self.open & (side != 0) & (abs(side) != math.inf)).tolist():
                (top, bottom), weight = side[col].as_integer_ratio(), weights[col]
                multiples[components[col]].add((top * weight[0], bottom * weight[1]))
        units = {component: self._gcd(numbers) for component, numbers in multiples.items()}
        kinds = [(units.get(components[col], _ONE), weights[col]) for col in network]
        steps = {(unit, weight): self._gcd([unit], weight) for unit, weight in set(kinds)}
        self.steps.update(zip(network, map(steps.__getitem__, kinds), strict=True))

    def _sides(self, rows: Rows) -> Iterator[tuple[int, Ratio]]:
        """For each row, numbers whose multiples add up to its right side less its fixed terms."""
        fixed = np.where(self.open[rows.cols], 0, rows.coefs)
        stepped = np.flatnonzero(np.isin(rows.cols, list(self.steps)))
        terms = (each[stepped].tolist() for each in (algebra.owners(rows), rows.cols, fixed))
        for row, col, coef in zip(*terms, strict=True):
            yield row, (coef * self.steps[col][0], self.steps[col][1])
        fixed[stepped] = 0
        if len(rows):
            data = np.gcd(np.gcd.reduceat(fixed, rows.starts[:-1]), rows.rhs).tolist()
            yield from ((row, (number, 1)) for row, number in enumerate(data) if number)


def _is_implied_free(model: FlatModel, exempt: tuple[NDArray[np.bool_], ...]) -> NDArray[np.bool_]:
    """For each non-zero: as an equation, its row and the others' bounds imply its column's.

    `exempt` tells where the least value of the term need not be implied, and where the greatest.
    """
    rows, (lower, upper) = model.rows, model.stated_bounds
    owners, rising = algebra.owners(rows), rows.coefs > 0
    missing, terms = [], []
    for low, high in ((lower, upper), (upper, lower)):
        ends = np.where(rising, low[rows.cols], high[rows.cols])
        missing.append(abs(ends) == math.inf)
        terms.append(np.where(missing[-1], 0, ends) * rows.coefs)
    implied = np.ones(len(owners), np.bool_)
    for own, others, sign in ((0, 1, 1), (1, 0, -1)):
        # A term is least, say, where the others are most.
        sums = np.concatenate([[0], np.cumsum(terms[others])])
        rest = np.diff(sums[rows.starts])[owners] - terms[others]
        gaps = np.bincount(owners[missing[others]], minlength=len(rows))[owners] > missing[others]
        follows = ~gaps & (sign * (rows.rhs[owners] - rest - terms[own]) >= 0)
        implied &= missing[own] | exempt[own] | follows
    return implied


def _refusal(model: FlatModel, col: int | None = None, rows: Sequence[int] = ()) -> InputError:
    start = "OPB, which VeriPB's proofs are about, cannot express a real variable"
    if col is None:
        return InputError(f"{start}, and the continuous ones would need steps of 2,000 digits")
    names = list(dict.fromkeys(quoted(model.row_name(row)) for row in rows))
    more = f" and {len(names) - _NAMED_ROWS} more" if len(names) > _NAMED_ROWS else ""
    return InputError(
        f"{start}, and {model.column_name(col)} is one: the rows {', '.join(names[:_NAMED_ROWS])}"
        f"{more} tie it to other continuous variables in a way that may need any fraction",
        int(model.lines[rows[0]]) if rows[0] < len(model.lines) else None,
    )

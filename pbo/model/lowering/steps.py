"""Continuous columns that are integers in effect (implied integers), and the step of each.

Once the integer columns are fixed, the rest is an LP. If its matrix is totally unimodular after
scaling, it has an optimum at which each column is a multiple of a step that the data give.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pbo.core.decimals import Number, ratio
from pbo.errors import InputError, quoted
from pbo.model import algebra
from pbo.model.flat import FlatModel
from pbo.model.lowering.unimodular import MatrixGraph

_NAMED_ROWS = 6


@dataclass(frozen=True)
class Lattice:
    #: Of each continuous column.
    steps: dict[int, Number]
    #: The columns that are set aside as the value of a row, and those rows. Each row may be taken
    #: as an equation, and the other rows are totally unimodular in the columns of `network`.
    totals: dict[int, int]
    network: list[int]


def lattice_of(model: FlatModel) -> Lattice:
    """Raises `InputError` unless every continuous column is an integer in effect."""
    return _Analysis(model).run() if model.continuous else Lattice({}, {}, [])


def _gcd(numbers: Iterable[Number]) -> Number:
    """The largest number of which all are multiples, or 0 if all are 0."""
    distinct = set(numbers)
    top = math.gcd(*(number.numerator for number in distinct))
    return ratio(top, math.lcm(*(number.denominator for number in distinct)))


def _over(top: Number, bottom: Number) -> Number:
    return ratio(top.numerator * bottom.denominator, top.denominator * bottom.numerator)


class _Analysis:
    def __init__(self, model: FlatModel) -> None:
        self.model, self.rows = model, model.rows
        self.steps: dict[int, Number] = {}
        self.totals: dict[int, int] = {}
        #: The continuous columns that have no step yet and are no totals.
        self.open = np.zeros(len(model.names), np.bool_)
        self.open[list(model.continuous)] = True
        self.hard = np.ones(len(model.rows), np.bool_)
        self.hard[list(model.soft)] = False
        self.owners = algebra.owners(model.rows)

    def run(self) -> Lattice:
        for col in self.model.continuous:
            lower, upper, *_ = self.model.loose[col]
            if lower == upper and not isinstance(lower, float):
                self._settle(col, max(lower, -lower))
        self._settle_defined()
        self._set_totals_aside()
        network = np.flatnonzero(self.open).tolist()
        self._settle_network(network)
        for col, row in reversed(self.totals.items()):
            self._settle(col, self._step_from(row, col))
        return Lattice(self.steps, self.totals, network)

    def _settle(self, col: int, step: Number) -> None:
        self.steps[col], self.open[col] = step or 1, False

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

    def _step_from(self, row: int, col: int) -> Number:
        """Of a column that an equation gives in terms of columns with steps."""
        terms = self._terms(row)
        own = abs(terms.pop(col))
        parts = (coef * self.steps.get(other, 1) for other, coef in terms.items())
        return _over(_gcd([int(self.rows.rhs[row]), *parts]), own)

    def _settle_defined(self) -> None:
        """A column that is alone in an equation is fixed along with the integers."""
        counts = np.bincount(self.owners[self.open[self.rows.cols]], minlength=len(self.rows))
        defining = self.hard & self.rows.equal
        queue = np.flatnonzero(defining & (counts == 1)).tolist()
        for row in queue:
            if counts[row] != 1:
                continue
            col = next(col for col in self._terms(row) if self.open[col])
            for other in self._rows_of[col]:
                counts[other] -= 1
                if counts[other] == 1 and defining[other]:
                    queue.append(other)
            self._settle(col, self._step_from(row, col))

    def _set_totals_aside(self) -> None:
        """A column of one row, whose bounds that row implies, leaves the row no say in the rest."""
        entries = self.open[self.rows.cols]
        counts = np.bincount(self.rows.cols[entries], minlength=len(self.open))
        shared = np.bincount(self.owners[entries], minlength=len(self.rows)) > 1
        alone = entries & (counts[self.rows.cols] == 1)
        queue = np.unique(self.owners[alone]).tolist()
        waiting, usable = set(queue), shared & self.hard
        for row in queue:
            waiting.remove(row)
            if not usable[row] or (total := self._total_of(row, counts)) is None:
                continue
            self.totals[total], self.open[total], usable[row] = row, False, False
            for col in self._terms(row):
                counts[col] -= 1
                if self.open[col] and counts[col] == 1:
                    fresh = [each for each in self._rows_of[col] if each not in waiting]
                    waiting.update(fresh)
                    queue += fresh

    @cached_property
    def _costs(self) -> dict[int, int]:
        """To be minimised."""
        if (objective := self.model.objective) is None:
            return {}
        coefs = -objective.coefs if objective.maximise else objective.coefs
        return dict(zip(objective.cols.tolist(), coefs.tolist(), strict=True))

    def _total_of(self, row: int, counts: NDArray[np.intp]) -> int | None:
        terms, rhs = self._terms(row), int(self.rows.rhs[row])
        lower, upper = self.model.stated_bounds
        ends = [
            {col: (low if coef > 0 else high)[col] for col, coef in terms.items()}
            for low, high in ((lower, upper), (upper, lower))
        ]
        missing = [sum(isinstance(end, float) for end in side.values()) for side in ends]
        least, most = (
            sum(terms[col] * end for col, end in side.items() if not isinstance(end, float))
            for side in ends
        )
        for col, coef in terms.items():
            if not self.open[col] or counts[col] != 1:
                continue
            low, high = (
                None if isinstance(side[col], float) else coef * side[col] for side in ends
            )
            # The term equals the right side less the other terms, which must keep it in bounds.
            if low is not None and (missing[1] > (high is None) or rhs - most + (high or 0) < low):
                continue
            if high is not None and (missing[0] > (low is None) or rhs - least + (low or 0) > high):
                continue
            if self.rows.equal[row] or (
                len(self._rows_of[col]) == 1 and self._costs.get(col, 0) * coef >= 0
            ):
                return col
        return None

    def _settle_network(self, network: list[int]) -> None:
        rows, size = self.rows, len(self.open)
        entries = self.open[rows.cols]
        used = np.bincount(self.owners[entries], minlength=len(rows)) > 0
        used[list(self.totals.values())] = False
        which = np.flatnonzero(used)
        rows = algebra.take(rows, which)
        entries = self.open[rows.cols]
        graph = MatrixGraph(algebra.only(rows, entries), size)
        if nodes := graph.obstacle():
            causes = sorted(int(which[node - size]) for node in nodes if node >= size)
            raise _refusal(self.model, next(node for node in nodes if node < size), causes)
        # Scaled to entries of 1, a component's right sides and bounds are multiples of its step.
        weights, components = graph.weights, graph.components
        fixed = np.where(entries, 0, abs(rows.coefs))
        parts: set[tuple[int, Number, Number]] = set()
        stepped = np.flatnonzero(np.isin(rows.cols, list(self.steps)))
        for at, row in zip(stepped.tolist(), algebra.owners(rows)[stepped].tolist(), strict=True):
            size_of_term = int(fixed[at]) * self.steps[int(rows.cols[at])]
            parts.add((components[size + row], size_of_term, weights[size + row]))
        fixed[stepped] = 0
        if len(rows):
            data = np.gcd(np.gcd.reduceat(fixed, rows.starts[:-1]), rows.rhs).tolist()
            parts.update(zip(components[size:], data, weights[size:], strict=True))
        multiples = defaultdict(list)
        for component, number, weight in parts:
            multiples[component].append(_over(number, weight))
        for col in network:
            for bound in self.model.loose[col][:2]:
                if bound and not isinstance(bound, float):
                    multiples[components[col]].append(bound * weights[col])
        units = {component: _gcd(numbers) for component, numbers in multiples.items()}
        for col in network:
            self.steps[col] = _over(units.get(components[col]) or 1, weights[col])


def _refusal(model: FlatModel, col: int, rows: list[int]) -> InputError:
    names = list(dict.fromkeys(quoted(model.row_name(row)) for row in rows))
    more = f" and {len(names) - _NAMED_ROWS} more" if len(names) > _NAMED_ROWS else ""
    return InputError(
        f"variable {quoted(model.names[col])} is continuous, and the rows "
        f"{', '.join(names[:_NAMED_ROWS])}{more} tie it to other continuous variables in a way "
        "that may need any fraction: declare these variables integer, in units as small as "
        "you need, or use a solver for mixed models",
        int(model.lines[rows[0]]) if rows[0] < len(model.lines) else None,
    )

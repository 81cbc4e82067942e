"""Takes real variables out of a program. An LP of the problem gives them values later.

Each goes by a pivot: on an equation, on a bound, or on its only lock: the one row that may stop
it on its cheaper way.
Bounds are rational here. A fraction comes from a row with one term, and goes back to one.
"""

import math
from collections import deque
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from pbo.core.domain import Domain
from pbo.core.pace import paced, poll
from pbo.core.program import Embedding, Program
from pbo.core.row import PBRow
from pbo.lp.rational import to_number
from pbo.presolve.fixing import restricted

#: Pivots may lengthen the numbers of a row, or of the objective, up to so many bits or by so many.
_ROW_BITS, _SPARE_BITS = 48, 12
#: A pivot this many times smaller than another real's coefficient would harm the LP's floats.
_MAX_RATIO = 1000
#: The non-zeros that a pivot may add if it saves a row.
_MAX_FILL = 4
#: The most singleton columns of a row that are compared in pairs.
_MAX_SINGLETONS = 6
_TERM_WORK, _VISIT_WORK = 20, 700

#: An int or an `fmpq`, which is many times faster than a `Fraction`.
Rational = Any


@dataclass(slots=True, eq=False)
class _Row:
    terms: dict[int, int]
    rhs: int
    equal: bool
    #: The row that it is, until it changes.
    source: PBRow | None = None
    #: Its least and its largest left side, while they are known.
    span: tuple[Rational, Rational] | None = None

    @classmethod
    def of(cls, row: PBRow) -> "_Row":
        return cls(dict(zip(row.variables, row.coefficients, strict=True)), row.rhs, row.equal, row)

    def sealed(self) -> PBRow:
        return self.source or PBRow(self.terms.keys(), self.terms.values(), self.rhs, self.equal)

    def cancel(self, var: int, equation: "_Row") -> None:
        """Becomes a positive multiple of itself, less the multiple of the equation with `var`."""
        terms, pivot = self.terms, equation.terms[var]
        common = math.gcd(terms[var], pivot) * (1 if pivot > 0 else -1)
        scale, times = pivot // common, terms[var] // common
        if scale != 1:
            self.terms = terms = {other: scale * coef for other, coef in terms.items()}
        for other, coef in equation.terms.items():
            if total := terms.get(other, 0) - times * coef:
                terms[other] = total
            else:
                del terms[other]
        self.rhs, self.source, self.span = scale * self.rhs - times * equation.rhs, None, None
        if scale != 1 and (common := math.gcd(self.rhs, *terms.values())) > 1:
            self.terms = {other: coef // common for other, coef in terms.items()}
            self.rhs //= common


def _ratio(top: Rational, bottom: int) -> Rational:
    result = fmpq(top) / bottom
    return int(result) if result.q == 1 else result


def _bound_row(var: int, sign: int, bound: Rational, equal: bool = False) -> _Row:
    """`sign * var >= sign * bound`."""
    return _Row({var: sign * int(bound.denominator)}, sign * int(bound.numerator), equal)


class RealEliminator:
    """With `dual` on, it may drop solutions as long as an optimal one stays."""

    def __init__(self, program: Program, dual: bool) -> None:
        self._program, self._dual = program, dual
        domain, objective = program.domain, program.objective
        #: By sign: the lower bounds at 1, and the upper ones at -1.
        self._bounds: dict[int, list[Rational]] = {
            1: domain.lower.tolist(),
            -1: domain.upper.tolist(),
        }
        self._costs: dict[int, Rational] = dict(
            zip(objective.variables, objective.coefficients, strict=True)
        )
        self._offset: Rational = 0
        self._scale = 1
        # Dictionaries serve as sets whose order repeats from run to run.
        self._columns: dict[int, dict[_Row, None]] = {
            var: {} for var in np.flatnonzero(~domain.whole).tolist()
        }
        self._rows: dict[_Row, None] = {}
        self._whole_rows = [row for row in program.rows if not row.has_real(domain)]
        #: The equation that each variable went by, after its place in the order of pivots.
        self._pivots: dict[int, tuple[int, _Row]] = {}
        self._new_rows: deque[_Row] = deque()
        self._waiting = dict.fromkeys(self._columns)
        self._is_tighter = False
        self.work = _TERM_WORK * program.nonzeros
        for row in paced(program.rows):
            if row.has_real(domain):
                self._add(_Row.of(row))

    def run(self, budget: int) -> bool:
        """Returns whether the program has become smaller."""
        while self._waiting and self.work < budget:
            waiting, self._waiting = self._waiting, {}
            for var in sorted(waiting, key=lambda var: len(self._columns.get(var, ()))):
                while self._new_rows:
                    self._inspect(self._new_rows.popleft())
                if var in self._columns and self.work < budget:
                    poll()
                    self._visit(var)
        return bool(self._pivots) or self._is_tighter

    def result(self) -> tuple[Program, Embedding]:
        program, lower, upper = self._program, self._bounds[1], self._bounds[-1]
        rows = self._whole_rows + [row.sealed() for row in self._rows]
        domain = Domain(
            np.array([math.floor(bound) for bound in lower], np.int64),
            np.array([math.ceil(bound) for bound in upper], np.int64),
            program.domain.real,
        )
        # `restricted` widens a range of 1, which would look binary.
        is_narrow = (domain.upper - domain.lower == 1).tolist()
        rows += [
            _bound_row(var, sign, bounds[var]).sealed()
            for sign, bounds in self._bounds.items()
            for var in self._columns
            if bounds[var].denominator > 1 or is_narrow[var]
        ]
        costs = [int(cost * self._scale) for cost in self._costs.values()]
        rewritten = replace(program, rows=rows, objective=PBRow(self._costs.keys(), costs, 0))
        reduced, embedding = restricted(rewritten, domain)
        offset = to_number(self._offset) + Fraction(embedding.offset, self._scale)
        scale = Fraction(embedding.scale, self._scale)
        return reduced, replace(embedding, scale=scale, offset=offset)

    def rewritten(self, cut: PBRow) -> PBRow:
        """Without the variables that have gone."""
        row = _Row.of(cut)
        while gone := [(self._pivots[var][0], var) for var in row.terms if var in self._pivots]:
            var = min(gone)[1]
            row.cancel(var, self._pivots[var][1])
        result = row.sealed()
        result.family = cut.family
        return result

    # The rows.

    def _add(self, row: _Row) -> None:
        self._rows[row] = None
        for var in row.terms:
            if var in self._columns:
                self._columns[var][row] = None
        self._new_rows.append(row)

    def _remove(self, row: _Row) -> None:
        del self._rows[row]
        for var in row.terms:
            if var in self._columns:
                del self._columns[var][row]
                self._waiting[var] = None

    def _span(self, row: _Row) -> tuple[Rational, Rational]:
        if row.span is None:
            lower, upper, terms = self._bounds[1], self._bounds[-1], row.terms.items()
            self.work += 2 * _TERM_WORK * len(terms)
            row.span = (
                sum(coef * (lower if coef > 0 else upper)[var] for var, coef in terms),
                sum(coef * (upper if coef > 0 else lower)[var] for var, coef in terms),
            )
        return row.span

    def _inspect(self, row: _Row) -> None:
        """Takes out a row that always holds, or that is a real variable's bound."""
        poll()
        if row not in self._rows:
            return
        least, most = self._span(row)
        if least >= row.rhs and (not row.equal or most <= row.rhs):
            self._remove(row)
        elif len(row.terms) == 1 and most >= row.rhs >= least:
            [(var, coef)] = row.terms.items()
            if var in self._columns:
                self._remove(row)
                for sign in (1, -1) if row.equal else (1 if coef > 0 else -1,):
                    self._tighten(var, sign, _ratio(row.rhs, coef))

    def _tighten(self, var: int, sign: int, bound: Rational) -> None:
        self._bounds[sign][var] = bound
        for row in self._columns[var]:
            row.span = None
            self._new_rows.append(row)

    def _excess(self, row: _Row, var: int, sign: int, bound: Rational, at_best: bool) -> Rational:
        """Of the half of the row that bounds `var` on that side: its left side less its right, with
        `var` at the bound and the other variables at their best for it, or their worst."""
        coef = row.terms[var]
        half = 1 if coef * sign > 0 else -1
        own = self._bounds[-sign if at_best else sign][var]
        return half * (self._span(row)[(half > 0) == at_best] + coef * (bound - own) - row.rhs)

    def _locks(self, var: int, sign: int) -> list[_Row]:
        """The rows that may stop it on its way to that bound."""
        return [row for row in self._columns[var] if row.equal or row.terms[var] * sign > 0]

    def _is_implied(self, var: int, sign: int) -> bool:
        bound = self._bounds[sign][var]
        return any(self._excess(row, var, sign, bound, True) <= 0 for row in self._locks(var, sign))

    # The variables.

    def _visit(self, var: int) -> None:
        column, cost = self._columns[var], self._costs.get(var, 0)
        self.work += _VISIT_WORK + _TERM_WORK * len(column)
        if self._bounds[1][var] == self._bounds[-1][var]:
            self._fix(var, 1)
            return
        pivots = [row for row in column if row.equal]
        for sign in (1, -1) if self._dual and not pivots else ():
            if cost * sign >= 0:
                if not (locks := self._locks(var, sign)):
                    self._fix(var, sign)
                    return
                if len(locks) == 1 and self._is_implied(var, sign):
                    pivots += locks
        if not pivots:
            return
        if self._dual and len(column) == 1 and pivots[0].equal and self._compare_singletons(var):
            return
        stated = [sign for sign in (1, -1) if not self._is_implied(var, sign)]
        for row in sorted(pivots, key=lambda row: len(row.terms))[:2]:
            if self._is_worth(var, row, len(stated)) and self._is_safe(var, row):
                self._remove(row)
                for sign in stated:
                    self._add(_bound_row(var, sign, self._bounds[sign][var]))
                self._pivot(var, row)
                return

    def _fix(self, var: int, sign: int) -> None:
        self._pivot(var, _bound_row(var, 1, self._bounds[sign][var], equal=True))

    def _is_worth(self, var: int, row: _Row, stated: int) -> bool:
        """Each of so many bounds that no row implies would become a row."""
        count, size = len(self._columns[var]), len(row.terms)
        if size <= 2:
            return True
        if stated:
            return count == stated == 1
        return (count - 1) * (size - 2) - size <= _MAX_FILL

    def _is_safe(self, var: int, row: _Row) -> bool:
        """Whether the numbers stay short, and the floats sound."""
        pivot, cost = abs(row.terms[var]), self._costs.get(var, 0)
        self.work += _TERM_WORK * len(row.terms)
        if cost:
            shares = _ratio(cost * math.gcd(*(c for v, c in row.terms.items() if v != var)), pivot)
            spare = max(_SPARE_BITS, _ROW_BITS - self._program.objective.bits)
            if math.lcm(self._scale, int(shares.denominator)) >> spare:
                return False
            # A penalty would swamp the costs of the row's other variables.
            rates = (
                abs(self._costs.get(v, 0) * pivot / fmpq(c))
                for v, c in row.terms.items()
                if v != var
            )
            if 0 < max(rates, default=0) * _MAX_RATIO < abs(cost):
                return False
        others = [other for other in self._columns[var] if other is not row]
        if others and len(row.terms) > 2:
            largest = max(abs(coef) for each, coef in row.terms.items() if each in self._columns)
            if pivot * _MAX_RATIO < largest:
                return False
        for other in others:
            if (scale := pivot // math.gcd(pivot, other.terms[var])) >> _SPARE_BITS:
                self.work += _TERM_WORK * len(other.terms)
                if scale * max(map(abs, other.terms.values())) >> _ROW_BITS:
                    return False
        return True

    def _pivot(self, var: int, equation: _Row) -> None:
        self._pivots[var] = len(self._pivots), equation
        for row in self._columns.pop(var):
            self.work += _VISIT_WORK + _TERM_WORK * (len(equation.terms) + len(row.terms) // 4)
            row.cancel(var, equation)
            for other in equation.terms.keys() & self._columns.keys():
                self._waiting[other] = None
                if other in row.terms:
                    self._columns[other][row] = None
                else:
                    self._columns[other].pop(row, None)
            self._new_rows.append(row)
        if cost := self._costs.pop(var, 0):
            share = _ratio(cost, equation.terms[var])
            self._offset += share * equation.rhs
            for other, coef in equation.terms.items():
                if other != var:
                    self._costs[other] = total = self._costs.get(other, 0) - share * coef
                    self._scale = math.lcm(self._scale, int(total.denominator))
        self._bounds[1][var] = self._bounds[-1][var] = 0

    def _compare_singletons(self, var: int) -> bool:
        """If another singleton column of its equation can make up for it at no more cost, it leaves
        a bound only once that one is at the end of its range. Returns whether that bounds it."""
        [row] = self._columns[var]
        if len(row.terms) > 4 * _MAX_SINGLETONS:
            return False
        coef, (lower, upper) = row.terms[var], (self._bounds[1], self._bounds[-1])
        others = [each for each in row.terms if len(self._columns.get(each, ())) == 1]
        others.remove(var)
        for other in others[:_MAX_SINGLETONS]:
            # What a step up costs once the other has made up for it, times `theirs`.
            theirs = row.terms[other]
            cost = self._costs.get(var, 0) * theirs - self._costs.get(other, 0) * coef
            sign = 1 if cost * theirs >= 0 else -1
            near, far = self._bounds[sign][var], self._bounds[-sign][var]
            # On its way to `near`, the other's term moves against its own, and so stops it at
            # the end that is worst for the half of the row that bounds it from the far side.
            spare = self._excess(row, var, -sign, near, True)
            spare -= abs(theirs) * (upper[other] - lower[other])
            reach = sign * near + _ratio(spare, abs(coef))
            end = near if spare <= 0 else sign * math.ceil(reach)
            if sign * end < sign * far:
                self._tighten(var, -sign, end)
                self._waiting.update(dict.fromkeys([var, *others]))
                self._is_tighter = True
                return True
        return False

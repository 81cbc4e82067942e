"""A bound from a first-order method's duals, long before the simplex has one."""

import math
from collections.abc import Iterator

import numpy as np

from pbo.core.decimals import Number
from pbo.core.domain import Domain
from pbo.core.problem import Values
from pbo.core.program import Mask
from pbo.lp.highs import Floats
from pbo.lp.numerics import Certificate, FirstOrder, LpRow
from pbo.search.subproblem import Subproblem

_FEW_ITERATIONS, _MANY_ITERATIONS = 60, 1000
#: Work for each non-zero between two certificates, unless the bound closes this share of the gap.
_CERTIFICATE_WORK, _CERTIFICATE_GAIN = 30, 0.2


class LagrangianBound:
    def __init__(self, subproblem: Subproblem) -> None:
        self._subproblem, self._parameters = subproblem, subproblem.parameters
        self._lp: FirstOrder | None = None
        self._own_work = 0
        #: The best duals so far, and their bound in floats.
        self._duals: Floats = np.empty(0)
        self._value = -math.inf
        self._is_usable = self._has_failed = False

    @property
    def work(self) -> int:
        return self._own_work + (0 if self._lp is None else self._lp.work)

    @property
    def lp(self) -> FirstOrder | None:
        """Once its point is good enough to guide a heuristic."""
        return self._lp if self._is_usable else None

    def _in_floats(self, cost: Number) -> float:
        return self._subproblem.program.matrix.in_floats(cost)

    def _gap(self) -> float:
        """With no solution, a guess."""
        subproblem = self._subproblem
        if subproblem.has_incumbent:
            return self._in_floats(subproblem.limit + 1) - self._value
        return abs(self._value - self._in_floats(subproblem.lowest)) / 10

    def error(self) -> float:
        """About how far the bound is from the LP's value, as a share of the gap."""
        lp = self._lp
        if lp is None or not len(self._duals) or lp.iterations < _FEW_ITERATIONS:
            return math.inf
        return max(0, abs(lp.estimate - self._value) - 1e-9 * abs(self._value)) / max(
            self._gap(), 1e-9
        )

    def share(self) -> float:
        error = self.error()
        return (
            0
            if error < self._parameters.converged_error or self._has_failed
            else min(1, error / self._parameters.usable_error)
        )

    def run(self) -> Iterator[None]:
        subproblem, program = self._subproblem, self._subproblem.program
        self._lp = lp = FirstOrder(program.matrix, program.domain, subproblem.point())
        due = 0
        while True:
            yield
            if not lp.advance(self._parameters.slice_work):
                continue
            if not math.isfinite(lp.value):
                self._lp = None  # floats have overflowed
                self._duals, self._own_work = np.empty(0), self._own_work + lp.work
                self._has_failed = True
                return
            if lp.value > self._value:
                self._value, self._duals = lp.value, lp.duals.copy()
            self._is_usable |= (
                self.error() < self._parameters.usable_error or lp.iterations > _MANY_ITERATIONS
            )
            gain = self._value - self._in_floats(subproblem.bound)
            is_due = lp.work > due or gain > _CERTIFICATE_GAIN * self._gap() or not self.share()
            if gain > 0 and is_due:
                self._certify()
                due = lp.work + _CERTIFICATE_WORK * program.nonzeros

    def _certify(self) -> Certificate:
        program = self._subproblem.program
        certificate = Certificate(program.domain, program.has_real_cost)
        objective = LpRow(program.objective)
        objective.scale(program.matrix.cost_shift)
        certificate.derive(program.matrix.rows, self._duals, objective)
        bound = self._subproblem.as_bound(*certificate.bound(program.domain))
        self._subproblem.certify_bound(bound, certificate)
        self._own_work += program.nonzeros + 5 * program.num_vars
        return certificate

    def promising(self, point: Values) -> Mask:
        """The variables in which a better solution is likely to differ from this one."""
        if (lp := self.lp) is None:
            return np.ones(len(point), np.bool_)
        return lp.promising() | (np.abs(point - lp.point) > 0.5)

    def fixable_share(self) -> float:
        """About how many of the variables `tightened` would fix."""
        if self.lp is None or not self._subproblem.has_incumbent:
            return 0
        sample = self.lp.reduced_costs[:: 1 + len(self.lp.reduced_costs) // 5000 | 1]
        gap = self._in_floats(self._subproblem.limit) - self.lp.value
        return float(np.mean(np.abs(sample) > gap))

    def tightened(self) -> Domain:
        """The part of the program's domain that has all solutions better than the best."""
        subproblem, domain = self._subproblem, self._subproblem.program.domain
        if not len(self._duals) or not subproblem.has_incumbent:
            return domain
        certificate = self._certify()
        tightened = certificate.tightened(domain, subproblem.limit)
        if (proof := subproblem.proof) is not None:
            rows = [*certificate.multipliers.items(), (subproblem.limit_row(), certificate.scale)]
            proof.tighten(proof.space.terms(rows), domain, tightened)
        return tightened

"""Solves the LP under the trail, and hands its exact certificate to the kernel.

The certificate is one globally valid row. Violated, it is a bound or infeasibility conflict, which
ordinary analysis learns from. Otherwise its propagation is reduced-cost fixing.
"""

from enum import Enum, auto
from fractions import Fraction

from pbo.core.decimals import Number
from pbo.core.problem import Numbers
from pbo.lp.highs import LpStatus
from pbo.lp.numerics import Certificate
from pbo.lp.relaxation import Relaxation
from pbo.search.engine import Engine
from pbo.search.nodes.queue import BOUND_UNIT

#: In units of the objective: how near to the limit a precise certificate of a tie comes, and by how
#: much a bound on a whole cost must pass it in an exact solve.
_TIE, _LEAST_EXCESS = Fraction(1, 1 << 12), Fraction(1, 1 << 20)


class Verdict(Enum):
    #: The relaxation's point is optimal under the trail, which is at a fixed point.
    SOLVED = auto()
    #: There was a conflict, and the trail is shorter.
    PRUNED = auto()
    #: There is more to solve.
    AGAIN = auto()
    #: The LP has nothing to say here.
    UNKNOWN = auto()


class Bounder:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._solver = engine.solver
        self._subproblem = engine.subproblem
        self._statistics = engine.subproblem.incumbent.statistics
        program = engine.program
        #: Of the last solve.
        self.domain = program.domain.copy()
        self.relaxation = Relaxation(
            program.rows,
            program.objective,
            program.domain,
            self._subproblem.parameters,
            self._subproblem.space,
        )
        self.root_bound: Number | None = None
        #: The limit of the last solve, and its bound as a quotient, once that is worked out.
        self._certified: Number | None = None
        self._proved: tuple[int, int] | None = None
        self._lazy_count = 0

    def gap(self) -> float:
        """How far the LP's value must rise to prune, in its float units."""
        return self.relaxation.cutoff - self.relaxation.value

    def bound(self, is_dive: bool = False) -> Verdict:
        """Requires a solver at a fixed point. A dive forgoes slow certificates that only fix."""
        solver, relaxation, domain = self._solver, self.relaxation, self.domain
        limit = self._engine.limit
        if self._lazy_count < self._engine.lazy_count:
            relaxation.add_dormant(
                self._subproblem.lazy_rows()[self._lazy_count : self._engine.lazy_count]
            )
            self._lazy_count = self._engine.lazy_count
        solver.fill_domain(domain)
        if relaxation.fits(domain) and limit == self._certified:
            return Verdict.SOLVED
        status = relaxation.solve(domain, limit)
        self._certified, self._proved = limit, None
        changes = solver.changes
        is_far = status is LpStatus.OPTIMAL and not relaxation.seems_cut_off
        skips = is_dive and solver.level and is_far and relaxation.is_slow_to_certify
        if not skips and self.certify(status):
            return Verdict.PRUNED
        if status is LpStatus.UNFINISHED:
            return Verdict.AGAIN
        if status is not LpStatus.OPTIMAL:
            return Verdict.UNKNOWN
        if solver.changes > changes:
            solver.fill_domain(domain)
            if not relaxation.fits(domain):
                return Verdict.AGAIN
        return Verdict.SOLVED

    def certify(self, status: LpStatus) -> bool:
        """Gives the kernel what the last solve proves. Returns whether that led to a conflict."""
        solver, domain, limit = self._solver, self.domain, self._engine.limit
        infeasible = status is LpStatus.INFEASIBLE
        if status is LpStatus.FAILED or (limit is None and solver.level and not infeasible):
            return False
        relaxation, is_binary = self.relaxation, self._engine.program.is_binary
        certificate = relaxation.certify(status)
        if infeasible:
            if not is_binary and not certificate.is_violated(domain):
                certificate = relaxation.certify_precisely(status)
            if not certificate.is_violated(domain):
                return False
            self._statistics.infeasibility_conflicts += 1
            row = certificate.row(domain)
        else:
            bound = self._bound_of(certificate)
            is_short = limit is not None and not self._subproblem.excludes(bound)
            if not is_binary and is_short and relaxation.seems_cut_off:
                bound = self._bound_of(certificate := relaxation.certify_precisely(status))
                if self._subproblem.is_strict and 0 < self._subproblem.limit - bound < _TIE:
                    return self._breaks_tie()
            if not solver.level:
                self.root_bound = bound
                self._subproblem.certify_bound(bound, certificate)
            if limit is None:
                return False
            self._statistics.bound_conflicts += self._subproblem.excludes(bound)
            row = certificate.row(domain, limit)
        if (proof := self._subproblem.proof) is not None:
            summands = proof.space.terms(certificate.multipliers.items())
            if not infeasible:
                assert self._engine.limit_row is not None
                summands.append((proof.space.step(self._engine.limit_row), certificate.scale))
            proof.certify(
                row, "Farkas ray" if infeasible else "LP bound", summands, certificate.divisor
            )
        conflicts, assigned = solver.conflicts, solver.assigned
        solver.add_certificate(row)
        if not solver.propagate() or solver.conflicts > conflicts:
            return True
        self._statistics.reduced_cost_fixings += solver.assigned - assigned
        return False

    def _breaks_tie(self) -> bool:
        """Only exact duals show that a bound equals the best cost."""
        return self.solve_exactly() is None

    def node_bound(self) -> int:
        """As a `TreeNode` has it. Requires that `bound` has just solved the node."""
        top, bottom = self._proved or self.relaxation.certify(LpStatus.OPTIMAL).bound(self.domain)
        return top * BOUND_UNIT // bottom

    def _bound_of(self, certificate: Certificate) -> Number:
        self._proved = certificate.bound(self.domain)
        return self._subproblem.as_bound(*self._proved)

    def solve_exactly(self) -> Numbers | None:
        """For a node that floats cannot decide. Returns its optimum, or None after a conflict.
        Requires real variables, and that `bound` has just been at the node."""
        subproblem, solver, limit = self._subproblem, self._solver, self._engine.limit
        solver.fill_domain(self.domain)
        cutoff = None if limit is None else limit + (0 if subproblem.is_strict else _LEAST_EXCESS)
        result = self.relaxation.solve_exactly(self.domain, cutoff)
        self._statistics.exact_solves += 1
        if result.status is LpStatus.OPTIMAL:
            return result.point(len(self.domain))
        solver.add_certificate(result.exclusion(self.domain, solver.domain(0), cutoff))
        solver.propagate()
        return None

"""Branching on the LP's point: pseudo-costs, started by strong branching."""

import numpy as np

from pbo.core.domain import Domain
from pbo.lp.highs import Floats, LpStatus
from pbo.search.engine import Engine
from pbo.search.tree.bounding import Bounder
from pbo.search.tree.pseudo_costs import PseudoCosts

_NOISE = 1e-13


class Brancher:
    def __init__(self, engine: Engine, bounder: Bounder) -> None:
        self._engine, program = engine, engine.program
        self._solver, self._parameters = engine.solver, engine.subproblem.parameters
        self._bounder = bounder
        self._relaxation = bounder.relaxation
        self.costs = PseudoCosts(engine.solver, program.deferred.astype(np.int8) + program.implied)
        self._strong_work = 0
        #: By level: the last rounding made there, its variable's value, and the LP's before it.
        self._branches: dict[int, tuple[int, float, float]] = {}
        self._just_branched = False

    def candidates(self, point: Floats, domain: Domain) -> list[int]:
        """The best fractional variables, best first. Deferred ones only if there are no others."""
        return self.costs.candidates(point, domain, self._parameters.branching_candidates)

    def nearly_whole(self, point: Floats, domain: Domain) -> list[int]:
        """The variable that misses a whole number most, if any does: times a big-M, that counts."""
        program = self._engine.program
        if program.is_binary:
            return []
        inside = (domain.lower < point) & (point < domain.upper) & ~program.implied
        misses = np.abs(point - point.round()) * inside
        return [int(misses.argmax())] if misses.max() > _NOISE else []

    def observe(self, level: int, value: float) -> None:
        """Learns from the LP value at a node of that level, if the last decision led there."""
        if self._just_branched and (branch := self._branches.get(level - 1)):
            lit, at, before = branch
            self.costs.observe(lit, at, value - before)
        self._just_branched = False

    def observe_flip(self, value: float) -> None:
        """Learns from the LP value after a jump, if that negated the decision made here."""
        if branch := self._branches.pop(self._solver.level, None):
            lit, at, before = branch
            low, high = self._solver.range_of(lit >> 1)
            if low > at if lit & 1 else high < at:
                self.costs.observe(lit ^ 1, at, value - before)

    def forget_decision(self) -> None:
        """A conflict has undone it before its LP was solved."""
        self._just_branched = False

    def branch(self, candidates: list[int]) -> None:
        """Decides on one of the candidates, unless strong branching changes the trail first."""
        relaxation, solver = self._relaxation, self._solver
        before, work = relaxation.value, relaxation.work
        var: int | None = candidates[0]
        affordable = self._strong_work < self._parameters.strong_share * (
            work - self._parameters.strong_delay
        )
        affordable &= relaxation.nonzeros < self._parameters.strong_nonzeros
        if affordable and not self.costs.observed(candidates[0]) and len(candidates) > 1:
            var = self._strong_branch(candidates, before)
            self._strong_work += relaxation.work - work
        if var is not None:
            at = float(relaxation.point[var])
            lit = 2 * var + (at % 1 < self._parameters.up_fraction)
            self._branches[solver.level] = (lit, at, before)
            self._just_branched = True
            solver.decide(self._literal(lit))

    def _literal(self, rounding: int) -> int:
        """The solver's, for a rounding of the LP's point as the pseudo-costs number it."""
        var = rounding >> 1
        return self._solver.order_literal(var, int(self._relaxation.point[var]) + 1) ^ (
            rounding & 1
        )

    def _strong_branch(self, candidates: list[int], before: float) -> int | None:
        relaxation, costs = self._relaxation, self.costs
        basis = relaxation.simplex.basis()
        best, best_score, misses = candidates[0], -1.0, 0
        for var in candidates:
            at = float(relaxation.point[var])
            for lit in () if costs.observed(var) else (2 * var, 2 * var + 1):
                value = self._try(self._literal(lit))
                if value is None:
                    return None
                costs.observe(lit, at, value - before)
                relaxation.simplex.restore(basis)
            score = max(costs.estimate(2 * var, at), 1e-6)
            score *= max(costs.estimate(2 * var + 1, at), 1e-6)
            if score > best_score:
                best, best_score, misses = var, score, 0
            elif (misses := misses + 1) >= self._parameters.lookahead:
                break
        return best

    def _try(self, lit: int) -> float | None:
        """The LP value, after a few pivots, with the literal true. None if the trail changed."""
        solver, relaxation, domain = self._solver, self._relaxation, self._bounder.domain
        level, before = solver.level, (solver.changes, solver.conflicts)
        if not solver.probe(lit):
            solver.learn()
            return None
        solver.fill_domain(domain)
        status = relaxation.estimate(domain, self._engine.limit, self._parameters.strong_pivots)
        if status in (LpStatus.INFEASIBLE, LpStatus.CUT_OFF) and self._bounder.certify(status):
            return None
        solver.backtrack(level)
        # A new certificate may imply something here too.
        if not solver.propagate() or (solver.changes, solver.conflicts) != before:
            return None
        return relaxation.value

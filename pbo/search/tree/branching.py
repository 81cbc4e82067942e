"""Reliability branching: pseudo-costs, with strong branching until they can be trusted."""

from enum import Enum, auto

import numpy as np

from pbo.core.domain import Domain
from pbo.core.pace import poll
from pbo.lp.highs import Floats, LpStatus
from pbo.search.engine import Engine
from pbo.search.nodes.pseudo_costs import PseudoCosts
from pbo.search.nodes.queue import Branch
from pbo.search.tree.bounding import Bounder

_NOISE = 1e-13


class _Upset(Enum):
    """How a try of strong branching has changed the trail."""

    REFUTED = auto()
    TIGHTENED = auto()


def rounding(branch: Branch) -> int:
    """As the pseudo-costs number it."""
    return 2 * branch.var + (not branch.up)


class Brancher:
    def __init__(self, engine: Engine, bounder: Bounder) -> None:
        self._engine, program = engine, engine.program
        self._solver, self._parameters = engine.solver, engine.subproblem.parameters
        self._bounder = bounder
        self._relaxation = bounder.relaxation
        tiers = program.deferred.astype(np.int8) + program.implied
        self.costs = PseudoCosts(engine.solver, tiers, self._parameters)
        self._strong_work = 0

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

    def choose(self, candidates: list[int], work: int) -> tuple[Branch | None, bool]:
        """The branch to take first, and whether a conflict has refuted it already. There is none
        if the node has become tighter. `work` is that of the search so far."""
        relaxation, parameters, costs = self._relaxation, self._parameters, self.costs
        point, before, start = relaxation.point, relaxation.value, relaxation.work
        allowance = parameters.strong_share * work - self._strong_work
        allowance += min(parameters.strong_head_start, parameters.strong_boost * work)
        if allowance <= 0 or relaxation.nonzeros > parameters.strong_nonzeros:
            candidates = candidates[:1]
        best, best_score, misses, basis = candidates[0], -1.0, 0, None
        for var in candidates if len(candidates) > 1 else ():
            at, gains = float(point[var]), []
            for branch in (Branch(var, int(at) + 1, up) for up in (True, False)):
                if costs.observed(lit := rounding(branch)) >= parameters.reliability:
                    gains.append(costs.estimate(lit, at))
                    continue
                basis, spent = basis or relaxation.simplex.basis(), relaxation.work
                value = self._try(branch, before)
                relaxation.simplex.restore(basis)
                self._strong_work += relaxation.work - spent
                if isinstance(value, _Upset):
                    return (branch, True) if value is _Upset.REFUTED else (None, False)
                gains.append(value - before)
            if (score := costs.score(var, *gains)) > best_score:
                best, best_score, misses = var, score, 0
            elif (misses := misses + 1) >= parameters.lookahead:
                break
            if relaxation.work - start > allowance:
                break
        at = float(point[best])
        return Branch(best, int(at) + 1, at % 1 >= parameters.up_fraction), False

    def _try(self, branch: Branch, before: float) -> float | _Upset:
        """The LP's value in the branch, after a few pivots."""
        poll()  # HiGHS does not call back in so short a run, whose factorisation may be long
        solver, relaxation, domain = self._solver, self._relaxation, self._bounder.domain
        level, changes, conflicts = solver.level, solver.changes, solver.conflicts
        lit, at = rounding(branch), float(relaxation.point[branch.var])
        if not solver.probe(self._engine.descent.literal(branch)):
            self.costs.observe_try(lit, solver.last_level_changes, True)
            solver.learn()
            return _Upset.REFUTED
        inferences = solver.last_level_changes
        solver.fill_domain(domain)
        status = relaxation.estimate(domain, self._engine.limit, self._parameters.strong_pivots)
        is_past = status in (LpStatus.INFEASIBLE, LpStatus.CUT_OFF)
        is_refuted = is_past and self._bounder.certify(status)
        self.costs.observe_try(lit, inferences, is_refuted)
        self.costs.observe(lit, at, (relaxation.cutoff if is_past else relaxation.value) - before)
        if is_refuted:
            return _Upset.REFUTED
        solver.backtrack(level)
        # A new certificate may imply something here too.
        if not solver.propagate() or (solver.changes, solver.conflicts) != (changes, conflicts):
            return _Upset.TIGHTENED
        return relaxation.value

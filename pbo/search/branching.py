"""LP-led branching: pseudo-costs, made reliable by strong branching."""

from pbo.kernel.pseudo_costs import PseudoCosts
from pbo.lp.highs import LpStatus
from pbo.search.engine import Engine
from pbo.search.lp_bounding import Bounder
from pbo.tune import T

_CANDIDATES = T("cand", 20)
#: Strong branching stops after this many candidates in a row that are not the best.
_LOOKAHEAD = T("look", 5)
_RELIABLE = T("rel", 1)
_FREE_WORK = T("sbfree", -3_000_000)


class Brancher:
    def __init__(self, engine: Engine, bounder: Bounder) -> None:
        self._engine = engine
        self._solver = engine.solver
        self._bounder = bounder
        self._relaxation = bounder.relaxation
        self._costs = PseudoCosts(engine.solver)
        self._costs.activity_weight = T("actw", 1.0)
        self._strong_work = 0
        #: By level: the decision, its variable's value and the LP's before it. A branch is
        #: dropped from here once both of its sides have been observed.
        self._branches: dict[int, tuple[int, float, float]] = {}
        self._observed = -1

    def candidates(self) -> list[int]:
        return self._costs.candidates(self._relaxation.point, self._bounder.values, _CANDIDATES)

    def observe(self, level: int, value: float) -> None:
        """Learns from the LP value at a node of that level, if it is one side of a branch."""
        if self._observed >= 0:
            lit, fraction, before = self._branches[self._observed]
            if level == self._observed + 1:
                self._costs.observe(lit, fraction, value - before)
            self._observed = -1

    def observe_flip(self, value: float) -> None:
        if branch := self._branches.pop(self._solver.level, None):
            lit, fraction, before = branch
            if self._solver.is_true(lit ^ 1):
                self._costs.observe(lit ^ 1, fraction, value - before)

    def branch(self, candidates: list[int]) -> None:
        """Decides on one of the candidates, unless strong branching meets a conflict first."""
        relaxation, solver = self._relaxation, self._solver
        before = relaxation.value
        var: int | None = candidates[0]
        affordable = self._strong_work < _FREE_WORK + T("sbshare", 0.1) * relaxation.work
        if affordable and self._costs.observed(candidates[0]) < _RELIABLE and len(candidates) > 1:
            work = relaxation.work
            var = self._strong_branch(candidates, before)
            self._strong_work += relaxation.work - work
        if var is None:
            return
        fraction = float(relaxation.point[var])
        lit = 2 * var + self._goes_down(var, fraction)
        self._branches[solver.level] = (lit, fraction, before)
        self._observed = solver.level
        solver.decide(lit)

    def _goes_down(self, var: int, fraction: float) -> bool:
        mode = T("dir", 0)
        if mode == 0:
            return fraction < T("up", 0.3)
        return self._costs.estimate(2 * var + 1, fraction) < self._costs.estimate(2 * var, fraction)

    def _strong_branch(self, candidates: list[int], before: float) -> int | None:
        relaxation, costs = self._relaxation, self._costs
        basis = relaxation.simplex.basis()
        best, best_score, misses = candidates[0], -1.0, 0
        for var in candidates:
            fraction = float(relaxation.point[var])
            if costs.observed(var) < _RELIABLE:
                for lit in (2 * var, 2 * var + 1):
                    value = self._try(lit)
                    if value is None:
                        return None
                    costs.observe(lit, fraction, value - before)
                    if T("restore", 1):
                        relaxation.simplex.restore(basis)
            score = max(costs.estimate(2 * var, fraction), 1e-6)
            score *= max(costs.estimate(2 * var + 1, fraction), 1e-6)
            if score > best_score:
                best, best_score, misses = var, score, 0
            elif (misses := misses + 1) >= _LOOKAHEAD:
                break
        return best

    def _try(self, lit: int) -> float | None:
        """The LP value, after a few pivots, with the literal true. None after a conflict."""
        solver, relaxation, values = self._solver, self._relaxation, self._bounder.values
        level = solver.level
        if not solver.probe(lit):
            solver.learn()
            return None
        solver.fill_values(values)
        status = relaxation.estimate(values, self._engine.limit, T("sbit", 30))
        if status in (LpStatus.INFEASIBLE, LpStatus.CUT_OFF) and self._bounder.certify(status):
            return None
        solver.backtrack(level)
        # Backtracking may leave a new certificate with something to imply here.
        assigned = solver.assigned
        conflicts = solver.conflicts
        if not solver.propagate() or solver.assigned != assigned or solver.conflicts != conflicts:
            return None
        return relaxation.value

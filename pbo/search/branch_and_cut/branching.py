"""Branching on the LP's point: pseudo-costs, started by strong branching."""

from pbo.core.problem import Values
from pbo.lp.highs import Floats, LpStatus
from pbo.search.branch_and_cut.bounding import Bounder
from pbo.search.branch_and_cut.pseudo_costs import PseudoCosts
from pbo.search.engine import Engine

_CANDIDATES = 20
#: A variable at this value or more is tried at 1 first, which settles more than 0 does.
_UP = 0.3
#: Strong branching stops after this many candidates in a row that are not the best.
_LOOKAHEAD = 5
_STRONG_PIVOTS = 30
#: Its share of the LP's work. It waits out the delay, within which small trees finish sooner.
_STRONG_SHARE, _STRONG_DELAY = 0.1, 30_000_000


class Brancher:
    def __init__(self, engine: Engine, bounder: Bounder) -> None:
        self._engine = engine
        self._solver = engine.solver
        self._bounder = bounder
        self._relaxation = bounder.relaxation
        self._costs = PseudoCosts(engine.solver)
        self._strong_work = 0
        #: By level: the last decision made there, its variable's value, and the LP's before it.
        self._branches: dict[int, tuple[int, float, float]] = {}
        self._just_branched = False

    def candidates(self, point: Floats, values: Values) -> list[int]:
        """The best fractional variables, best first."""
        return self._costs.candidates(point, values, _CANDIDATES)

    def harder_branch(self, point: Floats, values: Values) -> int | None:
        """The literal of the best candidate that is expected to raise the bound less."""
        for var in self.candidates(point, values)[:1]:
            return min(
                (2 * var, 2 * var + 1), key=lambda lit: self._costs.estimate(lit, point[var])
            )
        return None

    def observe(self, level: int, value: float) -> None:
        """Learns from the LP value at a node of that level, if the last decision led there."""
        if self._just_branched and (branch := self._branches.get(level - 1)):
            lit, fraction, before = branch
            self._costs.observe(lit, fraction, value - before)
        self._just_branched = False

    def observe_flip(self, value: float) -> None:
        """Learns from the LP value after a jump, if that negated the decision made here."""
        if branch := self._branches.pop(self._solver.level, None):
            lit, fraction, before = branch
            if self._solver.is_true(lit ^ 1):
                self._costs.observe(lit ^ 1, fraction, value - before)

    def forget_decision(self) -> None:
        """A conflict has undone it before its LP was solved."""
        self._just_branched = False

    def branch(self, candidates: list[int]) -> None:
        """Decides on one of the candidates, unless strong branching changes the trail first."""
        relaxation, solver = self._relaxation, self._solver
        before, work = relaxation.value, relaxation.work
        var: int | None = candidates[0]
        affordable = self._strong_work < _STRONG_SHARE * (work - _STRONG_DELAY)
        if affordable and not self._costs.observed(candidates[0]) and len(candidates) > 1:
            var = self._strong_branch(candidates, before)
            self._strong_work += relaxation.work - work
        if var is not None:
            fraction = float(relaxation.point[var])
            lit = 2 * var + (fraction < _UP)
            self._branches[solver.level] = (lit, fraction, before)
            self._just_branched = True
            solver.decide(lit)

    def _strong_branch(self, candidates: list[int], before: float) -> int | None:
        relaxation, costs = self._relaxation, self._costs
        basis = relaxation.simplex.basis()
        best, best_score, misses = candidates[0], -1.0, 0
        for var in candidates:
            fraction = float(relaxation.point[var])
            for lit in () if costs.observed(var) else (2 * var, 2 * var + 1):
                value = self._try(lit)
                if value is None:
                    return None
                costs.observe(lit, fraction, value - before)
                relaxation.simplex.restore(basis)
            score = max(costs.estimate(2 * var, fraction), 1e-6)
            score *= max(costs.estimate(2 * var + 1, fraction), 1e-6)
            if score > best_score:
                best, best_score, misses = var, score, 0
            elif (misses := misses + 1) >= _LOOKAHEAD:
                break
        return best

    def _try(self, lit: int) -> float | None:
        """The LP value, after a few pivots, with the literal true. None if the trail changed."""
        solver, relaxation, values = self._solver, self._relaxation, self._bounder.values
        level, before = solver.level, (solver.assigned, solver.conflicts)
        if not solver.probe(lit):
            solver.learn()
            return None
        solver.fill_values(values)
        status = relaxation.estimate(values, self._engine.limit, _STRONG_PIVOTS)
        if status in (LpStatus.INFEASIBLE, LpStatus.CUT_OFF) and self._bounder.certify(status):
            return None
        solver.backtrack(level)
        # A new certificate may imply something here too.
        if not solver.propagate() or (solver.assigned, solver.conflicts) != before:
            return None
        return relaxation.value

"""Solutions from the LP's point: rounding with propagation, and diving.

They move along the trail of branch and cut, which therefore calls them itself, at its root.
"""

from collections.abc import Iterator

import numpy as np

from pbo.core.pace import poll
from pbo.kernel.solver import Solver
from pbo.lp.highs import Floats
from pbo.lp.integrality import fractional
from pbo.search.branch_and_cut.bounding import Bounder, Verdict
from pbo.search.engine import Engine
from pbo.search.subproblem import Subproblem


#: Beside a big-M, a fraction below this is mostly a flow that can go another way.
_LITTLE = 0.3


def offer_if_integral(subproblem: Subproblem, point: Floats) -> bool:
    """Returns whether the point, rounded, is a better solution."""
    is_whole = not (fractional(point) & ~subproblem.program.implied).any()
    taken = is_whole and subproblem.offer(point.round().astype(np.int64))
    subproblem.incumbent.statistics.lp_solutions += bool(taken)
    return bool(taken)


def round_and_propagate(engine: Engine, point: Floats) -> None:
    """From the root, decides the variables as the point has them, surest first, or the other way
    after a conflict. Offers the result, unless both ways fail or it takes too long.

    Deferred variables go first, so that a flow, say, opens the arcs that it uses.
    """
    solver, program = engine.solver, engine.program
    rounded = np.ceil(point - 0.5).astype(np.int64)
    sureness = np.abs(np.where(point == 0, 0, point + 1 - np.ceil(point)) - 0.4)
    order = np.argsort(-sureness - program.deferred, kind="stable")
    until, next_poll = solver.work + 1_000_000 + 20 * program.nonzeros, 0
    for var, value in zip(order.tolist(), rounded[order].tolist(), strict=True):
        if solver.work > next_poll:
            next_poll = solver.work + 500_000
            poll()
            if solver.work > until:
                break
        if not _fix_near(solver, var, value):
            break
    else:
        engine.subproblem.offer(solver.domain().lower)
    solver.backtrack(0)


def _fix_near(solver: Solver, var: int, value: int) -> bool:
    """Fixes the variable as near to the value as propagation allows, with one failure at most."""
    low, high = solver.range_of(var)
    failed = False
    while low < high:
        up = value > low
        lit = solver.order_literal(var, min(value, high) if up else low + 1) ^ (not up)
        if not solver.probe(lit):
            solver.backtrack(solver.level - 1)
            if failed or not solver.probe(lit ^ 1):
                return False
            failed = True
        low, high = solver.range_of(var)
    return True


def dive(engine: Engine, bounder: Bounder, conflicts: int, work: int) -> Iterator[None]:
    """Rounds up the variables with the largest fractions and solves again, until the point is
    integral, or that many conflicts or that much LP work have passed."""
    solver, relaxation, program = engine.solver, bounder.relaxation, engine.program
    conflicts += solver.conflicts
    work += relaxation.work
    while solver.conflicts < conflicts and relaxation.work < work:
        engine.follow_incumbent()
        if not solver.propagate():
            return
        verdict = bounder.bound()
        if verdict is Verdict.UNKNOWN:
            break
        if verdict is Verdict.SOLVED:
            point = relaxation.point
            candidates = np.flatnonzero(fractional(point) & bounder.domain.free & ~program.implied)
            if not len(candidates):
                offer_if_integral(engine.subproblem, point)
                break
            fractions = point[candidates] % 1 - program.deferred[candidates]
            highest = candidates[np.argsort(-fractions, kind="stable")]
            for var in highest[: 1 + min(len(highest) // 20, (fractions > 0.7).sum())].tolist():
                low, high = solver.range_of(var)
                if not low < point[var] < high:
                    continue
                down = program.has_deferred and bool(point[var] % 1 < _LITTLE)
                if not solver.probe(solver.order_literal(var, int(point[var]) + 1) ^ down):
                    solver.learn()
                    break
        yield
    solver.backtrack(0)

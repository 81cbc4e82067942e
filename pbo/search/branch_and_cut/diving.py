"""Solutions from the LP's point: rounding with propagation, and diving.

They move along the trail of branch and cut, which therefore calls them itself, at its root.
"""

from collections.abc import Iterator

import numpy as np

from pbo.core.pace import poll
from pbo.lp.highs import Floats
from pbo.lp.integrality import fractional
from pbo.search.branch_and_cut.bounding import Bounder, Verdict
from pbo.search.engine import Engine
from pbo.search.subproblem import Subproblem


def offer_if_integral(subproblem: Subproblem, point: Floats) -> bool:
    """Returns whether the point, rounded, is a better solution."""
    taken = not fractional(point).any() and subproblem.offer(point.round().astype(np.int8))
    subproblem.incumbent.statistics.lp_solutions += bool(taken)
    return bool(taken)


def round_and_propagate(engine: Engine, point: Floats) -> None:
    """From the root, decides the variables as the point has them, surest first, or the other way
    after a conflict. Offers the result, unless both ways fail or it takes too long."""
    solver = engine.solver
    rounded = (point > 0.5).astype(np.int8)
    order = np.argsort(-np.abs(point - 0.4), kind="stable")
    until, next_poll = solver.work + 1_000_000 + 20 * engine.program.nonzeros, 0
    for lit in (2 * order + 1 - rounded[order]).tolist():
        if solver.work > next_poll:
            next_poll = solver.work + 500_000
            poll()
            if solver.work > until:
                break
        if solver.is_open(lit) and not solver.probe(lit):
            solver.backtrack(solver.level - 1)
            if not solver.probe(lit ^ 1):
                break
    else:
        engine.subproblem.offer(solver.values())
    solver.backtrack(0)


def dive(engine: Engine, bounder: Bounder, conflicts: int, work: int) -> Iterator[None]:
    """Rounds up the fractional variables nearest to their dearer bound and solves again, until
    the point is integral, or that many conflicts or that much LP work have passed."""
    solver, relaxation = engine.solver, bounder.relaxation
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
            candidates = np.flatnonzero(fractional(point) & (bounder.values < 0))
            if not len(candidates):
                offer_if_integral(engine.subproblem, point)
                break
            highest = candidates[np.argsort(-point[candidates], kind="stable")]
            for var in highest[
                : 1 + min(len(highest) // 20, (point[highest] > 0.7).sum())
            ].tolist():
                if solver.is_open(2 * var) and not solver.probe(2 * var):
                    solver.learn()
                    break
        yield
    solver.backtrack(0)

"""Solutions from the LP's point: rounding with propagation, and diving.

They move along the trail of branch and cut, which therefore calls them itself.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pbo.core.pace import poll
from pbo.core.problem import Values
from pbo.kernel.solver import Solver
from pbo.lp.highs import Floats
from pbo.lp.numerics import fractional
from pbo.search.engine import Engine
from pbo.search.tree.bounding import Bounder, Verdict

#: Beside a big-M, a fraction below this is mostly a flow that can go another way.
_LITTLE = 0.3


def offer_if_integral(engine: Engine, point: Floats) -> bool:
    """Returns whether the point, rounded, is a better solution. Where floats have blurred its
    implied variables, propagation may still find them."""
    subproblem, program = engine.subproblem, engine.program
    if (fractional(point) & ~program.implied).any():
        return False
    taken = subproblem.offer(rounded := point.round().astype(np.int64))
    if (
        not taken
        and program.has_deferred
        and not program.has_real
        and program.objective.activity(rounded) <= subproblem.limit
    ):
        taken = _follow(engine, rounded, np.argsort(program.deferred, kind="stable"))
    subproblem.incumbent.statistics.lp_solutions += taken
    return taken


def round_and_propagate(engine: Engine, point: Floats) -> None:
    """Decides the variables as the point has them, surest first. Deferred ones go before all, so
    that a flow, say, opens the arcs that it uses."""
    sureness = np.abs(np.where(point == 0, 0, point + 1 - np.ceil(point)) - 0.4)
    order = np.argsort(-sureness - engine.program.deferred, kind="stable")
    order = order[engine.program.domain.whole[order]]
    _follow(engine, np.ceil(point - 0.5).astype(np.int64), order)


def _follow(engine: Engine, values: Values, order: NDArray[np.intp]) -> bool:
    """Fixes each variable near its value and offers the result, unless one fails both ways or it
    takes too long. Leaves the trail as it was."""
    solver, level, taken = engine.solver, engine.solver.level, False
    until, next_poll = solver.work + 1_000_000 + 20 * engine.program.nonzeros, 0
    for var, value in zip(order.tolist(), values[order].tolist(), strict=True):
        if solver.work > next_poll:
            next_poll = solver.work + 500_000
            poll()
            if solver.work > until:
                break
        if not _fix_near(solver, var, value):
            break
    else:
        taken = engine.subproblem.offer(solver.domain().lower)
    solver.backtrack(level)
    return taken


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


def dive(engine: Engine, bounder: Bounder, work: int, to_nearest: bool) -> Iterator[None]:
    """Rounds some variables and solves again, until the point is integral, or a few conflicts or
    that much LP work have passed. It ends at the root. It rounds the largest fractions up, which
    seldom fails, or else the surest variables to the nearest whole number, which is cheaper.

    In a mixed program it rounds enough at a time to get to the end with half of that work.
    """
    solver, relaxation, program = engine.solver, bounder.relaxation, engine.program
    parameters = engine.subproblem.parameters
    conflicts = parameters.mixed_dive_conflicts if program.is_mixed else parameters.dive_conflicts
    conflicts += solver.conflicts
    start, steps, most, allowed = relaxation.work, 0, 0, work
    rounded: set[int] = set()
    while solver.conflicts < conflicts and (spent := relaxation.work - start) < allowed:
        engine.follow_incumbent()
        if not solver.propagate():
            return
        verdict = bounder.bound(is_dive=True)
        if verdict is Verdict.UNKNOWN:
            break
        if verdict is Verdict.SOLVED:
            point, domain = relaxation.point, bounder.domain
            inside = (domain.lower < point) & (point < domain.upper)
            candidates = np.flatnonzero(fractional(point) & inside & ~program.implied)
            if not len(candidates):
                offer_if_integral(engine, point)
                if engine.lacks_rows:
                    continue
                break
            most = max(most, len(candidates))
            if program.is_mixed and 2 * len(candidates) < most:
                allowed = parameters.dive_overrun * work
            fractions = point[candidates] % 1
            fractions = (
                np.maximum(fractions, to_nearest * (1 - fractions)) - program.deferred[candidates]
            )
            count = 1 + min(len(candidates) // 20, int((fractions > 0.7).sum()))
            if program.is_mixed and steps:
                steps_left = max(
                    parameters.least_dive_steps, (work // 2 - spent) * steps // max(spent, 1)
                )
                count = max(count, 2 * len(candidates) // (steps_left + 1))
            steps += 1
            highest = candidates[np.argsort(-fractions, kind="stable")[:count]]
            little = 0.5 if to_nearest else _LITTLE * (program.has_deferred and count == 1)
            _round(solver, highest.tolist(), point, little, rounded)
        yield
    solver.backtrack(0)


def _round(
    solver: Solver, variables: list[int], point: Floats, little: float, rounded: set[int]
) -> None:
    """A fraction below `little` goes down. An integer that has been `rounded` before is fixed, as
    some would else take turns to move by one, all through their ranges."""
    for var in variables:
        low, high = solver.range_of(var)
        if low < point[var] < high:
            down, above = bool(point[var] % 1 < little), int(point[var]) + 1
            holds = solver.probe(solver.order_literal(var, above) ^ down)
            low, high = solver.range_of(var)
            if holds and var in rounded and low < high:
                holds = solver.probe(
                    solver.order_literal(var, high if down else low + 1) ^ (not down)
                )
            rounded.add(var)
            if not holds:
                solver.learn()
                return

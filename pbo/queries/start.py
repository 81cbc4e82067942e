"""Turns a starting solution, whole or partial, into a feasible point."""

from collections.abc import Mapping, Sequence

import numpy as np

from pbo.core.problem import FREE, Problem, Values
from pbo.model import algebra
from pbo.queries.context import SearchMonitor, SolveContext
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor

#: Completing a start takes at most this long, and at most half of the time that is left.
MAX_SECONDS = 30.0


class _FirstSolution(Incumbent):
    """Stops a search at its first solution."""

    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        super().__init__(problem)
        self._monitor = monitor

    def on_solution(self, cost: int, point: Values) -> None:
        self._monitor.stop()


def complete(context: SolveContext, start: Mapping[int, int]) -> Values | None:
    """A point with the start's values. If none is found, the listener is told why."""
    model = context.model
    whole = len(start) == len(model.columns)
    lower, upper = model.bounds
    if whole:
        _, faults = model.evaluate(model.point(start))
    else:
        faults = [
            f"bounds of {model.names[col]}"
            for col, value in start.items()
            if not int(lower[col]) <= value <= int(upper[col])
        ]
    reason = f"it breaks {_some(faults)}"
    if not faults:
        point = context.encoding.encode(start)
        given = np.flatnonzero(point != FREE)
        if whole and len(given) == len(point):
            return point
        seconds = max(min(MAX_SECONDS, context.limits.remaining() / 2), 0)
        problem = context.restricted(algebra.units(given, point[given]))
        monitor = SearchMonitor(context, seconds)
        incumbent = Incumbent(problem) if whole else _FirstSolution(problem, monitor)
        outcome = context.search(incumbent, monitor)
        if outcome.point is not None:
            return outcome.point
        reason = "no solution has its values"
        if outcome.status != "infeasible":
            reason = f"no solution with its values was found in {seconds:.3g} s"
    context.listener.on_warning(f"the starting solution is not used: {reason}")
    return None


def _some(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more

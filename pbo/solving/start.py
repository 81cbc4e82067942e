"""Turns a starting solution, whole, partial or slightly off, into a feasible point."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number
from pbo.core.problem import FREE, Numbers, Problem
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.solving.best import Best
from pbo.solving.context import SearchMonitor, SolveContext
from pbo.solving.lazy import Restart
from pbo.solving.repair import repaired

#: Completing a start takes at most this long, and at most half of the time that is left.
MAX_SECONDS = 30.0


class _FirstSolution(Incumbent):
    """Stops a search at its first solution."""

    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        super().__init__(problem)
        self._monitor = monitor

    def on_solution(self, cost: Number, point: Numbers) -> None:
        self._monitor.stop()


def starting_point(
    context: SolveContext, start: Mapping[int, Number], best: Best
) -> Numbers | None:
    """A point with the start's values. If the start is of no use, the listener is told why."""
    model = context.model
    if len(start) == len(model.columns):
        objective, faults = model.evaluate(values := model.point(start))
        if not faults and context.standard.flat is not model and context.lazy is None:
            best.offer(objective, values, "start")  # standardising may have left it out
    else:
        lower, upper = (side.tolist() for side in model.stated_bounds)
        faults = [
            f"bounds of {model.names[col]}"
            for col, value in start.items()
            if not lower[col] <= value <= upper[col]
        ]
    if context.standard.is_unfinished or context.standard.lp:
        return None
    point, reason = None, f"it breaks {_some(faults)}"
    if not faults:
        point, reason = complete(context, start)
    elif model.continuous:  # another solver's floats seldom meet the rows exactly
        whole = {col: value for col, value in start.items() if col not in model.continuous}
        if (whole or context.standard.flat.has_reals) and context.standard.counts(whole) == whole:
            point, _ = complete(context, whole)
    if point is None and best.values is None:
        point = repaired(context, start, context.parameters.repair_work)
    if point is not None and context.lazy is not None:
        with suppress(Restart):  # the search gets the rows as it asks again
            if context.lazy_rows_broken(point) is None:
                return point
        point, reason = None, "it breaks a lazy row"
    if point is None and best.values is None:
        context.listener.on_warning(f"the starting solution is not used: {reason}")
    return point


def complete(context: SolveContext, start: Mapping[int, Number]) -> tuple[Numbers | None, str]:
    """A point with those values, or at least with those of the integers; or why there is none."""
    counts, flat = context.standard.counts(start), context.standard.flat
    whole = len(start) == len(context.model.columns)
    point, reason = None, ""
    is_kept = whole and len(counts) == len(start) and not flat.evaluate(flat.point(counts))[1]
    if is_kept or not whole or flat.has_reals:
        point, reason = _extend(context, counts, whole)
    integers = {col: count for col, count in counts.items() if col not in flat.implied}
    if point is None and (not reason or 0 < len(integers) < len(counts)):
        point, reason = _extend(context, integers, whole)
    return point, reason


def _extend(
    context: SolveContext, counts: Mapping[int, int], whole: bool
) -> tuple[Numbers | None, str]:
    point = context.encoding.encode(counts)
    given = np.flatnonzero(point != FREE)
    if len(given) == np.count_nonzero(context.problem.domain.whole):
        (incumbent := Incumbent(context.problem)).offer(point, is_sure=True)
        return incumbent.point, _no_solution(context)
    seconds = max(min(MAX_SECONDS, context.limits.remaining() / 2), 0)
    problem = context.restricted(algebra.units(given, point[given]))
    monitor = SearchMonitor(context, seconds)
    incumbent = Incumbent(problem) if whole else _FirstSolution(problem, monitor)
    outcome = context.search(incumbent, monitor)
    if outcome.status != "infeasible":
        return outcome.point, f"no solution with its values was found in {seconds:.3g} s"
    return None, _no_solution(context)


def _no_solution(context: SolveContext) -> str:
    return "no solution has its values" + " within the bounds tried" * bool(context.standard.box)


def _some(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more

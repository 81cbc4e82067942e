"""Turns a starting solution, whole or partial, into a feasible point."""

from collections.abc import Mapping, Sequence

import numpy as np

from pbo.model import algebra
from pbo.problem import FREE, Values
from pbo.queries.inquiry import Inquiry, Step

#: Completing a start takes at most this long, and at most half of the time that is left.
MAX_SECONDS = 30.0


class _FirstSolution(Step):
    def on_solution(self, cost: int, point: Values) -> None:
        self.stop()


def complete(inquiry: Inquiry, start: Mapping[int, int]) -> Values | None:
    """A point with the start's values. If none is found, the listener is told why."""
    model = inquiry.model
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
        point = inquiry.encoding.encode(start)
        given = np.flatnonzero(point != FREE)
        if whole and len(given) == len(point):
            return point
        seconds = max(min(MAX_SECONDS, inquiry.limits.remaining() / 2), 0)
        step = (Step if whole else _FirstSolution)(inquiry, seconds)
        outcome = inquiry.optimise(inquiry.restricted(algebra.units(given, point[given])), step)
        if outcome.point is not None:
            return outcome.point
        reason = "no solution has its values"
        if outcome.status != "infeasible":
            reason = f"no solution with its values was found in {seconds:.3g} s"
    inquiry.listener.on_warning(f"the starting solution is not used: {reason}")
    return None


def _some(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more

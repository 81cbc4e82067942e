"""Repairs a start that breaks some rows, by searching ever larger neighbourhoods of those."""

from collections.abc import Mapping

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number
from pbo.core.problem import FREE, Numbers
from pbo.model.flat import FlatModel
from pbo.search.incumbent import Incumbent
from pbo.search.statistics import Statistics
from pbo.solving.context import SearchMonitor, SolveContext

_FIRST_SIZE, _GROWTH = 30, 3
#: With more of the variables free, too little of the start is left.
_MOST_FREE = 0.8


class _Budget(SearchMonitor):
    def __init__(self, context: SolveContext, work: int) -> None:
        super().__init__(context, context.limits.remaining() / 2)
        self._work = work

    def on_progress(self, statistics: Statistics) -> None:
        super().on_progress(statistics)
        if statistics.work > self._work:
            self.stop()


def repaired(context: SolveContext, start: Mapping[int, Number], work: int) -> Numbers | None:
    """A point of the problem that keeps most of the start's values, if that much work finds one."""
    model, standard = context.model, context.standard
    counts = {c: n for c, n in standard.counts(start).items() if c not in standard.flat.implied}
    values = model.nearest(model.point(start))
    proximity = _proximity(model, values, [c for c, value in start.items() if values[c] != value])
    # A variable that is in use must be free for another to take its place.
    proximity *= 1 + 3 * (values != 0)
    order = [col for col in np.argsort(-proximity, kind="stable").tolist() if col in counts]
    best, size = Incumbent(context.problem), min(_FIRST_SIZE, len(order) // 4)
    while size <= _MOST_FREE * len(order) and work > 0 and not context.limits.expired():
        point = context.encoding.encode({col: counts[col] for col in order[size:]})
        fixed, before = np.flatnonzero(point != FREE), context.statistics.work
        incumbent = Incumbent(context.restricted(algebra.units(fixed, point[fixed])))
        if best.cost is not None and best.point is not None:
            incumbent.know(best.cost, best.point)
        outcome = context.search(incumbent, _Budget(context, work // 2))
        work -= context.statistics.work - before
        if outcome.cost is not None and outcome.point is not None:
            is_better = best.know(outcome.cost, outcome.point)
            if not is_better or outcome.status != "optimal":
                break
        size = size * _GROWTH + 1
    return best.point


def _proximity(model: FlatModel, values: Numbers, moved: list[int]) -> Numbers:
    """By column: how often a short random walk from the broken rows comes to it."""
    rows, owners = model.rows, algebra.owners(model.rows)
    lengths = np.maximum(np.diff(rows.starts), 1)
    degrees = np.maximum(np.bincount(rows.cols, minlength=len(values)), 1)
    at_rows: Numbers = np.zeros(len(rows))
    total = np.zeros(len(values))
    at_rows[[row for row in model.missed(values) if row not in model.soft]] = 1
    if not at_rows.any():
        at_rows[owners[np.isin(rows.cols, moved)]] = 1
    for _ in range(5):
        at_cols = np.bincount(rows.cols, (at_rows / lengths)[owners], len(values))
        at_rows = np.bincount(owners, (at_cols / degrees)[rows.cols], len(rows))
        total += at_cols
    return total

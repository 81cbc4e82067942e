"""The search's entry point."""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np

from pbo.core.pace import until
from pbo.options import Options
from pbo.search.incumbent import Incumbent, Outcome
from pbo.search.monitor import Monitor
from pbo.search.search import Search
from pbo.search.task import Task

#: A search that may be resumed has so many seconds to finish its slice, and so to lose nothing.
_GRACE = 0.06


class Resumable:
    """A search with one worker. Where it stops, another call of `optimise` goes on."""

    def __init__(self, is_kept: bool = False) -> None:
        self._is_kept = is_kept
        self._search: Search | None = None
        self._steps: Iterator[None] | None = None

    def optimise(self, incumbent: Incumbent, options: Options, monitor: Monitor) -> Outcome:
        """Improves the incumbent until its problem is solved or the monitor expires."""
        expired, closed = monitor.clock_for(incumbent.problem), False
        with until(_delayed(expired) if self._is_kept else expired):
            if (search := self._search) is None:
                task = Task.of(incumbent.problem, incumbent.formula)
                random = np.random.default_rng(options.seed)
                search = self._search = Search(task, incumbent, options, random)
            steps, self._steps = self._steps or search.run(), None
            for _ in steps:
                monitor.on_progress(incumbent.statistics)
                if search.portfolio is not None and monitor.take_shed_request():
                    search.portfolio.shed()
                if not search.closed and expired():
                    search.leave_branchings()
                    self._steps = steps
                    break
            else:
                closed = True
        return incumbent.conclude(closed)


def optimise(incumbent: Incumbent, options: Options, monitor: Monitor) -> Outcome:
    return Resumable().optimise(incumbent, options, monitor)


def _delayed(expired: Callable[[], bool]) -> Callable[[], bool]:
    due = math.inf

    def is_late() -> bool:
        nonlocal due
        if due == math.inf and expired():
            due = time.monotonic() + _GRACE
        return due < math.inf and time.monotonic() > due

    return is_late

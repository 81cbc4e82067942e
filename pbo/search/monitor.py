"""The limits of a search, and what its caller hears of its running."""

import math
import time
from collections.abc import Callable

from pbo.core.problem import Problem
from pbo.search.statistics import Statistics

_SECONDS_PER_NONZERO, _SECONDS_PER_VARIABLE = 2e-7, 8e-7
#: For the slice of work under way, which stops growing with the problem at about this length.
_LONGEST_STEP = 0.6


class Monitor:
    """Tells the search when to stop. Subclasses override the `on_` methods to follow it."""

    def __init__(self, time_limit: float | None = None) -> None:
        self.started = time.monotonic()
        self._deadline = math.inf if time_limit is None else self.started + time_limit
        self._shed = False

    def shed(self) -> None:
        """Asks the search to free memory by dropping what it has learned."""
        self._shed = True

    def take_shed_request(self) -> bool:
        requested, self._shed = self._shed, False
        return requested

    def stop(self) -> None:
        """Asks the search to return soon. Safe in a signal handler or from another thread."""
        self._deadline = -math.inf

    def remaining(self) -> float:
        """Seconds until the search must return."""
        return self._deadline - time.monotonic()

    def expired(self) -> bool:
        return self.remaining() <= 0

    def clock_for(self, problem: Problem) -> Callable[[], bool]:
        """`expired`, but early enough for the steps that grow with a huge problem and cannot be
        interrupted: a call of HiGHS, freeing the memory, and giving the solution by name. Once it
        has said so, `expired` does too."""
        margin = _SECONDS_PER_NONZERO * len(problem.rows.cols) - 0.25
        margin += min(_LONGEST_STEP, 1.5 * _SECONDS_PER_NONZERO * len(problem.rows.cols))
        margin += _SECONDS_PER_VARIABLE * problem.num_vars
        if margin <= 0:
            return self.expired

        def expired() -> bool:
            if self.remaining() < margin:
                self.on_short_of_time(margin)
                self.stop()
            return self.expired()

        return expired

    def on_short_of_time(self, margin: float) -> None:
        """The search ends, as it has fewer seconds left than that."""

    def on_progress(self, statistics: Statistics) -> None:
        """Called between slices of work, many times a second."""

    def on_workers(self, pids: list[int]) -> None:
        """These processes of this machine now take part in the search."""

    def on_warning(self, text: str) -> None:
        """Something has gone wrong that does not make the answer wrong."""

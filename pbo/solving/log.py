"""The course of a solve: its best value and bound over time, and a table of them for people."""

import time
from collections.abc import Callable

from pbo.core.decimals import Number
from pbo.core.tables import number
from pbo.result import Moment, relative_gap

#: The least seconds between two lines for a better bound, and the most between any two.
_BOUND_PERIOD, _QUIET_PERIOD = 1.0, 10.0
_LINE = "{:>8}  {:>15}  {:>15}  {:>7}  {}"


def brief(value: Number | None, digits: int = 12) -> str:
    """Rounded, for the eye only."""
    return "-" if value is None else number(value, digits, digits)


def gap_text(best: Number | None, bound: Number | None) -> str:
    gap = None if best is None or bound is None else relative_gap(best, bound)
    if gap is None or gap >= 10:
        return "-" if gap is None else ">999%"
    return "<0.01%" if 0 < gap * 10_000 < 1 else f"{float(gap):.2%}"


class ProgressLog:
    def __init__(self, started: float, write: Callable[[str], object] | None) -> None:
        """With nothing to `write` its lines, it only keeps the history."""
        self._started, self._write = started, write
        self.best: Number | None = None
        self.bound: Number | None = None
        self.history: list[Moment] = []
        #: When the last line was written, and its bound.
        self._written: tuple[float, Number | None] | None = None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def on_solution(self, objective: Number | None, finder: str) -> None:
        self.best = objective
        self.history.append((self.seconds, objective, self.bound))
        self.line(finder)

    def on_bound(self, bound: Number) -> None:
        self.bound = bound
        self.history.append((self.seconds, self.best, bound))

    def on_progress(self) -> None:
        at, bound = self._written or (0.0, None)
        if self._write and self.seconds > at + (
            _QUIET_PERIOD if bound == self.bound else _BOUND_PERIOD
        ):
            self.line("")

    def line(self, event: str) -> None:
        if self._write is None:
            return
        if self._written is None:
            self._write(_LINE.format("seconds", "best", "bound", "gap", "found by"))
        self._written = self.seconds, self.bound
        values = brief(self.best, 9), brief(self.bound, 9), gap_text(self.best, self.bound)
        self._write(_LINE.format(f"{self.seconds:.2f}", *values, event).rstrip())

    def finish(self, objective: Number | None, bound: Number | None, status: str) -> None:
        self.best, self.bound = objective, bound
        self.history.append((self.seconds, objective, bound))
        self.line(f"({status})")

"""The limits on a whole solve: time and memory."""

import math
import os
import time
from contextlib import suppress
from copy import copy
from typing import Literal

from pbo.options import Options
from pbo.search.monitor import Monitor
from pbo.system.memory import available

#: Learned constraints are shed at each of these fractions of the memory limit.
SHED_AT = (0.8, 0.9)
OUT_OF_MEMORY = "stopped at the memory limit"
_PERIOD = 0.02
#: A shorter solve is not measured against the system's caps, which saves it the imports.
_FIRST_LOOK = 0.1
#: Of the memory that the system would let it hold, a solve leaves some for giving the answer.
_USABLE = 0.87
#: Finding the shared pages takes a walk over all pages. It gets one part in this many of the time.
_PAUSE = 20


class Gauge:
    """Measures the resident memory of this process and its workers, a shared page counting once."""

    def __init__(self) -> None:
        import psutil  # only a solve with a memory limit waits for it

        self._psutil = psutil
        self.watch([])

    def watch(self, workers: list[int]) -> None:
        self._pids = [os.getpid(), *workers]
        #: What the sum of the resident sizes counted more than once, when last looked at.
        self._excess = 0
        self._due = 0.0

    def read(self, harmless: float) -> int:
        """In bytes. A figure below `harmless` may be too high."""
        sizes = [self._size(pid, shares=False) for pid in self._pids]
        if len(sizes) > 1 and sum(sizes) >= harmless and (began := time.monotonic()) >= self._due:
            self._excess = sum(sizes) - sum(self._size(pid, shares=True) for pid in self._pids)
            self._due = began + _PAUSE * (time.monotonic() - began)
        return max(*sizes, sum(sizes) - self._excess)

    def _size(self, pid: int, shares: bool) -> int:
        """With `shares`, a page is divided among its processes, where the system can tell."""
        psutil = self._psutil
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            if shares and psutil.LINUX:
                with suppress(psutil.AccessDenied):
                    return int(process.memory_full_info().pss)
            return int(process.memory_info().rss)
        return 0


class Limits(Monitor):
    """Memory is measured when the clock is read, if an option or the system caps it."""

    def __init__(self, options: Options, started: float | None = None) -> None:
        spent = 0.0 if started is None else time.monotonic() - started
        super().__init__(None if options.time_limit is None else options.time_limit - spent)
        self.started -= spent
        self._bytes = 1e6 * (options.memory_limit or math.inf)
        self._gauge = Gauge() if options.memory_limit else None
        self._workers: list[int] = []
        self._due = 0.0 if self._gauge else time.monotonic() + _FIRST_LOOK
        self._marks = list(SHED_AT)
        self.out_of_memory = False
        #: Whether a search of a huge problem has ended early, so as to return in time.
        self.is_short_of_time = False

    def within(self, seconds: float) -> "Limits":
        """These limits, and one on the time from now."""
        part, own = copy(self), Monitor(seconds)
        part.remaining = lambda: min(self.remaining(), own.remaining())  # type: ignore[method-assign]
        return part

    def reached(self) -> Literal["time", "memory"] | None:
        if self.out_of_memory:
            return "memory"
        return "time" if self.is_short_of_time or self.has_stopped() else None

    def on_workers(self, pids: list[int]) -> None:
        self._workers = pids
        if self._gauge:
            self._gauge.watch(pids)

    def has_stopped(self) -> bool:
        """`expired` without a measurement, so that a signal handler may ask."""
        return super().remaining() <= 0

    def run_out_of_memory(self) -> None:
        self.out_of_memory = True
        self.stop()

    def remaining(self) -> float:
        if time.monotonic() >= self._due and not self.has_stopped():
            self._measure()
        return super().remaining()

    def _measure(self) -> None:
        left = available()
        if left == self._bytes == math.inf:
            self._due = math.inf
            return
        if self._gauge is None:
            self._gauge = Gauge()
            self._gauge.watch(self._workers)
        held = self._gauge.read(SHED_AT[0] * self._bytes)
        used = held / min(self._bytes, _USABLE * (held + left) + 1)
        self._due = time.monotonic() + _PERIOD
        if self._marks and used >= self._marks[0]:
            del self._marks[0]
            self.shed()
        if used >= 1:
            self.run_out_of_memory()

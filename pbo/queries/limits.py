"""The limits on a whole solve: time and memory."""

import os
import time
from contextlib import suppress

from pbo.options import Options
from pbo.search.monitor import Monitor

#: Learned constraints are shed at each of these fractions of the memory limit.
SHED_AT = (0.8, 0.9)
_PERIOD = 0.02


class Limits(Monitor):
    """Memory is the resident size of this process and its workers, measured at each poll."""

    def __init__(self, options: Options, started: float | None = None) -> None:
        spent = 0.0 if started is None else time.monotonic() - started
        super().__init__(None if options.time_limit is None else options.time_limit - spent)
        self.started -= spent
        self._megabytes = options.memory_limit
        self._due = 0.0
        self._marks = list(SHED_AT)
        self.out_of_memory = False
        self._pids = [os.getpid()]

    def on_workers(self, pids: list[int]) -> None:
        self._pids[1:] = pids

    def _resident(self) -> int:
        import psutil

        total = 0
        for pid in self._pids:
            with suppress(psutil.NoSuchProcess):
                total += psutil.Process(pid).memory_info().rss
        return total

    def remaining(self) -> float:
        if self._megabytes is not None and time.monotonic() >= self._due:
            self._due = time.monotonic() + _PERIOD
            used = self._resident() / 1e6 / self._megabytes
            if self._marks and used >= self._marks[0]:
                del self._marks[0]
                self.shed()
            if used >= 1:
                self.out_of_memory = True
                self.stop()
        return super().remaining()

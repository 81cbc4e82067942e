"""Makes Ctrl-C, SIGTERM and the limits take effect in every phase of a run."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from pbo.options import Options

if TYPE_CHECKING:
    from pbo.queries.limits import Limits

#: The exit status of a command that a signal cut short.
INTERRUPTED = 130
_TICK = 0.05


class Stopped(BaseException):
    """A signal or a limit ended work that has no partial result."""


class Interrupts:
    """Holds the signal handlers. It exists before the slow imports, which count as run time."""

    def __init__(self, options: Options) -> None:
        self._started = time.monotonic()
        self._options = options
        self._limits: Limits | None = None
        self._abortable = False
        self._handlers = ExitStack()
        self._in_main = threading.current_thread() is threading.main_thread()
        self.signalled = False

    def __enter__(self) -> "Interrupts":
        self._handle(signal.SIGINT, self._on_signal)
        self._handle(signal.SIGTERM, self._on_signal)
        return self

    def __exit__(self, *_: object) -> None:
        self._handlers.close()

    def limits(self) -> "Limits":
        """The limits of the whole run, which a signal ends."""
        from pbo.queries.limits import Limits

        self._limits = Limits(self._options, self._started)
        if self.signalled:
            self._limits.stop()
        return self._limits

    @contextmanager
    def abortable(self) -> Iterator[None]:
        """Raises `Stopped` inside work that does not poll the limits, even in a blocked read."""
        timed = self._in_main and hasattr(signal, "setitimer")
        try:
            self._abortable = True
            if timed:
                self._handle(signal.SIGALRM, self._on_tick)
                signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
            yield
        finally:
            self._abortable = False
            if timed:
                signal.setitimer(signal.ITIMER_REAL, 0)

    def _handle(self, number: int, handler: Callable[..., Any]) -> None:
        if self._in_main:
            self._handlers.callback(signal.signal, number, signal.signal(number, handler))

    def _on_signal(self, *_: object) -> None:
        self.signalled = True
        if self._limits:
            self._limits.stop()
        self._on_tick()

    def _on_tick(self, *_: object) -> None:
        if self._abortable and self._limits and self._limits.expired():
            self._abortable = False
            raise Stopped

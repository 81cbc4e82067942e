"""Makes signals and the limits take effect in every phase of a run.

A handler runs between any two instructions of the program. So it only sets and reads flags, and
raises `Stopped` where that is expected.
"""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType
from typing import TYPE_CHECKING, Any

from pbo.options import Options
from pbo.system.signals import STOPPING

if TYPE_CHECKING:
    from pbo.solving.limits import Limits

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
        self._outer_imports = _imports(sys._getframe())
        self._handlers = ExitStack()
        self._in_main = threading.current_thread() is threading.main_thread()
        self.signalled = False

    def __enter__(self) -> "Interrupts":
        for number in STOPPING:
            is_nohup = number.name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
            if not is_nohup:
                self._handle(number, self._on_signal)
        return self

    def __exit__(self, *_: object) -> None:
        self._handlers.close()

    def limits(self) -> "Limits":
        """The limits of the whole run, which a signal ends."""
        from pbo.solving.limits import Limits

        self._limits = Limits(self._options, self._started)
        if self.signalled:
            self._limits.stop()
        return self._limits

    @contextmanager
    def abortable(self) -> Iterator[None]:
        """Raises `Stopped` inside work that does not poll the limits, even in a blocked read."""
        with ExitStack() as watchers:
            if self._in_main and hasattr(signal, "setitimer"):
                if self._limits and self._options.memory_limit is not None:
                    watchers.enter_context(_polling(self._limits))
                self._handle(signal.SIGALRM, self._on_tick)
                signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
                watchers.callback(signal.setitimer, signal.ITIMER_REAL, 0)
            try:
                self._abortable = True
                yield
            finally:
                self._abortable = False

    def _handle(self, number: int, handler: Callable[..., Any]) -> None:
        if self._in_main:
            self._handlers.callback(signal.signal, number, signal.signal(number, handler))

    def _on_signal(self, number: int, frame: FrameType | None) -> None:
        self.signalled = True
        if self._limits:
            self._limits.stop()
        self._on_tick(number, frame)

    def _on_tick(self, _number: int, frame: FrameType | None) -> None:
        due = self._abortable and self._limits and self._limits.has_stopped()
        # An import might swallow the exception, or be left half done. The next tick tries again.
        if due and _imports(frame) <= self._outer_imports:
            self._abortable = False
            raise Stopped


def _imports(frame: FrameType | None) -> int:
    """How many frames of the stack belong to Python's import system."""
    count = 0
    while frame is not None:
        count += frame.f_code.co_filename.startswith("<frozen importlib")
        frame = frame.f_back
    return count


@contextmanager
def _polling(limits: "Limits") -> Iterator[None]:
    """Measures memory in a thread. It ends with the block, so that the search can fork."""
    over = threading.Event()

    def poll() -> None:
        while not limits.expired() and not over.wait(_TICK / 2):
            pass

    thread = threading.Thread(target=poll, daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()

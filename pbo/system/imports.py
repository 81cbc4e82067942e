"""Keeps signal handlers out of the imports that are put off until first use.

An exception in the middle of an import may be lost, or come out as another: highspy makes it an
`ImportError`, and a class definition a `RuntimeError`.
"""

import sys
import threading
from contextlib import suppress
from importlib import import_module


def preload(module: str) -> None:
    """Imports in another thread, as handlers run in the main one only. The caller must not be
    in the middle of importing anything that the module needs."""
    if module in sys.modules or threading.current_thread() is not threading.main_thread():
        return
    done = threading.Event()

    def load() -> None:
        with suppress(BaseException):  # the caller's own import raises it again
            import_module(module)
        done.set()

    thread = threading.Thread(target=load)
    try:
        thread.start()
    except RuntimeError:  # no thread is to be had
        return
    done.wait()  # after an interrupted `join`, Python would not wait for the thread at exit
    thread.join()

"""Lets a pass over a huge program be cut short, wherever in the search it is.

A clock is Python code, so reading it also lets other threads and signal handlers run.
"""

from contextlib import contextmanager
from contextvars import ContextVar

#: Non-zeros between two looks at the clock.
STRIDE = 20_000

_clock = ContextVar("clock", default=None)


class Expired(Exception):
    pass


@contextmanager
def until(clock):
    """Runs a block, and leaves it at the first `poll` after `clock()` has become true."""
    token = _clock.set(clock)
    try:
        yield
    except Expired:
        pass
    finally:
        _clock.reset(token)


def expired():
    clock = _clock.get()
    return clock is not None and clock()


def poll():
    if expired():
        raise Expired


def paced(rows):
    """The rows, with a `poll` after each stride."""
    cdef Py_ssize_t size = 0, stride = STRIDE
    for row in rows:
        size += 5 + len(row)
        if size > stride:
            size = 0
            poll()
        yield row

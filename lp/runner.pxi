"""Runs HiGHS so that the program around it is not harmed.

This is compiled because Python runs signal handlers between any two of its instructions, even
before a function's `try`. Here they run only where they are called for.
"""


cdef class Runner:
    """Also HiGHS's interrupt callback, which must never raise: HiGHS cannot be unwound."""

    cdef object error
    #: Callbacks so far, and the count at which it stops HiGHS.
    cdef public long long calls, last_call

    def __init__(self):
        self.last_call = -1

    def __call__(self, kind, message, progress, request, data):
        cdef bint stop = True
        self.calls += 1
        if self.error is None and not 0 <= self.last_call <= self.calls:
            try:
                PyErr_CheckSignals()
                stop = expired()
            except BaseException as error:
                self.error = error
        request.user_interrupt = stop

    def call(self, highs, method):
        """Calls a method of `highs` that may solve. It stops early when the clock has expired, or
        to raise what the clock or a signal handler has raised.

        HiGHS keeps a pool for each calling thread, and refuses a run that asks for another size.
        So a pool of the caller's is borrowed, and none is left where there was none.
        """
        cdef bint borrows = highs.getThreadSchedulerNumThreads()
        if borrows:
            highs.setOptionValue("threads", 0)
        try:
            result = method()
        finally:
            if borrows:
                highs.setOptionValue("threads", 1)
            else:
                highs.resetThreadScheduler(True)
        error, self.error = self.error, None
        if error is not None:
            raise error
        return result

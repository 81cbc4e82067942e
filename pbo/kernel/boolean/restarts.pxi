"""When the search restarts. Two modes take turns (Oh 2015).

The focused one restarts as soon as recent glues are worse than usual, which suits refutations.
The stable one seldom does, and returns to its longest trail, which suits solutions.
"""

cdef int64_t FIRST_MODE_CONFLICTS = 1000
cdef int FAST_WINDOW = 33
cdef int SLOW_WINDOW = 10_000
cdef double MARGIN = 1.1
cdef int LEAST_RUN = 10  # conflicts between two restarts
cdef int STABLE_UNIT = 300


cdef int64_t luby(int64_t index) noexcept:
    """1, 1, 2, 1, 1, 2, 4, ... for index 1, 2, 3, ..."""
    cdef int64_t power
    while True:
        power = 1
        while 2 * power - 1 < index:
            power *= 2
        if 2 * power - 1 == index:
            return power
        index -= power - 1


@cython.final
cdef class Restarts:
    cdef void note(self, int glue) noexcept:
        """Takes the glue of a constraint that has just been learned."""
        self.conflicts += 1
        self.fast_glue += (glue - self.fast_glue) / min(self.conflicts, FAST_WINDOW)
        self.slow_glue += (glue - self.slow_glue) / min(self.conflicts, SLOW_WINDOW)

    cdef bint is_due(self, int64_t work) noexcept:
        """If so, the caller restarts. Each two modes get the same work, and the next two more."""
        cdef int64_t run = self.conflicts - self.last
        if not self.modes and self.conflicts >= FIRST_MODE_CONFLICTS:
            self.first_mode = self.mode_end = work
        if self.first_mode and work >= self.mode_end:
            self.modes += 1
            self.is_stable = self.modes & 1
            self.mode_end = work + self.first_mode * (1 + self.modes // 2) ** 2
        elif self.is_stable:
            if run < STABLE_UNIT * luby(self.stable_restarts + 1):
                return False
            self.stable_restarts += 1
        elif run < LEAST_RUN or self.fast_glue <= MARGIN * self.slow_glue:
            return False
        self.last = self.conflicts
        return True

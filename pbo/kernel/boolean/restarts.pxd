cdef class Restarts:
    cdef readonly bint is_stable
    cdef double fast_glue, slow_glue  # moving averages
    cdef int64_t conflicts, last  # the count of conflicts now, and at the last restart
    cdef int64_t stable_restarts
    cdef int64_t modes, mode_end, first_mode  # the last two in work

    cdef void note(self, int glue) noexcept
    cdef bint is_due(self, int64_t work) noexcept

cdef class HeuristicBackjumps:
    cdef VariableOrder order
    cdef bint by_activity
    cdef int64_t made
    cdef int64_t wait  # conflicts until the next one

    cdef int level(self, Terms learned) except -1

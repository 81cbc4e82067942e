cdef class CleanUp:
    cdef Database database
    cdef VariableOrder order
    cdef LinearPropagator linear  # None if every variable is binary

    cdef int64_t count  # of times that the learned constraints were halved
    cdef int64_t next_halving  # in conflicts
    cdef int64_t size_limit
    cdef int simplified_size  # of the trail
    cdef int64_t next_simplification  # in work
    cdef vector[int] pinned  # order literals that the caller holds on to
    cdef int literal_sweep  # the count of order literals at which unused ones are freed

    cdef int limit_learned(self, int64_t conflicts) except -1
    cdef int limit_tier(self, Tier tier, size_t budget) except -1
    cdef int limit_certificates(self, size_t budget) except -1
    cdef int limit_integers(self, vector[int]& assumptions, int* cursor) except -1
    cdef int simplify(self) except -1
    cdef int shed(self) except -1

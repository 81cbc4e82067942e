cdef enum:
    LEARNED_BITS = 44  # for the sum of a learned constraint's coefficients


cdef class CuttingPlanes(Scheme):
    cdef Accumulator resolvent

    # What a scheme overrides.
    cdef int64_t reduce_reason(self, int pivot) except -1
    cdef bint reduce_resolvent(self) except -1
    cdef int reduce_learned(self) except -1

    cdef int start(self, Constraint* conflict) except -1
    cdef int64_t make_room(self, int pivot, int64_t coef) except -1
    cdef int resolve(self, int pivot) except -1
    cdef int explain(self, int assumption, vector[int]& assumptions) except -1

cdef class CycleSum:
    cdef IntegerTrail bounds
    cdef vector[int64_t] coefs  # by variable; all zero between sums
    cdef vector[int8_t] listed
    cdef vector[int] support
    cdef int128 rhs
    cdef double norm  # at least the sum of the coefficients' sizes

    # Of the last sum.
    cdef bint is_violated
    cdef vector[int64_t] multipliers
    cdef int64_t divisor

    cdef PBRow of(self, vector[int]& sides, vector[LinearRow*]& rows)

cdef class RowSum:
    cdef IntegerTrail bounds
    cdef vector[int64_t] coefs  # by variable
    cdef vector[int8_t] listed
    cdef vector[int] support
    cdef int128 rhs
    cdef double norm  # at least the sum of the coefficients' sizes
    cdef vector[int64_t] multipliers  # of the rows, in the order of adding
    cdef int64_t divisor

    cdef int clear(self) except -1
    cdef bint add(self, LinearRow* row, int64_t own, int64_t multiplier) except -1
    cdef void divide(self) noexcept
    cdef int128 slack(self) noexcept
    cdef PBRow row(self)


cdef inline int64_t side_coefficient(RowSum total, int side) noexcept:
    return -total.coefs[side >> 1] if side & 1 else total.coefs[side >> 1]

from libc.stdint cimport int64_t, uint8_t

cdef extern from *:
    # For sums of coefficients times values. Cython passes no temporary through the narrower type.
    ctypedef long long int128 "__int128"


cdef class Domain:
    cdef readonly object lower, upper
    cdef readonly object real  # a mask of the variables that need not be whole; None if all must
    cdef const uint8_t* reals
    cdef int64_t* low  # the two arrays' data
    cdef int64_t* high
    cdef int size


cdef inline bint is_fixed(Domain domain, int var) noexcept:
    return domain.low[var] == domain.high[var]


cdef inline bint is_real(Domain domain, int var) noexcept:
    return domain.reals != NULL and domain.reals[var]


cdef inline bint is_binary(Domain domain, int var) noexcept:
    return domain.high[var] <= 1


cdef inline int64_t width(Domain domain, int var) noexcept:
    return domain.high[var] - domain.low[var]


cdef inline bint is_false(Domain domain, int lit) noexcept:
    """Of a binary variable's literal."""
    return domain.low[lit >> 1] == 1 if lit & 1 else domain.high[lit >> 1] == 0

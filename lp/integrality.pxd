cdef inline double fraction(double value) noexcept:
    """Of a value in the LP, which is never negative."""
    return value - <int64_t>value


cdef inline bint is_fractional(double value) noexcept:
    """The one test of whether a value in the LP is not whole."""
    return 1e-5 < fraction(value) < 1 - 1e-5

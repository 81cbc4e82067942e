cdef inline bint is_fractional(double value) noexcept:
    """The one test of whether a value in the LP is neither 0 nor 1."""
    return 1e-5 < value < 1 - 1e-5

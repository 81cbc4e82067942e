cdef inline object integer_multiplier(double number, int shift):
    """The integer nearest to number * 2^shift, of any size. The number is finite."""
    cdef int exponent
    cdef double mantissa = frexp(number, &exponent)
    exponent += shift
    if exponent <= 60:
        return llround(ldexp(mantissa, exponent))
    return (<object>llround(ldexp(mantissa, 60))) << (exponent - 60)

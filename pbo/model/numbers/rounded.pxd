cdef class Rounded:
    # Both readings as ratios of ints, not always in lowest terms: a `Fraction` is slow to make.
    cdef object top, bottom, meant_top, meant_bottom
    # How far the unrounded number may lie from the written one: relative to it, for the rounding
    # alone; and absolute, with the few operations that may have come before.
    cdef readonly double error, radius
    # It fills its precision and is no simple fraction, so even as meant it has that error.
    cdef readonly bint is_noisy
    # It looks like the first digits of this fraction, but has too few for that to be sure.
    cdef readonly object repeats


cdef Rounded new_rounded(object top, object bottom, object meant, double error, double radius)


cdef inline bint is_changed(Rounded number) except -1:
    if number.meant_top is number.top and number.meant_bottom is number.bottom:
        return False
    return number.top * number.meant_bottom != number.meant_top * number.bottom

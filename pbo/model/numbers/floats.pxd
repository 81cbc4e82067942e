cdef enum Origin:
    TEXT  # a decimal in an MPS or LP file
    ROUNDED_TEXT  # the same, from a program that prints floats with 13 digits or fewer
    FLOAT64
    FLOAT32


cdef struct Precision:
    # As in `Rounded`. A number that can only be itself has no error.
    double error, radius
    bint repeats, is_noisy


# Of a decimal with no sign, as it is printed: the simple fraction that it was rounded from,
# or None. Where it `repeats`, that is only a suspicion. A byte that cannot go on the number
# must follow it.
cdef object examine(const char* text, Py_ssize_t size, Origin origin, Precision* precision)
# The number `top / bottom` as a `Rounded`.
cdef object with_readings(object top, object bottom, object simple, const Precision* precision)

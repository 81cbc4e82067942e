cdef enum Source:
    TEXT  # a decimal in an MPS or LP file
    FLOAT64
    FLOAT32


cdef struct Verdict:
    # As in `Rounded`. A number that can only be itself has no error.
    double error, radius
    bint repeats


# Of a decimal with no sign, as its source prints it: the simple fraction that it was rounded from,
# or None. If the verdict says `repeats`, that is only a suspicion. A byte that cannot go on the
# number must follow it.
cdef object examine(const char* text, Py_ssize_t size, Source source, Verdict* verdict)
# The number `top / bottom` as a `Rounded`.
cdef object with_readings(object top, object bottom, object simple, const Verdict* verdict)

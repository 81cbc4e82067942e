from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from pbo.core.domain cimport Domain, int128

# A rule over coefficients is written once, for machine words and for Python ints.
ctypedef fused Int:
    int64_t
    object

# The same, for sums of many rows.
ctypedef fused Sum:
    int64_t
    int128
    object


cdef class PBRow:
    # sum(coefficient k * x[cols[k]]) >= rhs, or = rhs. These fields never change once sealed.
    cdef vector[int] cols
    cdef vector[int64_t] coefs  # used when sum|coefficient| + |rhs| < 2^61
    cdef list big  # used otherwise; None in a word-sized row
    cdef readonly object rhs
    cdef int64_t word_rhs  # the same, in a word-sized row
    cdef readonly bint equal
    cdef double norm  # sum|coefficient| + |rhs|, infinite in a big row
    cdef readonly int bits  # of the largest coefficient

    cdef public str family  # of a cut; None in a row of the model

    # Where a proof is written: the steps that derive its `>=` half and an equation's `<=` half.
    # None if the proven bounds of its variables imply the row.
    cdef public object step, opposite_step

    cdef int push(self, int col, object coef) except -1
    cdef PBRow seal(self, object rhs, bint equal)
    cpdef PBRow simplified(self, Domain domain)
    cdef bint fits_word(self, Domain domain) noexcept
    cdef bint is_binary_in(self, Domain domain) noexcept
    cpdef bint has_real(self, Domain domain) noexcept


cdef inline bint as_word(object number, int64_t* word) except -1:
    """Whether a Python int is below 2^61 in size; then `word` has it."""
    cdef int overflow
    word[0] = PyLong_AsLongLongAndOverflow(number, &overflow)
    return not overflow and -(<int64_t>1 << 61) < word[0] < <int64_t>1 << 61


cdef inline object to_int(int128 number):
    """Cython's own conversion is slow."""
    if number == <int64_t>number:
        return <int64_t>number
    return (<object><int64_t>(number >> 64) << 64) + <uint64_t>number


cdef inline int128 to_int128(object number) except? -1:
    """Of a number below 2^125 in size."""
    cdef int64_t word
    if as_word(number, &word):
        return word
    word = number & 0x3FFFFFFFFFFFFFFF
    return <int128><int64_t>(number >> 62) * (<int64_t>1 << 62) + word


cdef inline Int coefficient(PBRow row, Py_ssize_t k, Int _kind):
    if Int is int64_t:
        return row.coefs[k]
    else:
        return row.coefs[k] if row.big is None else row.big[k]


cdef inline Int push_literal(PBRow row, int lit, Int coef, Int rhs):
    """Appends a term over a literal. Returns the right side, less the term's constant."""
    cdef Int signed_coef = -coef if lit & 1 else coef
    if Int is int64_t:
        row.cols.push_back(lit >> 1)
        row.coefs.push_back(signed_coef)
    else:
        row.push(lit >> 1, signed_coef)
    return rhs - coef if lit & 1 else rhs


cdef inline Sum magnitude(Sum number):
    """Cython's own `abs` would box an int64_t."""
    return -number if number < 0 else number


cdef inline Sum floor_div(Sum number, Sum divisor):
    """Rounds towards minus infinity; the divisor is positive."""
    cdef Sum quotient = number // divisor
    if Sum is object:
        return quotient
    else:
        return quotient - (quotient * divisor > number)


cdef inline Sum ceil_div(Sum number, Sum divisor):
    cdef Sum negated = -number
    return -floor_div(negated, divisor)


cdef inline Int gcd(Int a, Int b):
    """Of two numbers that are not negative."""
    while b:
        a, b = b, a % b
    return a


cdef inline int bit_length(int64_t number) noexcept:
    cdef int bits = 0
    while number:
        number >>= 1
        bits += 1
    return bits


cdef double scaled_float(object number, int shift) except? -1

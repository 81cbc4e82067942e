from libc.stdint cimport int8_t, int64_t
from libcpp.vector cimport vector

from pbo.core.domain cimport Domain, int128
from pbo.core.row cimport PBRow, Sum, to_int

# The narrowest type in which a sum can be worked on.
cdef enum Width:
    WORD
    DOUBLE_WORD
    PYTHON


cdef class Combination:
    # sum(entry j * x[j]) >= rhs, dense. In 128 bits until that could overflow, then in Python ints.
    cdef Domain root  # bounds that hold everywhere
    cdef vector[int128] words
    cdef list big  # the entries while `is_big`; zeros otherwise
    cdef bint is_big
    cdef vector[int] support  # every variable with an entry, and some whose entry cancelled
    cdef vector[int8_t] listed
    cdef int128 word_rhs
    cdef object big_rhs  # the right side is the sum of these two
    cdef double norm  # at least the sum of the entries' sizes, while in words
    cdef object divisor  # by which the last row that it gave was divided

    cdef int clear(self) except -1
    cdef int reserve(self, double norm) except -1
    cdef int add(self, PBRow row, object multiplier) except -1
    cdef object rhs(self)
    cdef object slack(self, Domain domain)
    cdef int drop_reals(self, Domain domain) except -1
    cdef Width size_class(self) except *
    cdef PBRow as_row(self)
    cdef PBRow to_row(self, int bits, Domain domain, const double* point)


cdef inline Sum entry(Combination combination, int var, Sum _kind):
    if Sum is object:
        return combination.big[var] if combination.is_big else to_int(combination.words[var])
    else:
        return <Sum>combination.words[var]


cdef inline int add_term(Combination combination, int var, Sum coef) except -1:
    """The caller has reserved room for it."""
    if not combination.listed[var]:
        combination.listed[var] = True
        combination.support.push_back(var)
    if combination.is_big:
        combination.big[var] += coef
    else:
        combination.words[var] += <int128>coef
    return 0

from libc.stdint cimport int8_t, int64_t
from libcpp.vector cimport vector

from pbo.core.domain cimport Domain
from pbo.core.row cimport Int, PBRow


cdef class Combination:
    # sum(entry j * x[j]) >= rhs, dense. In words until a sum could overflow, then in Python ints.
    cdef Domain root  # bounds that hold everywhere
    cdef vector[int64_t] words
    cdef list big  # the entries while `is_big`; zeros otherwise
    cdef bint is_big
    cdef vector[int] support  # every variable with an entry, and some whose entry cancelled
    cdef vector[int8_t] listed
    cdef int64_t word_rhs
    cdef object big_rhs  # the right side is the sum of these two
    cdef double norm  # at least the sum of the entries' sizes, while in words

    cdef int clear(self) except -1
    cdef int reserve(self, double norm) except -1
    cdef int add(self, PBRow row, object multiplier) except -1
    cdef object rhs(self)
    cdef object slack(self, Domain domain)
    cdef bint fits_word(self) except -1
    cdef PBRow as_row(self)
    cdef PBRow to_row(self, int bits, Domain domain, const double* point)


cdef inline Int entry(Combination combination, int var, Int _kind):
    if Int is int64_t:
        return combination.words[var]
    else:
        return combination.big[var] if combination.is_big else combination.words[var]


cdef inline int add_term(Combination combination, int var, Int coef) except -1:
    """The caller has reserved room for it."""
    if not combination.listed[var]:
        combination.listed[var] = True
        combination.support.push_back(var)
    if combination.is_big:
        combination.big[var] += coef
    else:
        combination.words[var] += <int64_t>coef
    return 0

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

cdef struct Entry:
    int index  # of a row in a column, of a literal in a row
    int64_t coef  # positive


cdef class Occurrences:
    # The word-sized rows over literals, as `>=` rows with positive coefficients: an equation twice.
    # The two literals of an integer variable are its distances from its two bounds.
    cdef vector[int64_t] spans  # by variable
    cdef vector[vector[Entry]] rows
    cdef vector[int64_t] degrees, totals
    cdef vector[int] sources  # the index of each in the program
    cdef vector[char] equal
    cdef vector[vector[Entry]] columns  # by literal
    cdef vector[char] in_big_row  # by variable


cdef inline uint64_t signature(vector[Entry]& entries) noexcept:
    """A bit for each entry, so that a subset's signature is a subset."""
    cdef uint64_t bits = 0
    cdef Entry entry
    for entry in entries:
        bits |= (<uint64_t>1) << ((<uint64_t>entry.index * 0x9E3779B97F4A7C15ULL) >> 58)
    return bits

cdef struct Entry:
    int index  # of a half in a column, of a literal in a half
    int64_t coef  # positive


cdef class Halves:
    # The two literals of an integer variable are its distances from its two bounds.
    cdef Matrix matrix
    cdef vector[int64_t] spans  # by variable
    cdef vector[char] in_big_row
    cdef vector[int] counts  # by literal: of the halves that have it
    cdef vector[int] first  # by row of the matrix: its first half, or -1 if it has big numbers
    # By half. `places` is its row in the matrix, and `sources` in the program.
    cdef vector[int64_t] degrees, totals
    cdef vector[int] places, sources

    cdef vector[Entry] row(self, int half) except *
    cdef vector[Entry] column(self, int lit) except *


cdef inline RowView* view_of(Halves halves, int half) noexcept:
    return &halves.matrix.views[halves.places[half]]


cdef inline uint64_t signature(const vector[Entry]& entries) noexcept:
    """A bit for each entry, so that a subset's signature is a subset."""
    cdef uint64_t bits = 0
    cdef size_t k
    for k in range(entries.size()):
        bits |= (<uint64_t>1) << ((<uint64_t>entries[k].index * 0x9E3779B97F4A7C15ULL) >> 58)
    return bits

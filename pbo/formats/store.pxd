from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

# A literal is a column c, or ~c for its negation.

cdef enum Relation:
    AT_LEAST
    AT_MOST
    ABOVE
    BELOW
    EQUAL
    UNEQUAL


cdef struct Name:
    const uint8_t* text
    Py_ssize_t size
    int64_t number  # N in xN, or else -1
    # Set by `prepare`: whether the number indexes a table, and if not, the name as in a slot.
    bint indexed
    uint32_t hash
    uint64_t head, tail


cdef struct Slot:
    uint32_t hash  # odd for a name that does not fit
    int32_t col  # -1 where the slot is empty
    # The name's bytes if they fit, which saves a cache miss; else `head` is its place in
    # `spellings`.
    uint64_t head, tail


cdef class RowStore:
    cdef vector[int64_t] starts, coefs, rhs
    cdef vector[int32_t] cols
    cdef vector[uint8_t] equal
    # The entries of `coefs` and `rhs` that do not fit a word, by index.
    cdef dict long_coefs, long_rhs
    # The open row. `mass` is the sum of the sizes of `weights`, and stays below 2^61.
    cdef vector[int32_t] literals
    cdef vector[int64_t] weights
    cdef int64_t mass
    cdef list exact_terms
    # Where the open row's columns stand in it: a hash table, small enough to stay in cache.
    cdef vector[int32_t] places
    # What the last row was multiplied by to make it whole.
    cdef readonly object scale

    # Adds a term to the open row. A word is below 10^18 in size; `exact`, unless None, replaces it.
    cdef int add(self, int32_t literal, int64_t word, object exact) except -1
    cdef int close(self, Relation relation, int64_t word, object exact) except -1
    cdef int close_words(self, Relation relation, int64_t rhs) except -1
    cdef int close_exact(self, Relation relation, object rhs) except -1


cdef class Scanner:
    cdef bytes text
    cdef int64_t index_limit
    # The text ends in its only zero byte, so looking one byte past any other is safe.
    cdef const uint8_t* at
    cdef int64_t line
    cdef uint8_t ticks
    # The last number read: `exact`, or `word` if that is None.
    cdef int64_t word
    cdef object exact
    # For each column, its name, and the number in that name or -1.
    cdef readonly list names
    cdef vector[int64_t] numbers
    cdef vector[int32_t] by_number
    # A hash table with linear probing, at most half full, over names that each end in a zero.
    cdef vector[Slot] by_name
    cdef vector[uint8_t] spellings
    cdef size_t num_spelled
    cdef uint32_t salt
    cdef vector[int64_t] lines
    cdef readonly RowStore rows
    cdef readonly dict soft

    cdef int tick(self) except -1
    cdef int fail(self, str cause) except -1
    cdef str next_word(self)
    cdef void skip_line(self) noexcept
    cdef int read_number(self, bint negative) except -1
    cdef object number(self)
    # Hashes a name, and starts to fetch its entry from memory.
    cdef void prepare(self, Name* name) noexcept
    # The column of a prepared name, new at first sight.
    cdef int32_t column(self, const Name* name) except -1
    cdef int32_t* entry(self, const Name* name) except NULL
    cdef int grow(self) except -1


cdef inline bint is_digit(uint8_t c) noexcept:
    return c'0' <= c <= c'9'


cdef inline bint is_blank(uint8_t c) noexcept:
    return c == c' ' or c == c'\t' or c == c'\f' or c == c'\v'

# A literal is a column c, or ~c for its negation.

cdef enum Relation:  # in the order of `RELATIONS`
    AT_LEAST
    AT_MOST
    ABOVE
    BELOW
    EQUAL
    UNEQUAL


# A number as written: `word` over 10^`places`. The objects that it needs are in a list, `extras`.
cdef struct Numeral:
    int64_t word  # below 10^18 in size
    int32_t places
    int32_t long_word  # the place in `extras` of a longer int that replaces `word`, or -1
    int32_t rounded  # the place in `extras` of the `Rounded` that this is, or -1
    float error  # as in `Rounded`, for a noisy coefficient, which is spared an object


cdef struct WrittenTerm:
    int32_t literal
    Numeral coef


cdef class RowStore:
    cdef list extras
    cdef vector[int64_t] starts, coefs, rhs
    cdef vector[int32_t] cols
    cdef vector[uint8_t] equal
    # The entries of `coefs` and `rhs` that do not fit a word, by index.
    cdef dict long_coefs, long_rhs
    # As in `FlatModel`.
    cdef readonly dict scales, roundings
    cdef readonly bytearray relations
    # The open row.
    cdef vector[WrittenTerm] terms
    # Where the open row's columns stand in it: a hash table, small enough to stay in cache.
    cdef vector[int32_t] places

    # Stores `terms relation rhs`, in whole numbers. `close` also starts a new row.
    cdef int store(self, Relation relation, Numeral rhs) except -1
    cdef int close(self, Relation relation, Numeral rhs) except -1
    cdef bint store_words(self, Relation relation, Numeral rhs, int32_t places) except -1
    cdef int store_ints(self, Relation relation, Numeral rhs, int32_t places) except -1
    cdef int note_rounding(self, Relation relation, Numeral rhs) except -1


cdef tuple to_ratio(Numeral numeral, list extras)
# To and from an int, a `Fraction` or a `Rounded`.
cdef object to_number(Numeral numeral, list extras)
cdef Numeral from_number(object number, list extras) except *
# Moves a vector into a numpy array.
cdef object drain_words(vector[int64_t]* words)


cdef inline Numeral whole(int64_t word) noexcept:
    return Numeral(word, 0, -1, -1, 0)


cdef inline uint64_t mix(uint64_t word) noexcept:
    word = (word ^ word >> 32) * 0x9E3779B97F4A7C15ULL
    return word ^ word >> 32

# Sets of small integers as arrays of words.


cdef extern from *:
    int lowest_bit "__builtin_ctzll"(uint64_t word) noexcept


cdef inline int words_for(int size) noexcept:
    return (size + 63) >> 6


cdef inline bint test(const uint64_t* bits, int item) noexcept:
    return (bits[item >> 6] >> (item & 63)) & 1


cdef inline void insert(uint64_t* bits, int item) noexcept:
    bits[item >> 6] |= (<uint64_t>1) << (item & 63)


cdef inline void flip(uint64_t* bits, int item) noexcept:
    bits[item >> 6] ^= (<uint64_t>1) << (item & 63)

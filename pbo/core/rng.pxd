# Marsaglia's xorshift generator, for the random choices of compiled code.

from libc.stdint cimport uint64_t


cdef inline uint64_t seeded(uint64_t seed) noexcept:
    """A state, which is never 0."""
    return (2 * seed + 1) * 0x9E3779B97F4A7C15ULL


cdef inline size_t below(uint64_t* state, size_t bound) noexcept:
    state[0] ^= state[0] << 13
    state[0] ^= state[0] >> 7
    state[0] ^= state[0] << 17
    return ((state[0] >> 32) * bound) >> 32

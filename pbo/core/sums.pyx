"""The left sides of flat rows at a point, where machine words are enough."""

from libc.stdint cimport int64_t

import numpy as np

cdef extern from *:
    bint product_overflows "__builtin_mul_overflow"(int64_t, int64_t, int64_t*) noexcept
    bint sum_overflows "__builtin_add_overflow"(int64_t, int64_t, int64_t*) noexcept

cdef int64_t WORD = <int64_t>1 << 62


def word_sums(starts, cols, coefs, values):
    """None unless all are int64 and each sum is below 2^62 in size."""
    if coefs.dtype != np.int64 or values.dtype != np.int64:
        return None
    cdef const int64_t[:] firsts = starts.astype(np.int64, copy=False)
    cdef const int64_t[:] words = coefs, point = values
    cdef const int[:] variables = cols.astype(np.int32, copy=False)
    result = np.empty(firsts.shape[0] - 1, np.int64)
    cdef int64_t[::1] sums = result
    cdef int64_t i, k, total, term = 0
    cdef bint overflows = False
    for i in range(sums.shape[0]):
        total = 0
        for k in range(firsts[i], firsts[i + 1]):
            if <size_t>variables[k] >= <size_t>point.shape[0]:
                raise IndexError("the point has no value for a variable of the rows")
            overflows |= product_overflows(words[k], point[variables[k]], &term)
            overflows |= sum_overflows(total, term, &total)
        if overflows or not -WORD < total < WORD:
            return None
        sums[i] = total
    return result

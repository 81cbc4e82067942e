"""Sets of variables that are near each other, in steps along rows."""

from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from pbo.presolve.occurrences cimport Entry, Occurrences
from pbo.core.rng cimport below, seeded


def region(Occurrences matrix, size_t size, uint64_t seed):
    """That many variables, or all, by a breadth-first walk that takes a random few from each
    long row."""
    cdef size_t num_vars = matrix.in_big_row.size(), head = 0, k
    cdef vector[int] found
    cdef vector[char] seen = vector[char](num_vars), walked = vector[char](matrix.rows.size())
    cdef Entry entry
    cdef int lit, var
    cdef size_t length
    cdef uint64_t state = seeded(seed)
    size = min(size, num_vars)
    while found.size() < size:
        if head == found.size():
            var = below(&state, num_vars)
            while seen[var]:
                var = (var + 1) % num_vars
            seen[var] = True
            found.push_back(var)
        head += 1
        for lit in range(2 * found[head - 1], 2 * found[head - 1] + 2):
            for entry in matrix.columns[lit]:
                length = 0 if walked[entry.index] else matrix.rows[entry.index].size()
                walked[entry.index] = True
                for k in range(length):
                    var = matrix.rows[entry.index][k].index >> 1
                    if not seen[var] and below(&state, length) < 10 + size // 20:
                        seen[var] = True
                        found.push_back(var)
    found.resize(size)
    return found

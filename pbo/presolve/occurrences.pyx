"""A program by rows and by columns, for the reductions that compare them."""

cimport cython

from pbo.row cimport Row, magnitude

from pbo.pace import paced


@cython.final
cdef class Occurrences:
    def __init__(self, program):
        cdef Row row
        cdef int source, sign, var, lit
        cdef int64_t degree, total, size
        cdef size_t k
        self.columns.resize(2 * program.num_vars)
        self.in_big_row.resize(program.num_vars)
        for source, row in enumerate(paced(program.rows)):
            if row.big is not None:
                for var in row.cols:
                    self.in_big_row[var] = True
                continue
            for sign in range(1, -2 if row.equal else 0, -2):
                degree = sign * <int64_t>row.rhs
                total = 0
                self.rows.resize(self.rows.size() + 1)
                self.rows.back().reserve(row.cols.size())
                for k in range(row.cols.size()):
                    lit = 2 * row.cols[k] + (sign * row.coefs[k] < 0)
                    size = magnitude[int64_t](row.coefs[k])
                    degree += size * (lit & 1)
                    total += size
                    self.rows.back().push_back(Entry(lit, size))
                    self.columns[lit].push_back(Entry(self.rows.size() - 1, size))
                self.degrees.push_back(degree)
                self.totals.push_back(total)
                self.sources.push_back(source)
                self.equal.push_back(row.equal)

    def region(self, size_t size, uint64_t seed):
        """That many variables, or all, by a breadth-first walk that takes a random few from each
        long row."""
        cdef size_t num_vars = self.in_big_row.size(), head = 0, k
        cdef vector[int] found
        cdef vector[char] seen = vector[char](num_vars), walked = vector[char](self.rows.size())
        cdef Entry entry
        cdef int lit, var
        cdef size_t length
        size = min(size, num_vars)
        while found.size() < size:
            if head == found.size():
                var = _below(&seed, num_vars)
                while seen[var]:
                    var = (var + 1) % num_vars
                seen[var] = True
                found.push_back(var)
            head += 1
            for lit in range(2 * found[head - 1], 2 * found[head - 1] + 2):
                for entry in self.columns[lit]:
                    length = 0 if walked[entry.index] else self.rows[entry.index].size()
                    walked[entry.index] = True
                    for k in range(length):
                        var = self.rows[entry.index][k].index >> 1
                        if not seen[var] and _below(&seed, length) < 10 + size // 20:
                            seen[var] = True
                            found.push_back(var)
        found.resize(size)
        return found


cdef inline size_t _below(uint64_t* state, size_t bound) noexcept:
    state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return ((state[0] >> 32) * bound) >> 32

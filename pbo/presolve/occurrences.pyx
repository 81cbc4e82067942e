"""A program by rows and by columns, for whatever walks from one to the other."""

cimport cython

from pbo.core.domain cimport Domain
from pbo.core.row cimport PBRow, magnitude

from pbo.core.pace import paced


@cython.final
cdef class Occurrences:
    def __init__(self, program):
        cdef PBRow row
        cdef int source, sign, var, lit
        cdef int64_t degree, total, size
        cdef size_t k
        cdef Domain domain = program.domain
        self.spans.assign(domain.high, domain.high + domain.size)
        self.columns.resize(2 * program.num_vars)
        self.in_big_row.resize(program.num_vars)
        for source, row in enumerate(paced(program.rows)):
            if not row.fits_word(domain):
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
                    degree += size * self.spans[lit >> 1] * (lit & 1)
                    total += size * self.spans[lit >> 1]
                    self.rows.back().push_back(Entry(lit, size))
                    self.columns[lit].push_back(Entry(self.rows.size() - 1, size))
                self.degrees.push_back(degree)
                self.totals.push_back(total)
                self.sources.push_back(source)
                self.equal.push_back(row.equal)

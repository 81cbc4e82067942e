"""A program's matrix as `>=` rows over literals, with positive coefficients.

An equation has two such halves. Rows whose sums may not fit a word are left out.
"""


@cython.final
cdef class Halves:
    def __init__(self, program):
        cdef PBRow row
        cdef int source, sign, var, lit
        cdef int64_t degree, total, size
        cdef size_t k
        cdef Domain domain = program.domain
        self.matrix = program.matrix
        self.spans.assign(domain.high, domain.high + domain.size)
        self.counts.resize(2 * program.num_vars)
        self.in_big_row.resize(program.num_vars)
        for source, row in enumerate(paced(program.rows)):
            if row.big is None:
                self.first.push_back(<int>self.degrees.size() if row.fits_word(domain) else -1)
            if row.big is not None or self.first.back() < 0:
                for var in row.cols:
                    self.in_big_row[var] = True
                continue
            for sign in range(1, -2 if row.equal else 0, -2):
                degree, total = sign * row.word_rhs, 0
                for k in range(row.cols.size()):
                    lit = 2 * row.cols[k] + (sign * row.coefs[k] < 0)
                    size = magnitude[int64_t](row.coefs[k]) * self.spans[lit >> 1]
                    degree, total = degree + size * (lit & 1), total + size
                    self.counts[lit] += 1
                self.degrees.push_back(degree)
                self.totals.push_back(total)
                self.places.push_back(self.first.size() - 1)
                self.sources.push_back(source)

    cdef vector[Entry] row(self, int half) except *:
        cdef RowView* view = view_of(self, half)
        cdef bint is_second = half != self.first[self.places[half]]
        cdef vector[Entry] entries = vector[Entry](view.size)
        cdef int k
        for k in range(view.size):
            entries[k].index = 2 * view.cols[k] + ((view.coefs[k] < 0) != is_second)
            entries[k].coef = magnitude[int64_t](view.coefs[k])
        return entries

    cdef vector[Entry] column(self, int lit) except *:
        cdef Matrix matrix = self.matrix
        cdef vector[Entry] entries
        cdef int64_t k
        cdef int half
        cdef bint is_second
        entries.reserve(self.counts[lit])
        for k in range(matrix.starts[lit >> 1], matrix.starts[(lit >> 1) + 1]):
            half, is_second = self.first[matrix.indices[k]], (matrix.entries[k] < 0) != lit & 1
            if half >= 0 and (not is_second or matrix.views[matrix.indices[k]].equal):
                entries.push_back(Entry(half + is_second, magnitude[int64_t](matrix.entries[k])))
        return entries

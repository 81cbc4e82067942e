"""Exact sums of integer multiples of rows: the start of every certificate and cut."""

cimport cython
from libc.math cimport INFINITY, fabs

from pbo.core.row cimport as_word, ceil_div, magnitude, scaled_float

cdef double ROOM = 2.0 ** 60
# Where the point does not care, a remainder under this share of the divisor is weakened away.
cdef double NOISE = 0.02


@cython.final
cdef class Combination:
    def __init__(self, int num_vars):
        self.words.resize(num_vars)
        self.listed.resize(num_vars)
        self.big_rhs = 0

    cdef int clear(self) except -1:
        cdef int var
        for var in self.support:
            self.words[var] = 0
            self.listed[var] = False
            if self.is_big:
                self.big[var] = 0
        self.support.clear()
        self.is_big = False
        self.big_rhs = 0
        self.word_rhs = 0
        self.norm = 0
        return 0

    cdef int reserve(self, double norm) except -1:
        """Makes room for entries whose sizes sum to `norm`."""
        cdef int var
        self.norm += norm
        if not self.is_big and not self.norm < ROOM:
            self.is_big = True
            if self.big is None:
                self.big = [0] * self.words.size()
            for var in self.support:
                self.big[var] = self.words[var]
        return 0

    cdef int add(self, PBRow row, object multiplier) except -1:
        """Adds a multiple of both sides. The caller answers for the multiplier's sign."""
        cdef size_t k
        cdef int64_t word
        self.reserve(fabs(<double>word) * row.norm if as_word(multiplier, &word) else INFINITY)
        if not self.is_big:
            self.word_rhs += word * row.word_rhs
            _add_words(self, row, word)
            return 0
        self.big_rhs += multiplier * row.rhs
        for k in range(row.cols.size()):
            if row.big is not None:
                add_term[object](self, row.cols[k], multiplier * row.big[k])
            elif row.coefs[k] == 1:
                add_term[object](self, row.cols[k], multiplier)
            else:
                add_term[object](self, row.cols[k], multiplier * row.coefs[k])
        return 0

    cdef object rhs(self):
        return self.big_rhs + self.word_rhs

    cdef object slack(self, const int8_t* values):
        """The largest left side that a partial assignment allows, less the right side."""
        if self.is_big:
            return _largest[object](self, values, 0) - self.rhs()
        return _largest[int64_t](self, values, 0) - self.rhs()

    cdef PBRow to_row(self, int bits, const int8_t* values, const double* point):
        """The sum as a row, divided if need be until no coefficient passes 2^bits.

        Coefficients are rounded so that a violation by `values` is kept or, if that is NULL, so
        that little of the violation at `point` is lost.
        """
        cdef int64_t word
        if self.is_big or not as_word(self.rhs(), &word):
            return _to_row[object](self, bits, values, point, self.rhs())
        return _to_row[int64_t](self, bits, values, point, word)


cdef int _add_words(Combination self, PBRow row, int64_t multiplier) except -1:
    cdef int64_t* words = self.words.data()
    cdef int8_t* listed = self.listed.data()
    cdef const int* cols = row.cols.data()
    cdef const int64_t* coefs = row.coefs.data()
    cdef size_t k, size = row.cols.size()
    for k in range(size):
        words[cols[k]] += multiplier * coefs[k]
    if self.support.size() < self.words.size():
        for k in range(size):
            if not listed[cols[k]]:
                listed[cols[k]] = True
                self.support.push_back(cols[k])
    return 0


cdef Int _largest(Combination self, const int8_t* values, Int total):
    cdef Int coef
    cdef int var
    for var in self.support:
        coef = entry(self, var, total)
        if values[var] == 1 or (values[var] < 0 and coef > 0):
            total += coef
    return total


cdef PBRow _to_row(Combination self, int bits, const int8_t* values, const double* point, Int rhs):
    cdef PBRow row = PBRow.__new__(PBRow)
    cdef Int coef, size, rest, divisor = 0, degree = rhs, negative = 0
    cdef double truth, share
    cdef int var, width = 0
    cdef bint up
    for var in self.support:
        coef = entry(self, var, rhs)
        divisor = max(divisor, magnitude(coef))
        if coef < 0:
            degree -= coef
    # Over literals with positive coefficients, no coefficient need pass the degree.
    cdef Int cap = max(degree, 0)
    divisor = (min(divisor, cap) >> bits) + 1
    if Int is object:
        width = divisor.bit_length()
    row.cols.reserve(self.support.size())
    row.coefs.reserve(self.support.size())
    for var in self.support:
        coef = entry(self, var, rhs)
        size = min(magnitude(coef), cap)
        if size and divisor != 1:
            rest = size % divisor
            size = size // divisor
            if values:
                up = values[var] == (coef < 0)
            else:
                if Int is object:
                    share = scaled_float(rest, width) / scaled_float(divisor, width)
                else:
                    share = <double>rest / divisor
                truth = 1 - point[var] if coef < 0 else point[var]
                up = share > min(max(truth, NOISE), 1 - NOISE)
            if not up:
                degree -= rest
            elif rest:
                size += 1
        if size:
            row.cols.push_back(var)
            if coef < 0:
                negative += size
                size = -size
            row.coefs.push_back(size)
    return row.seal(ceil_div(degree, divisor) - negative, False)

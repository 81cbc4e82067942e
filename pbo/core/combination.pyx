"""Exact sums of integer multiples of rows: the start of every certificate, cut and proof step."""

cimport cython
from libc.math cimport INFINITY, fabs, ldexp

from pbo.core.domain cimport is_real, width
from pbo.core.row cimport as_word, ceil_div, floor_div, magnitude, scaled_float, to_int128

cdef double MAX_SUM = 2.0 ** 122
cdef double MAX_WORD_SUM = 2.0 ** 61
# Where the point does not care, a remainder under this share of the divisor is weakened away.
cdef double NOISE = 0.02


@cython.final
cdef class Combination:
    def __init__(self, Domain root):
        self.root = root
        self.words.resize(root.size)
        self.listed.resize(root.size)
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
        if not self.is_big and not self.norm < MAX_SUM:
            self.is_big = True
            if self.big is None:
                self.big = [0] * self.words.size()
            for var in self.support:
                self.big[var] = to_int(self.words[var])
        return 0

    cdef int add(self, PBRow row, object multiplier) except -1:
        """Adds a multiple of both sides. The caller answers for the multiplier's sign."""
        cdef size_t k
        cdef int128 word
        cdef double norm = row.norm
        if row.big is not None:
            norm = ldexp(row.cols.size(), row.bits) + _size(row.rhs)
        self.reserve(max(_size(multiplier), 1) * max(norm, 1))
        if not self.is_big:
            word = to_int128(multiplier)
            if row.big is None:
                self.word_rhs += word * row.word_rhs
                return _add_words(self, row, word)
            self.word_rhs += word * to_int128(row.rhs)
            for k in range(row.cols.size()):
                add_term[int128](self, row.cols[k], word * to_int128(row.big[k]))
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
        return self.big_rhs + to_int(self.word_rhs)

    cdef object slack(self, Domain domain):
        """The largest left side that a domain within the root's allows, less the right side."""
        cdef int128 coef, total = 0
        cdef int var
        if self.size_class() == PYTHON:
            coefs = [(entry[object](self, var, 0), var) for var in self.support]
            return sum([
                number * (domain.high[var] if number > 0 else domain.low[var])
                for number, var in coefs
            ]) - self.rhs()
        for var in self.support:
            coef = self.words[var]
            total += coef * (domain.high[var] if coef > 0 else domain.low[var])
        return to_int(total) - self.rhs()

    cdef int drop_reals(self, Domain domain) except -1:
        """Puts in for each real variable the bound that is best for the left side."""
        cdef int128 coef, total = 0
        cdef int var
        cdef bint fits = self.size_class() != PYTHON
        for var in self.support:
            if not is_real(domain, var):
                continue
            if fits:
                coef = self.words[var]
                total += coef * (domain.high[var] if coef > 0 else domain.low[var])
            elif number := entry[object](self, var, 0):
                self.big_rhs -= number * (domain.high[var] if number > 0 else domain.low[var])
                if self.is_big:
                    self.big[var] = 0
            self.words[var] = 0
        self.big_rhs -= to_int(total)
        return 0

    cdef Width size_class(self) except *:
        """For any sum of its terms within the root's bounds, with its right side."""
        cdef double total = self.norm + _size(self.big_rhs)
        cdef int var
        if self.is_big:
            return PYTHON
        for var in self.support:
            if self.root.high[var] > 1:
                total += fabs(<double>self.words[var]) * self.root.high[var]
        return WORD if total < MAX_WORD_SUM else DOUBLE_WORD if total < 2 * MAX_SUM else PYTHON

    cdef PBRow as_row(self):
        cdef PBRow row = PBRow.__new__(PBRow)
        cdef int var
        self.divisor = 1
        for var in self.support:
            if self.is_big or self.norm >= MAX_WORD_SUM:
                row.push(var, entry[object](self, var, 0))
            elif self.words[var]:
                row.cols.push_back(var)
                row.coefs.push_back(<int64_t>self.words[var])
        return row.seal(self.rhs(), False)

    cdef PBRow to_row(self, int bits, Domain domain, const double* point):
        """The sum as a row, divided if need be until no coefficient passes 2^bits.

        Coefficients are rounded so that little of the violation in the domain is lost, and none
        on binary variables; or, if that is None, little of the violation at `point`.
        """
        cdef Width needed = self.size_class()
        if needed == WORD:
            return _to_row[int64_t](self, bits, domain, point, self.rhs())
        if needed == DOUBLE_WORD:
            return _to_row[int128](self, bits, domain, point, to_int128(self.rhs()))
        return _to_row[object](self, bits, domain, point, self.rhs())


cdef inline double _size(object number) except? -1:
    cdef int64_t word
    if as_word(number, &word):
        return fabs(<double>word)
    return INFINITY if number.bit_length() > 125 else fabs(number)


cdef int _add_words(Combination self, PBRow row, int128 multiplier) except -1:
    cdef int128* words = self.words.data()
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


cdef PBRow _to_row(Combination self, int bits, Domain domain, const double* point, Sum rhs):
    """Each term is taken from the root's bound at which it is least, so that none is negative."""
    cdef PBRow row = PBRow.__new__(PBRow)
    cdef Domain root = self.root
    cdef Sum coef, size, rest, divisor = 0, largest_real = 0, degree = rhs
    cdef int128 least = 0
    cdef int64_t word
    cdef double height, share, noise
    cdef int var, shift = 0
    cdef bint has_real = False
    for var in self.support:
        coef = entry(self, var, rhs)
        if is_real(root, var):
            largest_real = max(largest_real, magnitude(coef))
        else:
            divisor = max(divisor, magnitude(coef))
        word = root.high[var] if coef < 0 else root.low[var]
        if word:
            degree -= coef * word
    # No integer's coefficient need pass the degree.
    cdef Sum cap = max(degree, 0)
    divisor = (max(min(divisor, cap), largest_real) >> bits) + 1
    if Sum is object:
        shift, self.divisor = divisor.bit_length(), divisor
    else:
        self.divisor = to_int(divisor)
    row.cols.reserve(self.support.size())
    row.coefs.reserve(self.support.size())
    for var in self.support:
        coef = entry(self, var, rhs)
        size = magnitude(coef) if is_real(root, var) else min(magnitude(coef), cap)
        if not size or not width(root, var):
            continue
        if divisor != 1:
            rest, size = size, size // divisor
            rest -= size * divisor
            if Sum is object:
                share = scaled_float(rest, shift) / scaled_float(divisor, shift)
            else:
                share = <double>rest / <double>divisor
            if domain is None:
                height = root.high[var] - point[var] if coef < 0 else point[var] - root.low[var]
                noise = NOISE / width(root, var)
                height = min(max(height / width(root, var), noise), 1 - noise)
            elif coef < 0:
                height = <double>(root.high[var] - domain.low[var]) / width(root, var)
            else:
                height = <double>(domain.high[var] - root.low[var]) / width(root, var)
            # Rounding up loses in proportion to the term's height, and down to the rest.
            if share <= height and height > 0:
                degree -= rest * width(root, var)
            elif rest:
                size += 1
        if size:
            word = <int64_t>size
            word = -word if coef < 0 else word
            row.cols.push_back(var)
            row.coefs.push_back(word)
            has_real |= is_real(root, var)
            least += <int128>word * (root.high[var] if word < 0 else root.low[var])
    degree = floor_div(degree, divisor) if has_real else ceil_div(degree, divisor)
    return row.seal(<object>degree + to_int(least), False)

"""Exact sums of integer multiples of rows: the start of every certificate and cut."""

cimport cython
from libc.math cimport INFINITY, fabs

from pbo.core.domain cimport int128, is_binary, width
from pbo.core.row cimport as_word, ceil_div, magnitude, scaled_float

cdef double ROOM = 2.0 ** 60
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

    cdef object slack(self, Domain domain):
        """The largest left side that a domain allows, less the right side."""
        cdef int128 total = 0
        cdef int64_t coef
        cdef int var
        if self.is_big:
            return sum([
                self.big[var] * (domain.high[var] if self.big[var] > 0 else domain.low[var])
                for var in self.support
            ]) - self.rhs()
        for var in self.support:
            coef = self.words[var]
            total += <int128>coef * (domain.high[var] if coef > 0 else domain.low[var])
        return <object>total - self.rhs()

    cdef bint fits_word(self) except -1:
        """Whether no sum of its terms within the root's bounds, and its right side, passes 2^62."""
        cdef double total = 0
        cdef int64_t word
        cdef int var
        if self.is_big or not as_word(self.rhs(), &word):
            return False
        for var in self.support:
            if not is_binary(self.root, var):
                total += fabs(<double>self.words[var]) * self.root.high[var]
        return total < ROOM / 2

    cdef PBRow as_row(self):
        cdef PBRow row = PBRow.__new__(PBRow)
        cdef int var
        for var in self.support:
            if self.is_big:
                row.push(var, self.big[var])
            elif self.words[var]:
                row.cols.push_back(var)
                row.coefs.push_back(self.words[var])
        return row.seal(self.rhs(), False)

    cdef PBRow to_row(self, int bits, Domain domain, const double* point):
        """The sum as a row, divided if need be until no coefficient passes 2^bits.

        Coefficients are rounded so that little of the violation in the domain is lost, and none
        on binary variables; or, if that is None, little of the violation at `point`.
        """
        if self.fits_word():
            return _to_row[int64_t](self, bits, domain, point, self.rhs())
        return _to_row[object](self, bits, domain, point, self.rhs())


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


cdef PBRow _to_row(Combination self, int bits, Domain domain, const double* point, Int rhs):
    """Each term is taken from the root's bound at which it is least, so that none is negative."""
    cdef PBRow row = PBRow.__new__(PBRow)
    cdef Domain root = self.root
    cdef Int coef, size, rest, divisor = 0, degree = rhs
    cdef int128 least = 0
    cdef int64_t word
    cdef double height, share, noise
    cdef int var, shift = 0
    for var in self.support:
        coef = entry(self, var, rhs)
        divisor = max(divisor, magnitude(coef))
        word = root.high[var] if coef < 0 else root.low[var]
        if word:
            degree -= coef * word
    # No coefficient need pass the degree.
    cdef Int cap = max(degree, 0)
    divisor = (min(divisor, cap) >> bits) + 1
    if Int is object:
        shift = divisor.bit_length()
    row.cols.reserve(self.support.size())
    row.coefs.reserve(self.support.size())
    for var in self.support:
        coef = entry(self, var, rhs)
        size = min(magnitude(coef), cap)
        if not size or not width(root, var):
            continue
        if divisor != 1:
            rest = size % divisor
            size = size // divisor
            if Int is object:
                share = scaled_float(rest, shift) / scaled_float(divisor, shift)
            else:
                share = <double>rest / divisor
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
            word = size
            word = -word if coef < 0 else word
            row.cols.push_back(var)
            row.coefs.push_back(word)
            least += <int128>word * (root.high[var] if word < 0 else root.low[var])
    return row.seal(<object>ceil_div(degree, divisor) + <object>least, False)

"""One exact linear row: the constraint type that presolve, kernel, LP and cuts share."""

cimport cython
from libc.math cimport INFINITY, fabs, ldexp

import math

import numpy as np

from pbo.core.domain cimport is_binary, is_fixed, is_real, width

from pbo.core.pace import paced
from pbo.core.problem import Rows, integers


cdef double scaled_float(object number, int shift) except? -1:
    """number / 2^shift, also where the number itself is past the range of floats."""
    cdef int64_t word
    if as_word(number, &word):
        return ldexp(<double>word, -shift)
    cdef int dropped = max(0, number.bit_length() - 64)
    return ldexp(<double>(number >> dropped), dropped - shift)


@cython.no_gc
cdef class PBRow:
    def __init__(self, cols, coefs, rhs, bint equal=False):
        for col, coef in zip(cols, coefs, strict=True):
            self.push(col, int(coef))
        self.seal(int(rhs), equal)

    cdef int push(self, int col, object coef) except -1:
        """Appends a term of any size. Code that has words fills `cols` and `coefs` itself."""
        cdef int64_t word = 0
        if not coef:
            return 0
        self.cols.push_back(col)
        if self.big is None and not as_word(coef, &word):
            self.big = self.coefs
            self.coefs.clear()
        if self.big is None:
            self.coefs.push_back(word)
        else:
            self.big.append(coef)
        return 0

    cdef PBRow seal(self, object rhs, bint equal):
        """Finishes the row, in words only if none of its sums can overflow."""
        cdef int64_t word, coef, largest = 0
        self.rhs = rhs
        self.equal = equal
        if self.big is None:
            self.norm = fabs(<double>word) if as_word(rhs, &word) else INFINITY
            for coef in self.coefs:
                self.norm += fabs(<double>coef)
                largest = max(largest, coef, -coef)
            self.bits = bit_length(largest)
            if self.norm < 0.999 * 2.0 ** 61:
                self.word_rhs = word
                return self
            self.big = self.coefs
            self.coefs.clear()
        self.norm = INFINITY
        self.bits = max([number.bit_length() for number in self.big], default=0)
        return self

    cpdef PBRow simplified(self, Domain domain):
        """The row without the variables that are fixed, saturated and divided by its gcd.

        It has the same solutions in the domain. None if all points there satisfy it, and `0 >= 1`
        if none can. Saturation is what tightens a big-M.
        """
        if self.fits_word(domain):
            return _simplified[int64_t](self, domain, self.word_rhs)
        return _simplified[object](self, domain, self.rhs)

    cdef bint fits_word(self, Domain domain) noexcept:
        """Whether no sum of its terms in the domain, with its right side, passes 2^62."""
        cdef double total = self.norm
        cdef size_t k
        if self.big is not None:
            return False
        for k in range(self.cols.size()):
            if not is_binary(domain, self.cols[k]):
                total += fabs(<double>self.coefs[k]) * domain.high[self.cols[k]]
        return total < 2.0 ** 61

    cdef bint is_binary_in(self, Domain domain) noexcept:
        cdef int var
        for var in self.cols:
            if not is_binary(domain, var):
                return False
        return True

    cpdef bint has_real(self, Domain domain) noexcept:
        """Whether a real variable that is free keeps its left side from being whole."""
        cdef int var
        if domain.reals:
            for var in self.cols:
                if domain.reals[var] and not is_fixed(domain, var):
                    return True
        return False

    def negated(self):
        """The `<=` half of an equation, as a `>=` row."""
        cdef PBRow row = PBRow.__new__(PBRow)
        cdef int64_t coef
        row.cols = self.cols
        for coef in self.coefs:
            row.coefs.push_back(-coef)
        if self.big is not None:
            row.big = [-number for number in self.big]
        row.step = self.opposite_step
        return row.seal(-self.rhs, False)

    def with_rhs(self, rhs, bint equal=False):
        cdef PBRow row = PBRow.__new__(PBRow)
        row.cols = self.cols
        row.coefs = self.coefs
        row.big = self.big
        if self.step is not None and rhs == self.rhs:
            row.step = self.step
        return row.seal(rhs, equal)

    def primitive(self):
        """(left side over its gcd, with a right side of 0; that gcd, or 1 if there is no term)."""
        cdef PBRow row = PBRow.__new__(PBRow)
        cdef int64_t coef, divisor = 0
        if self.big is not None:
            common = math.gcd(*self.big) or 1
            return PBRow(self.cols, [number // common for number in self.big], 0), common
        for coef in self.coefs:
            if divisor != 1:
                divisor = gcd[int64_t](magnitude(coef), divisor)
        if divisor <= 1:
            return self.with_rhs(0), 1
        row.cols = self.cols
        for coef in self.coefs:
            row.coefs.push_back(coef // divisor)
        return row.seal(0, False), divisor

    def signs(self, int num_vars):
        """Of each variable's coefficient: -1, 0 or 1."""
        result = np.zeros(num_vars, np.int8)
        cdef signed char[::1] signs = result
        cdef size_t k
        for k in range(self.cols.size()):
            if self.big is None:
                signs[self.cols[k]] = 1 if self.coefs[k] > 0 else -1
            else:
                signs[self.cols[k]] = 1 if self.big[k] > 0 else -1
        return result

    def halves(self):
        """The `>=` rows that together say the same."""
        return (self.with_rhs(self.rhs), self.negated()) if self.equal else (self,)

    def activity(self, const int64_t[::1] point):
        """The exact left side at a point, with FREE taken as 0."""
        cdef int128 total = 0
        cdef size_t k
        if self.big is not None:
            return sum([self.big[k] * max(point[self.cols[k]], 0) for k in range(len(self))])
        for k in range(self.cols.size()):
            total += <int128>self.coefs[k] * max(point[self.cols[k]], 0)
        return to_int(total)

    def holds(self, point):
        return self.activity(point) == self.rhs if self.equal else self.activity(point) >= self.rhs

    def fingerprint(self):
        """A hash that ignores the order of the terms, and which way round the row is."""
        cdef uint64_t total = hash(abs(self.rhs)), mixed
        cdef size_t k
        for k in range(self.cols.size()):
            mixed = magnitude[int64_t](self.coefs[k]) if self.big is None else 1
            mixed = (mixed * 0x9E3779B97F4A7C15ULL + self.cols[k]) * 0xBF58476D1CE4E5B9ULL
            total += (mixed ^ (mixed >> 29)) * 0x94D049BB133111EBULL ^ (mixed >> 32)
        return total

    @property
    def variables(self):
        return self.cols

    @property
    def coefficients(self):
        return self.coefs if self.big is None else list(self.big)

    def __reduce__(self):
        return PBRow, (self.variables, self.coefficients, self.rhs, self.equal), self.family

    def __setstate__(self, family):
        self.family = family

    def __len__(self):
        return self.cols.size()

    def __bool__(self):
        return True

    def __repr__(self):
        terms = " ".join([f"{a:+} x{j}" for a, j in zip(self.coefficients, self.variables)])
        return f"<{terms} {'=' if self.equal else '>='} {self.rhs}>"


cdef PBRow _simplified(PBRow row, Domain domain, Int rhs):
    """Each term is taken from the bound at which it is least, so that none is negative."""
    cdef Int coef, size, degree = rhs, reach = 0, divisor = 0, largest = 0
    cdef size_t k, free = 0
    cdef int var
    for k in range(row.cols.size()):
        coef, var = coefficient(row, k, rhs), row.cols[k]
        degree -= coef * (domain.low[var] if coef > 0 else domain.high[var])
        if not is_fixed(domain, var):
            free += 1
            reach += magnitude(coef) * width(domain, var)
    if degree > reach or (row.equal and degree < 0):
        return PBRow((), (), 1)
    if free == 0 or (degree <= 0 and not row.equal):
        return None

    # In an inequality, integers' coefficients that reach the degree are alike, and leave the gcd
    # alone. Beside a real variable, the degree cannot be rounded.
    if row.has_real(domain):
        divisor = degree
    for k in range(row.cols.size()):
        var = row.cols[k]
        if not is_fixed(domain, var):
            coef = coefficient(row, k, rhs)
            size = magnitude(coef)
            if not is_real(domain, var):
                largest = max(largest, size)
            if divisor != 1 and (row.equal or size < degree or is_real(domain, var)):
                divisor = gcd(size, divisor)
    if divisor == 0:
        divisor = degree
    if row.equal and degree % divisor:
        return PBRow((), (), 1)
    if free == row.cols.size() and divisor == 1 and (row.equal or largest <= degree):
        return row

    cdef PBRow result = PBRow.__new__(PBRow)
    degree = rhs = ceil_div(degree, divisor)
    for k in range(row.cols.size()):
        var = row.cols[k]
        if is_fixed(domain, var):
            continue
        coef = coefficient(row, k, rhs)
        size = magnitude(coef)
        if divisor != 1:
            size = ceil_div(size, divisor)
        if not row.equal and not is_real(domain, var):
            size = min(size, degree)
        if coef < 0:
            size = -size
        rhs += size * (domain.low[var] if coef > 0 else domain.high[var])
        if Int is int64_t:
            result.cols.push_back(var)
            result.coefs.push_back(size)
        else:
            result.push(var, size)
    result.family = row.family
    return result.seal(rhs, row.equal)


def over_literals(terms, degree):
    """sum(coefficient * literal) >= degree. Literal 2v is variable v, and 2v + 1 its negation."""
    cdef PBRow row = PBRow.__new__(PBRow)
    cdef int lit
    for coef, lit in terms:
        degree = push_literal[object](row, lit, coef, degree)
    return row.seal(degree, False)


def bound_row(int var, value, bint upper):
    """`var >= value`, or `var <= value`."""
    return PBRow([var], [-1], -value) if upper else PBRow([var], [1], value)


def at_least(count, lits):
    return over_literals([(1, lit) for lit in lits], count)


def pack(list rows):
    """The rows as a flat `Rows`."""
    cdef PBRow row
    cdef Py_ssize_t start = 0, k
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int64)
    cols, coefs = np.empty(starts[len(rows)], np.int32), np.zeros(starts[len(rows)], np.int64)
    cdef int[::1] all_cols = cols
    cdef int64_t[::1] words = coefs
    big = []
    for row in paced(rows):
        for k in range(<Py_ssize_t>row.cols.size()):
            all_cols[start + k] = row.cols[k]
            if row.big is None:
                words[start + k] = row.coefs[k]
        if row.big is not None:
            big.append((start, row.big))
        start += row.cols.size()
    if big:
        coefs = coefs.astype(object)
        for start, numbers in big:
            coefs[start:start + len(numbers)] = numbers
    equal = np.array([row.equal for row in rows], np.bool_)
    return Rows(starts, cols, coefs, integers([row.rhs for row in rows]), equal)


def unpack(rows):
    """The rows of a flat `Rows`, one object each."""
    return list(paced(_unpacked(rows)))


def _unpacked(rows):
    cdef const int64_t[::1] starts = np.ascontiguousarray(rows.starts)
    cdef const int[::1] cols = np.ascontiguousarray(rows.cols)
    cdef const int64_t[::1] words
    cdef list numbers = rows.coefs.tolist() if rows.coefs.dtype == object else None
    cdef Py_ssize_t i = 0, k
    cdef PBRow row
    if numbers is None:
        words = np.ascontiguousarray(rows.coefs)
    for rhs, equal in zip(rows.rhs.tolist(), rows.equal.tolist()):
        row = PBRow.__new__(PBRow)
        if numbers is not None:
            for k in range(starts[i], starts[i + 1]):
                row.push(cols[k], numbers[k])
        elif starts[i] < starts[i + 1]:
            row.cols.assign(&cols[starts[i]], &cols[0] + starts[i + 1])
            row.coefs.assign(&words[starts[i]], &words[0] + starts[i + 1])
        yield row.seal(rhs, equal)
        i += 1

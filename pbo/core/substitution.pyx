"""Each of one program's variables as a linear function of another's."""

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

import numpy as np

from pbo.core.domain cimport Domain
from pbo.core.row cimport Int, PBRow, coefficient

from pbo.core.pace import paced

#: In an image: a variable that is just its shift, and one that has a definition.
CONSTANT, DEFINED = -1, -2


@cython.final
cdef class Substitution:
    """Variable v is `shift[v] + y` where `image[v]` is 2y, and `shift[v] - y` where it is 2y + 1.
    A defined one is the left side of its definition less the right. The y lie in `domain`."""

    cdef readonly object image, shift
    cdef readonly dict definitions
    cdef readonly Domain domain
    cdef const int[::1] _image
    cdef const int64_t[::1] _shift
    cdef double largest_shift
    cdef bint is_identity

    def __init__(self, image, shift, Domain domain, dict definitions=None):
        self._image = self.image = np.ascontiguousarray(image, np.int32)
        self._shift = self.shift = np.ascontiguousarray(shift, np.int64)
        self.domain = domain
        self.definitions = definitions or {}
        self.largest_shift = max(self.shift.max(initial=0), -self.shift.min(initial=0))

    @staticmethod
    def identity(Domain domain):
        image = np.arange(0, 2 * domain.size, 2, np.int32)
        cdef Substitution same = Substitution(image, np.zeros(domain.size, np.int64), domain)
        same.is_identity = True
        return same

    def __reduce__(self):
        return Substitution, (self.image, self.shift, self.domain, self.definitions)

    def values_at(self, point):
        cdef PBRow definition
        cdef const int64_t[:] inner = np.asarray(point, np.int64)
        if inner.shape[0] < self.domain.size:
            raise IndexError("the point is too short")
        values = self.shift.copy()
        cdef int64_t[::1] outer = values
        cdef int v, lit
        for v in range(outer.shape[0]):
            lit = self._image[v]
            if lit >= 0:
                outer[v] += -inner[lit >> 1] if lit & 1 else inner[lit >> 1]
        for var, definition in self.definitions.items():
            values[var] = min(max(definition.activity(point) - definition.rhs, -1 << 62), 1 << 62)
        return values

    def then(self, Substitution inner):
        """This one, with `inner` put in for its y."""
        if self.is_identity:
            return inner
        cdef vector[int] place = vector[int](inner.domain.size, -1)
        cdef PBRow row
        is_plain, negated = self.image >= 0, self.image & 1
        target = np.append(inner.image, CONSTANT)[self.image >> 1]
        image = np.where(is_plain, np.where(target >= 0, target ^ negated, target), self.image)
        shift = self.shift + np.append(inner.shift, 0)[self.image >> 1] * (1 - 2 * negated)
        definitions = dict(self.definitions)
        for var in np.flatnonzero(is_plain & (image == DEFINED)).tolist():
            sign = 1 - 2 * negated[var]
            definitions[var] = PBRow([self.image[var] >> 1], [sign], -self.shift[var])
        definitions = {var: _put_in(inner, row, place) for var, row in definitions.items()}
        return Substitution(image, np.where(image == DEFINED, 0, shift), inner.domain, definitions)

    def row(self, PBRow row):
        """The row over the y."""
        cdef vector[int] place = vector[int](self.domain.size, -1)
        return _put_in(self, row, place)

    def rows(self, list rows, on_row=None):
        """The rows over the y, simplified; those that always hold are left out.

        `on_row` hears of each: as it was, with the y put in, and simplified.
        """
        cdef vector[int] place = vector[int](self.domain.size if rows else 0, -1)
        cdef list result = []
        cdef PBRow old, plain, new
        for old in paced(rows):
            plain = _put_in(self, old, place)
            new = plain.simplified(self.domain)
            if new is not None:
                result.append(new)
                if on_row is not None:
                    on_row(old, plain, new)
        return result


cdef PBRow _put_in(Substitution self, PBRow row, vector[int]& place):
    """`place` is all -1 before and after."""
    cdef double growth = self.largest_shift if self.largest_shift > 1 else 1
    cdef int var
    if self.definitions:
        for var in row.cols:
            if self._image[var] == -2:
                growth = max(growth, self.largest_shift + (<PBRow>self.definitions[var]).norm)
    if row.big is None and row.norm * growth < 2.0 ** 61:
        return _substituted[int64_t](self, row, place, row.word_rhs)
    return _substituted[object](self, row, place, row.rhs)


cdef PBRow _substituted(Substitution self, PBRow row, vector[int]& place, Int rhs):
    cdef PBRow definition, result = PBRow.__new__(PBRow)
    cdef vector[int] cols
    cdef vector[int64_t] words
    cdef list numbers = []
    cdef Int coef, term
    cdef size_t k, j
    cdef int lit
    for k in range(row.cols.size()):
        lit = self._image[row.cols[k]]
        coef = coefficient(row, k, rhs)
        rhs -= coef * self._shift[row.cols[k]]
        if lit >= 0:
            term = -coef if lit & 1 else coef
            _add(lit >> 1, term, place, cols, words, numbers)
        elif lit == -2:
            definition = self.definitions[row.cols[k]]
            term = definition.rhs
            rhs += coef * term
            for j in range(definition.cols.size()):
                term = coef * coefficient(definition, j, rhs)
                _add(definition.cols[j], term, place, cols, words, numbers)
    result.cols.reserve(cols.size())
    result.coefs.reserve(words.size())
    for k in range(cols.size()):
        place[cols[k]] = -1
        if Int is object:
            result.push(cols[k], numbers[k])
        elif words[k]:
            result.cols.push_back(cols[k])
            result.coefs.push_back(words[k])
    result.family = row.family
    return result.seal(rhs, row.equal)


cdef inline int _add(
    int var, Int coef, vector[int]& place, vector[int]& cols, vector[int64_t]& words, list numbers
) except -1:
    if place[var] < 0:
        place[var] = cols.size()
        cols.push_back(var)
        if Int is int64_t:
            words.push_back(0)
        else:
            numbers.append(0)
    if Int is int64_t:
        words[place[var]] += coef
    else:
        numbers[place[var]] += coef
    return 0

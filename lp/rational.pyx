"""Sparse linear algebra in exact fractions. A number is an int, or else one of FLINT's `fmpq`."""

from libc.stdint cimport int32_t, int64_t
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair

from pbo.core.row cimport scaled_float

import numbers
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from pbo.core.pace import poll

#: The work of one operation on short fractions, and the bits that make it as much again.
cdef int OPERATION = 120, DOUBLING_BITS = 400


cdef inline object quotient(object top, object bottom):
    if type(top) is int and type(bottom) is int:
        whole, rest = divmod(top, bottom)
        return fmpq(top, bottom) if rest else whole
    return top / bottom


def rational(number):
    """Of an int or a `Fraction`."""
    return number.numerator if number.denominator == 1 else fmpq(*number.as_integer_ratio())


@numbers.Rational.register
class _LowestTerms:
    """From this, `Fraction` takes the terms with no gcd, which for long ones is slow."""

    __slots__ = "numerator", "denominator"


def to_number(value):
    """As an int or a `Fraction`."""
    if type(value) is int:
        return value
    terms = _LowestTerms()
    terms.numerator, terms.denominator = int(value.p), int(value.q)
    return terms.numerator if terms.denominator == 1 else Fraction(terms)


def total(list terms):
    """The sum. In pairs, as the denominator may grow with each term."""
    while len(terms) > 8:
        sums = []
        for k in range(0, len(terms), 4):
            if not k & 63:
                poll()
            sums.append(sum(terms[k:k + 4]))
        terms = sums
    return sum(terms)


cpdef int exponent(value) except? -1:
    """About the binary logarithm of its size."""
    return value.bit_length() if type(value) is int else value.p.bit_length() - value.q.bit_length()


def to_floats(list values, const int64_t[::1] shifts, double missing=0):
    """Each value over 2^shift, and `missing` for None."""
    result = np.empty(len(values))
    cdef double[::1] floats = result
    cdef Py_ssize_t k
    cdef int extra
    for k, value in enumerate(values):
        if value is None:
            floats[k] = missing
        elif type(value) is int:
            floats[k] = scaled_float(value, shifts[k])
        else:
            extra = max(0, 64 - exponent(value))
            floats[k] = scaled_float(int((value.p << extra) // value.q), shifts[k] + extra)
    return result


cdef class SparseMatrix:
    cdef const int64_t[::1] starts
    cdef const int32_t[::1] cols
    cdef list coefs
    cdef readonly int num_cols, num_rows
    cdef public int64_t work

    def __init__(self, rows, int num_cols):
        self.starts, self.cols = np.ascontiguousarray(rows.starts), np.ascontiguousarray(rows.cols)
        self.coefs, self.num_cols, self.num_rows = rows.coefs.tolist(), num_cols, len(rows)

    def exponents(self):
        """Of the entries."""
        return np.array([coef.bit_length() for coef in self.coefs], np.int64)

    def floats(self, shifts):
        return to_floats(self.coefs, shifts)

    def times(self, list values, rows):
        """The left sides of those rows."""
        cdef list sums = []
        cdef int64_t row, k
        for row in rows:
            whole, parts = 0, []
            for k in range(self.starts[row], self.starts[row + 1]):
                value = values[self.cols[k]]
                if type(value) is not int:
                    parts.append(value * self.coefs[k])
                    self.work += _operation(value)
                elif value:
                    whole += value * self.coefs[k]
            self.work += 10 * (self.starts[row + 1] - self.starts[row])
            sums.append(total(parts) + whole if parts else whole)
        return sums

    def subtract(self, list costs, dict multipliers):
        """Takes those multiples of the rows from the costs."""
        cdef int64_t row, k
        for row, multiplier in multipliers.items():
            self.work += _operation(multiplier) * (self.starts[row + 1] - self.starts[row])
            for k in range(self.starts[row], self.starts[row + 1]):
                costs[self.cols[k]] -= multiplier * self.coefs[k]


cdef class Factor:
    """Gaussian elimination on some rows and columns, in Markowitz's order while that is sparse.

    Column j is line j and row i is line `num_cols + i`, so that one code serves both.
    """

    cdef SparseMatrix matrix
    cdef list pivots  # (row, column, entry, the rest of the row, the rest of the column)
    cdef list dense_lines  # the rows, and the columns, of what is left
    cdef object dense
    #: The lines that depend on the others. They count as left out.
    cdef readonly list dependent

    def __init__(self, SparseMatrix matrix, list lines, bint with_dense=True):
        """If the dense part is singular, a solve raises `ZeroDivisionError`."""
        cdef dict entries = {line: {} for line in lines}
        cdef int64_t k
        cdef int row
        self.matrix, self.pivots, self.dependent = matrix, [], []
        for line in lines:
            if (row := line - matrix.num_cols) >= 0:
                for k in range(matrix.starts[row], matrix.starts[row + 1]):
                    if (column := entries.get(matrix.cols[k])) is not None:
                        column[line] = entries[line][matrix.cols[k]] = matrix.coefs[k]
                matrix.work += 40 * (matrix.starts[row + 1] - matrix.starts[row])
        self.eliminate(entries, with_dense)
        if entries:
            rows = [line for line in entries if line >= matrix.num_cols]
            cols = [line for line in entries if line < matrix.num_cols]
            if len(rows) != len(cols):
                self.eliminate(entries, False)
            else:
                self.dense_lines = [rows, cols]
                self.dense = fmpq_mat([[entries[i].get(j, 0) for j in cols] for i in rows])

    cdef int eliminate(self, dict entries, bint with_dense) except -1:
        cdef priority_queue[pair[int, int]] shortest
        cdef dict ours, theirs
        cdef int64_t fill, size, next_poll = 0
        for line, ours in entries.items():
            shortest.push(pair[int, int](-len(ours), line))
        while not shortest.empty():
            size, line = -shortest.top().first, shortest.top().second
            shortest.pop()
            if (ours := entries.get(line)) is None or len(ours) != size:
                continue
            if not size:
                self.dependent.append(line)
                del entries[line]
                continue
            other, fill = None, 1 << 60
            for crossing in ours:
                if len(entries[crossing]) < fill:
                    other, fill = crossing, len(entries[crossing])
            fill = (fill - 1) * (size - 1)
            if with_dense and fill > 4 + len(entries) ** 2 // 400:
                return 0
            ours, theirs = entries.pop(line), entries.pop(other)
            pivot = ours.pop(other)
            del theirs[line]
            for crossing in ours:
                del entries[crossing][line]
            for parallel, entry in theirs.items():
                del entries[parallel][other]
                if ours:
                    _subtract(entries, parallel, quotient(entry, pivot), ours)
            for crossing in [*ours, *theirs]:
                shortest.push(pair[int, int](-len(entries[crossing]), crossing))
            is_row = line > other
            self.pivots.append(
                (line, other, pivot, ours, theirs) if is_row else (other, line, pivot, theirs, ours)
            )
            self.matrix.work += 400 + 2 * fill * _operation(pivot)
            if self.matrix.work > next_poll:
                next_poll = self.matrix.work + 2_000_000
                poll()
        return 0

    def solve(self, dict sides, bint transposed):
        """From right sides by row to values by column, or if `transposed` the other way round.
        Zeros are left out of both. It uses the right sides up."""
        cdef dict values = {}, rest
        cdef tuple step
        cdef int given = transposed, sought = not transposed
        for step in self.pivots:
            if side := sides.get(step[given]):
                values[step[sought]] = value = quotient(side, step[2])
                rest = step[3 + sought]
                self.matrix.work += (1 + len(rest)) * _operation(value)
                for line, entry in rest.items():
                    sides[line] = sides.get(line, 0) - entry * value
        if self.dense is not None:
            poll()
            column = fmpq_mat([[sides.get(line, 0)] for line in self.dense_lines[given]])
            found = (self.dense.transpose() if transposed else self.dense).solve(column).entries()
            values.update(zip(self.dense_lines[sought], found))
            self.matrix.work += len(found) ** 2 * max(map(_operation, found)) // 2
        for step in reversed(self.pivots):
            rest, side = step[3 + given], 0
            for line, entry in rest.items():
                if value := values.get(line):
                    side += entry * value
            if side:
                self.matrix.work += (1 + len(rest)) * _operation(side)
                values[step[sought]] = values.get(step[sought], 0) - quotient(side, step[2])
        return values


cpdef int64_t _operation(value) except -1:
    if type(value) is int:
        return OPERATION // 6
    return OPERATION + OPERATION * value.q.bit_length() // DOUBLING_BITS


cdef int _subtract(dict entries, line, multiplier, dict pivot_line) except -1:
    cdef dict own = entries[line]
    for crossing, entry in pivot_line.items():
        if value := own.get(crossing, 0) - multiplier * entry:
            entries[crossing][line] = own[crossing] = value
        else:
            del entries[crossing][line], own[crossing]
    return 0

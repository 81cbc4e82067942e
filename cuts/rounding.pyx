"""Integer rounding of a sum of rows: Chvátal-Gomory, or mixed-integer (MIR).

Both apply a non-decreasing subadditive function F to an inequality over non-negative integers:
sum(a * y) >= b gives sum(F(a) * y) >= F(b). The y are the variables, complemented or not, and
the rows' slacks, which are integers because the rows are.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from pbo.lp.combination cimport add_term, entry
from pbo.core.row cimport Int, as_word, ceil_div, floor_div

# Finer coefficients would add little strength, and cost the LP precision.
cdef int CUT_BITS = 16


@cython.final
cdef class Aggregation:
    def __init__(self, Node node):
        self.node = node
        self.base = Combination(len(node.relaxation.point))
        self.used = []

    cdef int clear(self) except -1:
        self.used = []
        return self.base.clear()

    cdef int add(self, PBRow row, object multiplier) except -1:
        self.used.append((row, multiplier))
        self.node.work += 20 + row.cols.size() * (20 if self.base.is_big else 1)
        return self.base.add(row, multiplier)

    cdef PBRow cut(self, object divisor, bint mixed, int flipped):
        """The rounded sum, with the node's dependency rule applied; None if it says nothing."""
        cdef Combination result = self.node.scratch
        cdef int64_t word
        result.clear()
        if self.base.is_big or not as_word(divisor, &word):
            _round[object](self, divisor, mixed, flipped, self.base.rhs())
        else:
            _round[int64_t](self, word, mixed, flipped, self.base.word_rhs)
        self.node.work += 200 + 10 * result.support.size()
        return self.node.globalise(result.to_row(CUT_BITS, NULL, &self.node.point[0]), self.used)


cdef inline Int _rounded(Int number, Int divisor, Int rest):
    """The MIR function, times `rest`. With rest 1 it is the quotient rounded up."""
    if 0 <= number < divisor:
        return min(number, rest)
    cdef Int quotient = floor_div(number, divisor)
    return quotient * rest + min(number - quotient * divisor, rest)


cdef int _round(Aggregation self, Int divisor, bint mixed, int flipped, Int rhs) except -1:
    """Writes the rounded sum to the scratch row, with each slack put back as its row."""
    cdef PBRow row
    cdef Combination base = self.base, result = self.node.scratch
    cdef Int coef, rest = 1
    cdef int var
    for var in base.support:
        if is_complemented(self.node, var, flipped):
            rhs -= entry(base, var, rhs)
    if mixed:
        rest = rhs - (ceil_div(rhs, divisor) - 1) * divisor
    # |F(a)| <= |a|, as F(0) = 0 and no slope of F passes 1.
    result.reserve(INFINITY if base.is_big else base.norm)
    rhs = _rounded(rhs, divisor, rest)
    for var in base.support:
        coef = entry(base, var, rhs)
        if is_complemented(self.node, var, flipped):
            coef = -coef
            coef = -_rounded(coef, divisor, rest)
            rhs += coef
        else:
            coef = _rounded(coef, divisor, rest)
        if coef:
            add_term(result, var, coef)
    result.big_rhs = rhs
    for row, multiplier in self.used:
        if not row.equal:
            coef = multiplier
            coef = -coef
            coef = _rounded(coef, divisor, rest)
            if coef:
                result.add(row, coef)
                self.node.work += 10 + row.cols.size() * (20 if result.is_big else 1)
    return 0

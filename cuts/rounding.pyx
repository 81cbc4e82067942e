"""Integer rounding of a sum of rows: Chvátal-Gomory, or mixed-integer (MIR).

Both apply a non-decreasing subadditive function F to an inequality over non-negative integers:
sum(a * y) >= b gives sum(F(a) * y) >= F(b). The y are the variables' distances from one of
their bounds, and the rows' slacks, which are integers because the rows are.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from pbo.core.domain cimport Domain
from pbo.lp.combination cimport add_term, entry
from pbo.core.row cimport Int, as_word, ceil_div, floor_div

# Finer coefficients would add little strength, and cost the LP precision. A step of an
# integer variable is a small part of its range, and needs that many bits more.
cdef int CUT_BITS = 16
cdef int MAX_CUT_BITS = 44


@cython.final
cdef class Aggregation:
    def __init__(self, Node node):
        self.node = node
        self.base = Combination(node.root)
        self.used = []
        self.flipped.resize(node.root.size)

    cdef int clear(self) except -1:
        self.used = []
        return self.base.clear()

    cdef int add(self, PBRow row, object multiplier) except -1:
        self.used.append((row, multiplier))
        self.node.work += 20 + row.cols.size() * (20 if self.base.is_big else 1)
        return self.base.add(row, multiplier)

    cdef PBRow cut(self, object divisor, bint mixed):
        """The rounded sum, with the node's dependency rule applied; None if it says nothing."""
        cdef Combination result = self.node.scratch
        cdef int64_t word
        result.clear()
        if not self.base.fits_word() or not as_word(divisor, &word):
            _round[object](self, divisor, mixed, self.base.rhs())
        else:
            _round[int64_t](self, word, mixed, self.base.word_rhs)
        self.node.work += 200 + 10 * result.support.size()
        cdef int bits = min(CUT_BITS + self.node.range_bits, MAX_CUT_BITS)
        return self.node.globalise(result.to_row(bits, None, &self.node.point[0]), self.used)

    cdef PBRow flipped_cut(self, object divisor, vector[int]& variables):
        """The MIR cut with those variables measured from their further bounds."""
        cdef int var
        for var in variables:
            self.flipped[var] = True
        cut = self.cut(divisor, True)
        for var in variables:
            self.flipped[var] = False
        return cut


cdef inline Int _rounded(Int number, Int divisor, Int rest):
    """The MIR function, times `rest`. With rest 1 it is the quotient rounded up."""
    if 0 <= number < divisor:
        return min(number, rest)
    cdef Int quotient = floor_div(number, divisor)
    return quotient * rest + min(number - quotient * divisor, rest)


cdef int _round(Aggregation self, Int divisor, bint mixed, Int rhs) except -1:
    """Writes the rounded sum to the scratch row, with each slack put back as its row."""
    cdef PBRow row
    cdef Combination base = self.base, result = self.node.scratch
    cdef Int coef, rest = 1
    cdef Domain root = self.node.root
    cdef int64_t bound
    cdef bint from_top
    cdef int var
    for var in base.support:
        from_top = is_complemented(self.node, var, self.flipped[var])
        bound = root.high[var] if from_top else root.low[var]
        if bound:
            rhs -= entry(base, var, rhs) * bound
    if mixed:
        rest = rhs - (ceil_div(rhs, divisor) - 1) * divisor
    # |F(a)| <= |a|, as F(0) = 0 and no slope of F passes 1.
    result.reserve(INFINITY if base.is_big else base.norm)
    rhs = _rounded(rhs, divisor, rest)
    for var in base.support:
        coef = entry(base, var, rhs)
        if is_complemented(self.node, var, self.flipped[var]):
            coef = -coef
            coef = -_rounded(coef, divisor, rest)
            bound = root.high[var]
        else:
            coef = _rounded(coef, divisor, rest)
            bound = root.low[var]
        if coef:
            rhs += coef * bound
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

"""Integer rounding of a sum of rows: Chvátal-Gomory, or mixed-integer (MIR).

Both apply a non-decreasing subadditive function F to an inequality over non-negative integers:
sum(a * y) >= b gives sum(F(a) * y) >= F(b). The y are the variables' distances from one of
their bounds, and the rows' slacks, which are integers because the rows are. A real y, such as the
slack of a row with one, takes F's slope at 0 instead: a where a is positive, and else 0.
"""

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
        cdef Width needed = self.base.size_class() if divisor.bit_length() < 120 else PYTHON
        result.clear()
        if not mixed and any([(<PBRow>pair[0]).has_real(self.node.root) for pair in self.used]):
            return None
        if needed == WORD and divisor.bit_length() < 61:
            _round[int64_t](self, divisor, mixed, <int64_t>self.base.word_rhs)
        elif needed != PYTHON:
            _round[int128](self, to_int128(divisor), mixed, self.base.word_rhs)
        else:
            _round[object](self, divisor, mixed, self.base.rhs())
        self.node.work += 200 + 10 * result.support.size()
        cdef int bits = min(CUT_BITS + self.node.range_bits, MAX_CUT_BITS)
        cdef Node node = self.node
        row, prove = result.to_row(bits, None, &node.point[0]), None
        if node.space is not None:
            prove = RoundingProof(
                node.space, self.used, divisor, mixed, result.divisor, node.root, node.from_top,
                self.flips,
            )
        return node.globalise(row, self.used, prove)

    cdef PBRow flipped_cut(self, object divisor, vector[int]& variables):
        """The MIR cut with those variables measured from their further bounds."""
        cdef int var
        for var in variables:
            self.flipped[var] = True
        self.flips = variables
        cut = self.cut(divisor, True)
        self.flips.clear()
        for var in variables:
            self.flipped[var] = False
        return cut


cdef inline object _number(Sum number):
    if Sum is int128:
        return to_int(number)
    else:
        return number


cdef inline Sum _rounded(Sum number, Sum divisor, Sum rest, bint is_real):
    """The MIR function, times `rest`. With rest 1 it is the quotient rounded up."""
    if is_real:
        return number if number > 0 else 0
    if 0 <= number < divisor:
        return min(number, rest)
    cdef Sum quotient = floor_div(number, divisor)
    return quotient * rest + min(number - quotient * divisor, rest)


cdef int _round(Aggregation self, Sum divisor, bint mixed, Sum rhs) except -1:
    """Writes the rounded sum to the scratch row, with each slack put back as its row."""
    cdef PBRow row
    cdef Combination base = self.base, result = self.node.scratch
    cdef Sum coef, rest = 1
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
    rhs = _rounded(rhs, divisor, rest, False)
    for var in base.support:
        coef = entry(base, var, rhs)
        if is_complemented(self.node, var, self.flipped[var]):
            coef = -coef
            coef = -_rounded(coef, divisor, rest, is_real(root, var))
            bound = root.high[var]
        else:
            coef = _rounded(coef, divisor, rest, is_real(root, var))
            bound = root.low[var]
        if coef:
            rhs += coef * bound
            add_term(result, var, coef)
    result.big_rhs = _number(rhs)
    for row, multiplier in self.used:
        if not row.equal:
            if Sum is int128:
                coef = to_int128(multiplier)
            else:
                coef = multiplier
            coef = -coef
            coef = _rounded(coef, divisor, rest, row.has_real(root))
            if coef:
                result.add(row, _number(coef))
                self.node.work += 10 + row.cols.size() * (20 if result.is_big else 1)
    return 0

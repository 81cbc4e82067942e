"""Turns whatever multipliers the LP suggests into a row that is valid by construction."""

cdef int FLOAT_BITS = 36  # after the point, that a bound from floats may have


cdef class Certificate:
    """The sum of rows times multipliers, less `scale` times the objective."""

    cdef Combination total
    cdef Domain root
    cdef readonly object scale
    cdef object offset
    cdef readonly dict multipliers  # by row
    cdef int cost_bits, range_bits
    cdef bint is_strict

    def __init__(self, Domain root, bint is_strict=False):
        """If it `is_strict`, a limit on the cost may be a fraction, and is not to be reached."""
        self.is_strict = is_strict
        self.total = Combination(root)
        self.root = root
        self.range_bits = max(0, bit_length(root.largest) - 1)

    def derive(
        self, list rows, const double[::1] duals, PBRow objective=None, offset=0, bint precise=False
    ):
        """Combines the rows by their duals, or with no objective by a Farkas ray.

        The duals belong to the float views. Unusable ones, and missing ones, count as zero.
        A `precise` derivation can then be corrected.
        """
        cdef PBRow row
        cdef vector[int] used
        cdef double weight = 0, dual
        cdef int i, width = 0, shift = 0
        if objective is not None:
            shift, self.cost_bits = shift_of(objective), objective.bits
            weight = _float_norm(objective)
        for i in range(min(len(rows), duals.shape[0])):
            row = rows[i]
            dual = fabs(duals[i]) if row.equal else duals[i]
            if 1e-13 < dual < 1e30:
                used.push_back(i)
                weight += dual * _float_norm(row)
                width = max(width, self.reach_bits(row))
        # Rounding the multipliers at scale 2^bits costs up to 2^(width - bits) objective units.
        width += bit_length(used.size()) // 2
        cdef int bits = 58 - shift - <int>log2(weight + 1e-30)
        if precise or bits < max(0, width + 4 - max(0, 16 - bits)):
            bits = width + 12 + (0 if objective is not None else 30) + 8 * precise
            if shift and not precise:  # an objective unit may be far below what floats can tell
                bits = max(0, min(bits, width + FLOAT_BITS - shift))
        self.total.clear()
        self.multipliers = {}
        self.offset = offset
        self.scale = 0
        if objective is not None:
            self.scale = (<object>1) << bits
            self.total.add(objective, -self.scale)
        for i in used:
            row = rows[i]
            multiplier = integer_multiplier(duals[i], bits + shift - shift_of(row))
            if multiplier:
                self.total.add(row, multiplier)
                self.multipliers[row] = self.multipliers.get(row, 0) + multiplier

    cdef int reach_bits(self, PBRow row) noexcept:
        """Of the most that its left side can be."""
        cdef double reach = 0
        cdef size_t k
        if row.big is not None or not self.range_bits:
            return row.bits + bit_length(row.cols.size()) + self.range_bits
        if type(row) is LpRow and (<LpRow>row).reach_bits:
            return (<LpRow>row).reach_bits
        for k in range(row.cols.size()):
            reach += fabs(<double>row.coefs[k]) * self.root.high[row.cols[k]]
        if type(row) is LpRow:
            (<LpRow>row).reach_bits = ilogb(reach + 1) + 2
        return ilogb(reach + 1) + 2

    def residuals(self, const int[::1] variables):
        """Their entries over 2^exponent, with 0 for a negative index, and that exponent."""
        entries = [0 if var < 0 else entry[object](self.total, var, 0) for var in variables]
        exponent = max([number.bit_length() for number in entries], default=0)
        return np.array([scaled_float(number, exponent) for number in entries]), exponent

    def correct(self, list rows, const double[::1] step, int exponent):
        """Adds the step times 2^exponent to the duals of a precise derivation, as far as their
        signs allow."""
        cdef PBRow row
        cdef int i
        for i in range(min(len(rows), step.shape[0])):
            if 1e-15 < fabs(step[i]) < 1e30:
                row, before = rows[i], self.multipliers.get(rows[i], 0)
                after = before + integer_multiplier(step[i], exponent - shift_of(row))
                after = self.multipliers[row] = after if row.equal else max(after, 0)
                if after != before:
                    self.total.add(row, after - before)

    def bound(self, Domain domain):
        """(numerator, denominator) of a lower bound on the cost in a domain."""
        return self.offset * self.scale - self.total.slack(domain), self.scale

    def reduced_costs(self):
        """Their sizes by variable, in floats of no particular unit."""
        result = np.zeros(self.total.words.size())
        cdef double[::1] sizes = result
        cdef int var, shift = max(0, self.scale.bit_length() + self.cost_bits - 60)
        for var in self.total.support:
            sizes[var] = fabs(scaled_float(entry[object](self.total, var, 0), shift))
        return result

    cdef object allowance(self, limit):
        """What the limit adds to the left side, once that has no real variable."""
        if self.is_strict and self.scale:
            return -(self.scale * (self.offset - limit) // 1) - 1
        return self.scale * (limit - self.offset)

    def tightened(self, Domain domain, limit):
        """Reduced-cost fixing: the part of the domain that has all its solutions of cost at most
        `limit`. Requires a bound that is within the limit."""
        cdef Domain result = domain.copy()
        cdef int128 coef, spare
        cdef int64_t steps
        cdef int var
        self.total.drop_reals(domain)
        slack = self.total.slack(domain) + self.allowance(limit)
        if self.total.is_big or not 0 <= slack < (<object>1) << 124:
            return result
        spare = to_int128(slack)
        for var in self.total.support:
            coef = self.total.words[var]
            if coef and spare // magnitude(coef) < span(domain, var):
                steps = <int64_t>(spare // magnitude(coef))
                if coef > 0:
                    result.low[var] = domain.high[var] - steps
                else:
                    result.high[var] = domain.low[var] + steps
        return result

    @property
    def divisor(self):
        """By which the last `row` was divided."""
        return self.total.divisor

    @property
    def is_big(self):
        """Whether it needs Python ints."""
        return self.total.size_class() == PYTHON

    def is_violated(self, Domain domain):
        """Whether a Farkas combination refutes the domain."""
        return self.total.slack(domain) < 0

    def row(self, Domain domain, limit=0):
        """A row that every solution of cost at most `limit` satisfies. It has no real variable,
        so the domain's bounds on those must be the root's.

        If the exact combination refutes the domain, so does the row.
        """
        cdef int bits = 60 - bit_length(self.total.support.size())
        allowance = self.allowance(limit)
        self.total.drop_reals(domain)
        self.total.big_rhs -= allowance
        cdef PBRow row = self.total.to_row(bits, domain, NULL)
        # Rounding loses a little on an integer that is at neither of the root's bounds.
        if self.range_bits and not _refutes(row, domain) and self.total.slack(domain) < 0:
            row = self.total.as_row()
        self.total.big_rhs += allowance
        return row


cdef bint _refutes(PBRow row, Domain domain) except -1:
    cdef int128 total = 0
    cdef size_t k
    cdef int64_t coef
    for k in range(row.coefs.size()):
        coef = row.coefs[k]
        total += <int128>coef * (domain.high if coef > 0 else domain.low)[row.cols[k]]
    if row.big is None:
        return total < row.word_rhs
    row = row.simplified(domain)
    return row is not None and row.cols.empty()


cdef inline double _float_norm(PBRow row) noexcept:
    if row.big is None:
        return ldexp(row.norm, -shift_of(row))
    return ldexp(row.cols.size(), row.bits - shift_of(row) + 1)

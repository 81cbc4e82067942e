"""A sum of rows in floats, ready to be rounded: each variable is measured from a bound.

For a deferred variable that may be a variable bound, such as `x <= 40 y`. In the exact sum, its
row is then added so that the variable cancels.
"""

cdef double TIE = 1e-6


cdef bint is_variable_bound(Node node, PBRow row) noexcept:
    return (
        row.cols.size() == 2
        and row.big is None
        and node.deferred[row.cols[0]] != node.deferred[row.cols[1]]
    )


cdef bint is_bound(Node node, PBRow row) noexcept:
    """Of either kind: a real variable's bound is a row if it is no whole number."""
    if row.cols.size() == 1:
        return row.big is None and is_real(node.root, row.cols[0])
    return is_variable_bound(node, row)


@cython.final
cdef class Substituted:
    def __init__(self, Node node):
        cdef PBRow row
        self.node, self.exact, self.bounding = node, Aggregation(node), []
        self.place.resize(node.root.size, -1)
        self.nearest.resize(2 * node.root.size, VariableBound(INFINITY, -1, 0))
        for row in node.relaxation.rows + node.relaxation.dormant if node.range_bits else ():
            node.work += 3
            if is_bound(node, row):
                _note_bound(self, row)

    cdef double bound_distance(self, int var) noexcept:
        """The distance from the LP point to the nearest bound of any kind."""
        return min(
            distance(self.node, var),
            self.nearest[2 * var].distance,
            self.nearest[2 * var + 1].distance,
        )

    cdef int nearer_side(self, int var, double coef) noexcept:
        """The side whose variable bound is the nearest bound, or -1 if a constant one is. In a
        tie it is the one whose slack the rounding will drop."""
        cdef int side = 2 * var + (coef < 0)
        cdef double nearest = self.bound_distance(var) + TIE
        if self.nearest[side].distance <= nearest:
            return side
        return -1 if distance(self.node, var) <= nearest else side ^ 1

    cdef int load(self, Aggregation source, int sign, vector[int]* sides) except -1:
        """Takes the sum times `sign`. Variables get the variable bounds of `sides`, or if that is
        NULL, those that are nearest."""
        cdef Node node = self.node
        cdef Combination base = source.base
        cdef FloatTerm term
        cdef PBRow row
        cdef size_t k
        cdef int var, side
        cdef double coef
        for term in self.terms:
            self.place[term.var] = -1
        self.terms.clear()
        self.slacks.clear()
        self.bound_slacks.clear()
        self.source, self.sign, self.shift, self.is_mixed = source, sign, 0, False
        if base.is_big:
            self.shift = max([base.big[var].bit_length() for var in base.support]) - 50
        self.rhs = sign * scaled_float(base.rhs(), self.shift)
        for var in base.support:
            if base.is_big:
                coef = scaled_float(base.big[var], self.shift)
            else:
                coef = <double>base.words[var]
            if coef:
                _add_term(self, var, sign * coef)
                self.is_mixed |= node.root.high[var] > 1
        if sides:
            for side in sides[0]:
                _substitute(self, side)
        elif self.is_mixed:
            for k in range(self.terms.size()):
                term = self.terms[k]
                side = self.nearer_side(term.var, term.coef) if node.deferred[term.var] else -1
                if side >= 0:
                    _substitute(self, side)
        for k in range(self.terms.size()):
            var, coef = self.terms[k].var, self.terms[k].coef
            if is_complemented(node, var, False):
                self.rhs -= coef * node.root.high[var]
                self.terms[k].coef = -coef
                self.terms[k].value = node.root.high[var] - node.point[var]
            else:
                self.rhs -= coef * node.root.low[var]
                self.terms[k].value = node.point[var] - node.root.low[var]
        for row, multiplier in source.used:
            if not row.equal:
                coef = -sign * scaled_float(multiplier, self.shift)
                term = FloatTerm(coef, _row_slack(node, row), -1, row.has_real(node.root))
                self.slacks.push_back(term)
        node.work += 20 + 2 * self.terms.size() + 10 * self.bound_slacks.size()
        return 0

    cdef double efficacy(self, double divisor) noexcept:
        """About how deep the MIR cut with that divisor would be."""
        cdef double rest = self.rhs / divisor - floor(self.rhs / divisor), squares = 1e-9, coef
        cdef FloatTerm term
        self.node.work += 20 + 2 * (self.terms.size() + self.bound_slacks.size())
        # A small demand beside a large capacity leaves a small rest, and gives a good cut.
        if not (1e-7 if self.is_mixed else 0.01) < rest < 0.999:
            return 0
        if self.is_mixed:
            squares *= rest * rest
        cdef double violation = rest * (floor(self.rhs / divisor) + 1)
        for term in self.terms:
            coef = _rounded_float(term, divisor, rest)
            violation -= coef * term.value
            squares += coef * coef
        for term in self.bound_slacks:
            coef = _rounded_float(term, divisor, rest)
            violation -= coef * term.value
            squares += coef * coef
        for term in self.slacks:
            violation -= _rounded_float(term, divisor, rest) * term.value
        if self.is_mixed and violation < 1e-4 * rest:
            return 0
        return violation / sqrt(squares)

    cdef void flip(self, int k) noexcept:
        """Measures a term from its other bound."""
        cdef FloatTerm term = self.terms[k]
        cdef double span = width(self.node.root, term.var)
        self.rhs -= term.coef * span
        self.terms[k] = FloatTerm(-term.coef, span - term.value, term.var, term.is_real)

    cdef PBRow cut(self, int var, object parts, vector[int]& flipped):
        """The exact MIR cut whose divisor is the variable's coefficient over `parts`."""
        cdef Aggregation exact = self.exact
        cdef FloatTerm slack
        cdef VariableBound bound
        cdef PBRow row
        cdef list cancelled = []
        scale = 1
        for slack in self.bound_slacks:
            bound = self.nearest[slack.var]
            row, ours = self.bounding[bound.row], entry[object](self.source.base, slack.var >> 1, 0)
            theirs = row.coefs[bound.place]
            scale = lcm(scale, theirs // gcd(ours, theirs))
            cancelled.append((row, ours, theirs))
        scale = self.sign * scale * parts
        exact.clear()
        for row, multiplier in self.source.used:
            exact.add(row, multiplier * scale)
        for row, ours, theirs in cancelled:
            exact.add(row, -ours * scale // theirs)
        divisor = abs(entry[object](exact.base, var, 0)) // parts
        return exact.flipped_cut(divisor, flipped) if divisor else None


cdef inline double _rounded_float(FloatTerm term, double divisor, double rest) noexcept:
    cdef double number = term.coef / divisor
    if term.is_real:
        return max(number, 0)
    return floor(number) * rest + min(number - floor(number), rest)


cdef inline double _row_slack(Node node, LpRow row) except? -1:
    row.approximate()
    return ldexp(max(0, row.excess(&node.point[0])), row.shift)


cdef int _note_bound(Substituted self, PBRow row) except -1:
    cdef int place = row.cols.size() > 1 and self.node.deferred[row.cols[1]], side
    cdef double gap = _row_slack(self.node, row) / fabs(<double>row.coefs[place])
    for side in range(2 * row.cols[place], 2 * row.cols[place] + 2):
        if row.equal or (row.coefs[place] > 0) == side & 1:
            if gap < self.nearest[side].distance - TIE:
                self.nearest[side] = VariableBound(gap, len(self.bounding), place)
    self.bounding.append(row)
    return 0


cdef inline int _add_term(Substituted self, int var, double coef) except -1:
    if self.place[var] < 0:
        self.place[var] = self.terms.size()
        self.terms.push_back(FloatTerm(0, 0, var, is_real(self.node.root, var)))
    self.terms[self.place[var]].coef += coef
    return 0


cdef int _substitute(Substituted self, int side) except -1:
    """Adds the multiple of a variable bound, less its slack, that cancels the variable."""
    cdef VariableBound bound = self.nearest[side]
    cdef PBRow row = self.bounding[bound.row]
    cdef int k = self.place[side >> 1]
    cdef double own = row.coefs[bound.place], multiplier = -self.terms[k].coef / own
    self.terms[k].coef = 0
    if row.cols.size() > 1:
        _add_term(self, row.cols[1 - bound.place], multiplier * row.coefs[1 - bound.place])
    self.rhs += multiplier * row.word_rhs
    self.bound_slacks.push_back(FloatTerm(
        0 if row.equal else -multiplier, bound.distance * fabs(own), side, self.terms[k].is_real
    ))
    return 0

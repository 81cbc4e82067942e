"""Gomory cuts from tableau rows: fractional, and with the mixed-integer strengthening."""

cdef double AWAY = 0.01  # a basic variable nearer than this to a whole number gives a poor cut
cdef int64_t MAX_DENOMINATOR = 10_000


def gomory_cuts(Node node):
    simplex = node.relaxation.simplex
    cdef list rows = node.relaxation.rows, cuts = []
    cdef const int[::1] basic = simplex.basic_variables()
    cdef const int[::1] variables = node.relaxation.columns.variables
    cdef vector[pair[double, int]] candidates
    cdef double distance
    cdef int position
    cdef size_t k
    for position in range(basic.shape[0]):
        if basic[position] >= 0 and not node.implied[variables[basic[position]]]:
            distance = fabs(fraction(node.point[variables[basic[position]]]) - 0.5)
            if distance < 0.5 - AWAY:
                candidates.push_back(pair[double, int](distance, position))
    sort(candidates.begin(), candidates.end())

    # Most tableau rows give dense or shallow cuts, which floats can tell at far less cost.
    cdef Preview preview = Preview(node)
    cdef vector[pair[double, int]] ranked
    cdef list tableau = []
    cdef long long budget = node.work + 10_000 * node.limit
    for k in range(min(candidates.size(), <size_t>(2 * node.limit))):
        position = candidates[k].second
        unit = node.relaxation.columns.units[variables[basic[position]]]
        multipliers = simplex.tableau_multipliers(position) * unit
        if (score := preview.score(rows, multipliers)) > 0:
            ranked.push_back(pair[double, int](-score, len(tableau)))
            tableau.append(multipliers)
        if node.work > budget:
            break
    sort(ranked.begin(), ranked.end())

    cdef Aggregation aggregation = Aggregation(node)
    budget = node.work + 10_000 * node.limit
    for k in range(min(ranked.size(), <size_t>node.limit)):
        cut = _tableau_cut(aggregation, rows, tableau[ranked[k].second])
        if cut is not None:
            cuts.append(cut)
        if node.work > budget:
            break
    return cuts


@cython.final
cdef class Preview:
    """The strengthened cut of a tableau row, in floats."""

    cdef Node node
    cdef vector[double] coefs  # by variable

    def __init__(self, Node node):
        self.node = node

    cdef double score(self, list rows, const double[::1] multipliers) except -1:
        """The cut's `merit`, or 0 if it is of no use."""
        cdef Node node = self.node
        cdef LpRow row
        cdef vector[int] used
        cdef FloatTerm term
        cdef double rhs = 0, rest, violation, largest = 0, size
        cdef Shape shape = Shape(0, 0, 0)
        cdef int i, var, sign
        self.coefs.assign(node.root.size, 0)
        node.work += 2000 + 3 * len(rows) + 2 * node.root.size
        for i in range(min(len(rows), multipliers.shape[0])):
            if fabs(multipliers[i]) > 1e-10:
                used.push_back(i)
                rhs += self.add(rows[i], multipliers[i])
        for var in range(node.root.size):
            if self.coefs[var]:
                rhs -= self.coefs[var] * start_of(node, var)
        rest = rhs - floor(rhs)
        if not 1e-6 < rest < 1 - 1e-6:
            return 0
        violation = rest * (floor(rhs) + 1)
        for var in range(node.root.size):
            if self.coefs[var]:
                sign = 1 - 2 * is_complemented(node, var, False)
                term.coef, term.is_real = sign * self.coefs[var], is_real(node.root, var)
                self.coefs[var] = sign * _rounded_float(term, 1, rest)
                violation -= self.coefs[var] * (node.point[var] - start_of(node, var))
        for i in used:
            row = rows[i]
            if not row.equal:
                term.coef = ldexp(-multipliers[i], -row.shift)
                term.is_real = row.has_real(node.root)
                size = ldexp(_rounded_float(term, 1, rest), row.shift)
                if size:
                    self.add(row, size)
                    violation -= size * max(0, row.excess(&node.point[0]))
        for var in range(node.root.size):
            largest = max(largest, fabs(self.coefs[var]) * width(node.root, var))
        for var in range(node.root.size):
            if fabs(self.coefs[var]) * width(node.root, var) > 1e-9 * min(largest, 1e3):
                count_term(&shape, node, var, self.coefs[var])
        if shape.terms > node.longest or not violation > 1e-4 * rest:
            return 0
        return merit(violation, shape)

    cdef double add(self, LpRow row, double multiplier) noexcept:
        """Adds a multiple of the row's float view, and returns that of its right side."""
        cdef size_t k
        for k in range(row.cols.size()):
            self.coefs[row.cols[k]] += multiplier * row.weights[k]
        self.node.work += 10 + row.cols.size()
        return multiplier * row.side


cdef PBRow _tableau_cut(Aggregation aggregation, list rows, const double[::1] multipliers):
    cdef vector[int] used
    cdef LpRow row
    cdef int i, width = 0
    cdef double weight = 0
    cdef int64_t denominator = 1
    for i in range(min(len(rows), multipliers.shape[0])):
        if not fabs(multipliers[i]) < 1e9:
            return None
        if fabs(multipliers[i]) > 1e-10:
            row = rows[i]
            used.push_back(i)
            width = max(width, row.shift)
            weight += fabs(multipliers[i]) * ldexp(row.cols.size() + 1, row.bits - row.shift + 1)
            if denominator:
                denominator = _common_denominator(ldexp(multipliers[i], -row.shift), denominator)
    if used.empty():
        return None

    aggregation.clear()
    if denominator and width < 14:
        for i in used:
            row = rows[i]
            aggregation.add(row, llround(ldexp(multipliers[i], -row.shift) * denominator))
        return _better(aggregation, denominator)
    # The strengthened cut is continuous in the multipliers, so near ones do.
    cdef int bits = 57 - <int>log2(weight + 1)
    if bits < width + 22 + aggregation.node.range_bits // 2:
        bits = width + 34 + aggregation.node.range_bits
    for i in used:
        row = rows[i]
        aggregation.add(row, integer_multiplier(multipliers[i], bits - row.shift))
    return aggregation.cut((<object>1) << bits, True)


cdef PBRow _better(Aggregation aggregation, int64_t denominator):
    """The fractional cut, for its small coefficients, unless the strengthened one cuts deeper."""
    cdef const double* point = &aggregation.node.point[0]
    cdef PBRow strengthened = aggregation.cut(denominator, True)
    if strengthened is None or strengthened.bits <= 2:
        return strengthened
    cdef PBRow fractional = aggregation.cut(denominator, False)
    if fractional is None or efficacy(fractional, point) <= 0.95 * efficacy(strengthened, point):
        return strengthened
    return fractional


cdef int64_t _common_denominator(double number, int64_t known) noexcept:
    """The least multiple of `known` that makes the number whole, by continued fractions; or 0."""
    cdef double scaled = fabs(number) * known, rest = scaled - floor(scaled), whole
    cdef double previous = 0, factor = 1
    while fabs(scaled * factor - floor(scaled * factor + 0.5)) > 1e-9 * known * factor:
        whole = floor(1 / rest)
        rest = 1 / rest - whole
        previous, factor = factor, whole * factor + previous
        if not factor * known <= MAX_DENOMINATOR:
            return 0
    return <int64_t>factor * known

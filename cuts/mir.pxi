"""Complemented MIR cuts from single rows and from short sums of rows (Marchand and Wolsey)."""

# Rows in one sum, of binary variables and of any.
cdef size_t MAX_BINARY_ROWS = 4
cdef size_t MAX_MIXED_ROWS = 7
cdef size_t MAX_OCCURRENCES = 20  # of a variable, among which a row is chosen to cancel it
cdef size_t MAX_DIVISORS = 8
cdef double LEAST_URGENCY = 0.01  # of a deferred variable at its bound, as in `|sum| <= y`
cdef double MAX_SLACK = 0.1  # of a row, in its float view


# A row that has a variable.
cdef struct Candidate:
    int row
    bint is_positive


@cython.final
cdef class Aggregator:
    """Adds nearly tight rows of the LP to a sum, each so that one variable cancels."""

    cdef Node node
    cdef Aggregation aggregation
    cdef Substituted floats
    cdef list rows
    cdef vector[double] penalties  # by row: the long and the slack ones are worse
    cdef vector[vector[Candidate]] rows_of  # by variable that may be cancelled
    cdef vector[int] used

    def __init__(self, Node node):
        cdef LpRow row
        cdef size_t k
        cdef int var
        self.node, self.rows = node, []
        self.aggregation, self.floats = Aggregation(node), Substituted(node)
        self.rows_of.resize(node.root.size)
        for row in node.relaxation.rows:
            slack = row.excess(&node.point[0])
            if slack >= MAX_SLACK or is_bound(node, row):
                continue
            # Cuts help to cancel flows. Among binary variables they only make long numbers.
            if row.family is not None and row.bits > 4 and row.is_binary_in(node.root):
                continue
            node.work += row.cols.size()
            for k in range(row.cols.size()):
                var = row.cols[k]
                if is_inside(node, var) or node.deferred[var]:
                    if self.rows_of[var].size() < MAX_OCCURRENCES:
                        self.rows_of[var].push_back(Candidate(len(self.rows), row.weights[k] > 0))
            self.penalties.push_back(1e-5 * row.cols.size() + 0.1 * (slack > 1e-6))
            self.rows.append(row)

    cdef int start(self, int row, int sign) except -1:
        self.used.assign(1, row)
        self.aggregation.clear()
        return self.aggregation.add(self.rows[row], sign)

    cdef bint extend(self) except -1:
        """Cancels the most urgent variable, if a row can."""
        cdef Node node = self.node
        cdef Combination base = self.aggregation.base
        cdef Candidate each
        cdef double urgency, score, best_score = 0
        cdef int var, sign, best = -1, pivot = -1
        node.work += 2 * base.support.size()
        for var in base.support:
            if not (is_inside(node, var) or node.deferred[var] and self.used.size() == 1):
                continue
            urgency = _urgency(self.floats, var) if is_inside(node, var) else LEAST_URGENCY
            urgency += 0.5 * _jitter(node, var)
            sign = _sign_of(base, var) if urgency > best_score else 0
            if not sign:
                continue
            node.work += 3 * self.rows_of[var].size()
            for each in self.rows_of[var]:
                score = urgency - self.penalties[each.row] - 5e-3 * _jitter(node, var)
                if score <= best_score:
                    continue
                if find(self.used.begin(), self.used.end(), each.row) != self.used.end():
                    continue
                if (
                    node.deferred[var]
                    or (sign > 0) != each.is_positive
                    or (<PBRow>self.rows[each.row]).equal
                ):
                    best, best_score, pivot = each.row, score, var
        if best >= 0:
            self.used.push_back(best)
            _cancel(self.aggregation, self.rows[best], pivot)
        return best >= 0


def mir_cuts(Node node):
    cdef Aggregator aggregator = Aggregator(node)
    cdef list cuts = []
    cdef PBRow row
    cdef int k, start, size = len(aggregator.rows)
    cdef long long budget = node.work + 20_000 * node.limit
    for k in range(size):
        # The budget may not reach every row, so each round starts elsewhere.
        start = (k + node.round * 7919) % size if node.range_bits else k
        row = aggregator.rows[start]
        if row.family is not None:
            continue
        if not row.is_binary_in(node.root):
            _from_mixed_row(aggregator, start, cuts)
        # Rounding gains nothing on unit coefficients, and their sums are zero-half's business.
        elif row.bits > 1:
            _from_binary_row(aggregator, start, cuts)
        if node.work > budget:
            break
    return cuts


cdef int _from_binary_row(Aggregator aggregator, int start, list cuts) except -1:
    for sign in [1, -1] if aggregator.rows[start].equal else [1]:
        aggregator.start(start, sign)
        while True:
            _append_best_cut(aggregator.floats, aggregator.aggregation, 1, cuts)
            if aggregator.used.size() == MAX_BINARY_ROWS or not aggregator.extend():
                break
    return 0


cdef int _from_mixed_row(Aggregator aggregator, int start, list cuts) except -1:
    aggregator.start(start, 1)
    while True:
        _append_best_cut(aggregator.floats, aggregator.aggregation, 1, cuts)
        _append_best_cut(aggregator.floats, aggregator.aggregation, -1, cuts)
        if aggregator.used.size() == MAX_MIXED_ROWS or not aggregator.extend():
            return 0
        if aggregator.aggregation.base.support.size() > <size_t>aggregator.node.longest:
            return 0


cdef double _urgency(Substituted floats, int var) noexcept:
    """How much it is in the way of a cut. A deferred variable far from all its bounds is most, and
    next one that only a variable bound holds."""
    cdef double away = distance(floats.node, var), nearest = floats.bound_distance(var)
    if not floats.node.deferred[var]:
        return min(away, 0.5)
    return 2 + nearest / (1 + nearest) if nearest > 1e-5 else 1 + away / (1 + away)


cdef inline double _jitter(Node node, int var) noexcept:
    """From 0 to 1. Flows and times offer many paths, and each round should take others."""
    return below(&node.random, 1000) / 1000.0 if node.deferred[var] else 0


cdef inline int _sign_of(Combination base, int var) except -2:
    if base.is_big:
        return (base.big[var] > 0) - (base.big[var] < 0)
    return (base.words[var] > 0) - (base.words[var] < 0)


cdef int _cancel(Aggregation aggregation, PBRow row, int var) except -1:
    cdef size_t k = 0
    while row.cols[k] != var:
        k += 1
    ours, theirs = entry[object](aggregation.base, var, 0), coefficient[object](row, k, 0)
    common = gcd(ours, theirs) * (1 if theirs > 0 else -1)
    if theirs != common:
        used = aggregation.used
        aggregation.clear()
        for earlier, multiplier in used:
            aggregation.add(earlier, multiplier * (theirs // common))
    return aggregation.add(row, -ours // common)


cdef int64_t _grain_count(Substituted floats, Aggregation aggregation, int var) except -1:
    """The variable's coefficient over the gcd of all true integers', whose sum moves by that."""
    cdef Combination base = aggregation.base
    cdef int64_t grain = 0
    cdef int other
    if not floats.bound_slacks.empty() or base.is_big or base.norm > 1e18:
        return 1
    for other in base.support:
        if not floats.node.implied[other] and grain != 1:
            grain = word_gcd(magnitude(<int64_t>base.words[other]), grain)
    return magnitude(<int64_t>base.words[var]) // grain if grain > 1 else 1


cdef int _append_best_cut(
    Substituted floats, Aggregation aggregation, int sign, list cuts
) except -1:
    """Tries divisors and complements in floats, then rounds the best one exactly."""
    cdef Node node = aggregation.node
    cdef vector[int] sources, flipped
    cdef bint is_found = True
    cdef double depth, divisor, best = 1e-4
    cdef int k, other, source = -1
    cdef int64_t split, parts = 1
    cdef LpRow preferred
    floats.load(aggregation, sign, NULL)
    for k in range(<int>floats.terms.size()):
        if sources.size() < MAX_DIVISORS and floats.terms[k].coef and floats.terms[k].value > 1e-5:
            if not node.implied[floats.terms[k].var]:
                sources.push_back(k)
    if sources.empty():
        return 0
    # A divisor of all the integers' coefficients splits on their sum. That cut is shallow, but it
    # removes a whole face of the LP, on which deeper ones only move the point around.
    k = sources[0]
    for other in sources:
        if fabs(floats.terms[other].coef) > fabs(floats.terms[k].coef):
            k = other
    split = _grain_count(floats, aggregation, floats.terms[k].var)
    if split > 1 and floats.efficacy(fabs(floats.terms[k].coef) / split) > best:
        cut = floats.cut(floats.terms[k].var, split, flipped)
        if cut is not None:
            preferred = LpRow(cut)
            preferred.is_preferred = True
            cuts.append(preferred)
            return 0
    for k in sources:
        depth = floats.efficacy(fabs(floats.terms[k].coef))
        if depth > best:
            best, source = depth, k
    if source < 0:
        source, is_found = sources[0], False
    divisor = fabs(floats.terms[source].coef)
    for split in 2, 4, 8:
        depth = floats.efficacy(divisor / split)
        if depth > best and ldexp(divisor / split, floats.shift) >= 2:
            best, parts = depth, split
    if not is_found and parts == 1:
        return 0
    divisor /= parts
    for k in sources:
        floats.flip(k)
        depth = floats.efficacy(divisor)
        if depth > best:
            best = depth
            flipped.push_back(floats.terms[k].var)
        else:
            floats.flip(k)
    cut = floats.cut(floats.terms[source].var, parts, flipped)
    if cut is not None:
        cuts.append(cut)
    return 0

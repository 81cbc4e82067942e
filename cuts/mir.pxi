"""Complemented MIR cuts from single rows and from short sums of rows (Marchand and Wolsey)."""

# Rows in one sum, of binary variables and of any.
cdef int MAX_BINARY_ROWS = 4
cdef int MAX_MIXED_ROWS = 7
cdef size_t MAX_DIVISORS = 8
cdef double LEAST_URGENCY = 0.01  # of a deferred variable at its bound, as in `|sum| <= y`
cdef double MAX_SLACK = 0.1  # of a row, in its float view


def mir_cuts(Node node):
    cdef list rows = [], cuts = []
    cdef dict rows_of = {}  # a variable that is at no bound -> [(row, coefficient)]
    cdef LpRow row
    cdef size_t k
    for row in node.relaxation.rows:
        if row.excess(&node.point[0]) >= MAX_SLACK or is_bound(node, row):
            continue
        if row.family is None or row.bits <= 4:
            node.work += row.cols.size()
            rows.append(row)
            for k in range(row.cols.size()):
                if is_inside(node, row.cols[k]) or node.deferred[row.cols[k]]:
                    coef = coefficient[object](row, k, 0)
                    rows_of.setdefault(row.cols[k], []).append((row, coef))

    cdef Aggregation aggregation = Aggregation(node)
    cdef Substituted floats = Substituted(node)
    cdef long long budget = node.work + 20_000 * node.limit
    # The budget may not reach every row, so each round starts elsewhere.
    first = node.round * 7919 % len(rows) if rows and node.range_bits else 0
    for row in rows[first:] + rows[:first]:
        if row.family is not None:
            continue
        if not row.is_binary_in(node.root):
            _from_mixed_row(aggregation, floats, row, rows_of, cuts)
        # Rounding gains nothing on unit coefficients, and their sums are zero-half's business.
        elif row.bits > 1:
            _from_binary_row(aggregation, floats, row, rows_of, cuts)
        if node.work > budget:
            break
    return cuts


cdef int _from_binary_row(
    Aggregation aggregation, Substituted floats, PBRow row, dict rows_of, list cuts
) except -1:
    for sign in [1, -1] if row.equal else [1]:
        aggregation.clear()
        aggregation.add(row, sign)
        for _ in range(MAX_BINARY_ROWS):
            _append_best_cut(floats, aggregation, 1, cuts)
            if not _eliminate(aggregation, floats, rows_of):
                break
    return 0


cdef int _from_mixed_row(
    Aggregation aggregation, Substituted floats, PBRow row, dict rows_of, list cuts
) except -1:
    aggregation.clear()
    aggregation.add(row, 1)
    for _ in range(MAX_MIXED_ROWS):
        _append_best_cut(floats, aggregation, 1, cuts)
        _append_best_cut(floats, aggregation, -1, cuts)
        if not _eliminate(aggregation, floats, rows_of):
            break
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


cdef bint _eliminate(Aggregation aggregation, Substituted floats, dict rows_of) except -1:
    """Adds a nearly tight row so that the most urgent variable cancels."""
    cdef Node node = aggregation.node
    cdef PBRow row, best = None
    cdef double urgency, score, best_score = 0
    cdef int var
    cdef list used = aggregation.used
    taken = {id(pair[0]) for pair in used}
    for var in aggregation.base.support:
        if not (is_inside(node, var) or node.deferred[var] and len(used) == 1):
            continue
        urgency = _urgency(floats, var) if is_inside(node, var) else LEAST_URGENCY
        urgency += 0.5 * _jitter(node, var)
        coef = entry[object](aggregation.base, var, 0) if urgency > best_score else 0
        for row, other in rows_of.get(var, ())[:20] if coef else ():
            node.work += 20
            if id(row) in taken:
                continue
            if row.equal or (coef > 0) != (other > 0) or node.deferred[var]:
                score = urgency - 1e-5 * (row.cols.size() + 500 * _jitter(node, var))
                if score > best_score:
                    best, best_score, ours, theirs = row, score, coef, other
    if best is None:
        return False
    common = gcd(ours, theirs) * (1 if theirs > 0 else -1)
    if theirs != common:
        aggregation.clear()
        for row, multiplier in used:
            aggregation.add(row, multiplier * (theirs // common))
    aggregation.add(best, -ours // common)
    return True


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
    cdef int k, source = -1
    cdef int64_t count, parts = 1
    floats.load(aggregation, sign, NULL)
    for k in range(<int>floats.terms.size()):
        if sources.size() < MAX_DIVISORS and floats.terms[k].coef and floats.terms[k].value > 1e-5:
            if not node.implied[floats.terms[k].var]:
                sources.push_back(k)
    for k in sources:
        depth = floats.efficacy(fabs(floats.terms[k].coef))
        if depth > best:
            best, source = depth, k
    if sources.empty():
        return 0
    if source < 0:
        source, is_found = sources[0], False
    divisor = fabs(floats.terms[source].coef)
    for count in 2, 4, 8, _grain_count(floats, aggregation, floats.terms[source].var):
        depth = floats.efficacy(divisor / count) if count > 1 else 0
        if depth > best and ldexp(divisor / count, floats.shift) >= 2:
            best, parts = depth, count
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

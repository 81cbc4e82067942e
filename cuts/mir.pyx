"""Complemented MIR cuts from single rows and from short sums of rows (Marchand and Wolsey)."""

from libc.math cimport fabs, floor, ldexp, sqrt
from libcpp.vector cimport vector

from math import gcd

from pbo.cuts.node cimport Node
from pbo.lp.integrality cimport is_fractional
from pbo.cuts.rounding cimport Aggregation, is_complemented
from pbo.lp.combination cimport Combination, entry
from pbo.core.row cimport PBRow, coefficient, scaled_float

cdef int MAX_ROWS = 4  # in one sum
cdef size_t MAX_DIVISORS = 8
cdef double MAX_SLACK = 0.1  # of a row, in its float view

# A term of the sum in floats, taken from the nearer bound.
cdef struct FloatTerm:
    double coef
    double value
    int var


def separate(Node node):
    cdef list rows = [], cuts = []
    cdef dict rows_of = {}  # fractional variable -> [(row, coefficient)]
    cdef PBRow row
    cdef size_t k
    for row in node.relaxation.rows:
        if row.excess(&node.point[0]) < MAX_SLACK and (row.family is None or row.bits <= 4):
            node.work += row.cols.size()
            rows.append(row)
            for k in range(row.cols.size()):
                if is_fractional(node.point[row.cols[k]]):
                    coef = coefficient[object](row, k, 0)
                    rows_of.setdefault(row.cols[k], []).append((row, coef))

    cdef Aggregation aggregation = Aggregation(node)
    cdef long long budget = node.work + 20_000 * node.limit
    for row in rows:
        # Rounding gains nothing on unit coefficients, and their sums are zero-half's business.
        if row.bits <= 1 or row.family is not None:
            continue
        for sign in [1, -1] if row.equal else [1]:
            aggregation.clear()
            aggregation.add(row, sign)
            for _ in range(MAX_ROWS):
                cut = _best_cut(aggregation)
                if cut is not None:
                    cuts.append(cut)
                if not _eliminate(aggregation, rows_of):
                    break
        if node.work > budget:
            break
    return cuts


cdef bint _eliminate(Aggregation aggregation, dict rows_of) except -1:
    """Adds a nearly tight row so that the most fractional variable cancels."""
    cdef Node node = aggregation.node
    cdef PBRow row, best = None
    cdef double score, best_score = 0
    cdef int var
    cdef list used = aggregation.used
    taken = {id(pair[0]) for pair in used}
    for var in aggregation.base.support:
        if not is_fractional(node.point[var]) or 0.5 - fabs(node.point[var] - 0.5) <= best_score:
            continue
        coef = entry[object](aggregation.base, var, 0)
        for row, other in rows_of.get(var, ())[:20] if coef else ():
            node.work += 20
            if id(row) in taken or not (row.equal or (coef > 0) != (other > 0)):
                continue
            score = 0.5 - fabs(node.point[var] - 0.5) - 1e-5 * row.cols.size()
            if score > best_score:
                best, best_score, ours, theirs = row, score, coef, other
    if best is None:
        return False
    common = gcd(ours, theirs) * (1 if theirs > 0 else -1)
    aggregation.clear()
    for row, multiplier in used:
        aggregation.add(row, multiplier * (theirs // common))
    aggregation.add(best, -ours // common)
    return True


cdef PBRow _best_cut(Aggregation aggregation):
    """Tries divisors and complements in floats, then rounds the best one exactly."""
    cdef Node node = aggregation.node
    cdef Combination base = aggregation.base
    cdef vector[FloatTerm] terms, slacks
    cdef vector[int] sources
    cdef PBRow row
    cdef int var, shift = 0
    cdef double coef, rhs, depth
    if base.is_big:
        shift = max([base.big[var].bit_length() for var in base.support]) - 50
    rhs = scaled_float(base.rhs(), shift)
    for var in base.support:
        coef = scaled_float(base.big[var], shift) if base.is_big else base.words[var]
        if coef == 0:
            continue
        if is_complemented(node, var, -1):
            rhs -= coef
            terms.push_back(FloatTerm(-coef, 1 - node.point[var], var))
        else:
            terms.push_back(FloatTerm(coef, node.point[var], var))
        if is_fractional(node.point[var]) and sources.size() < MAX_DIVISORS:
            sources.push_back(terms.size() - 1)
    for row, multiplier in aggregation.used:
        if not row.equal:
            depth = ldexp(max(0, row.excess(&node.point[0])), row.shift)
            slacks.push_back(FloatTerm(-scaled_float(multiplier, shift), depth, -1))
    node.work += (20 + 2 * terms.size()) * (4 + 2 * sources.size())

    cdef double best = 1e-4, divisor = 0
    cdef int k, source = -1, halvings = 0, flipped = -1
    for k in sources:
        depth = _efficacy(terms, slacks, rhs, fabs(terms[k].coef))
        if depth > best:
            best, source = depth, k
    if source < 0:
        return None
    divisor = fabs(terms[source].coef)
    for k in range(1, 4):
        depth = _efficacy(terms, slacks, rhs, ldexp(divisor, -k))
        if depth > best and ldexp(divisor, shift - k) >= 2:
            best, halvings = depth, k
    divisor = ldexp(divisor, -halvings)
    cdef FloatTerm term
    for k in sources:
        term = terms[k]
        terms[k] = FloatTerm(-term.coef, 1 - term.value, term.var)
        depth = _efficacy(terms, slacks, rhs - term.coef, divisor)
        terms[k] = term
        if depth > best:
            best, flipped = depth, term.var
    if halvings:
        used = aggregation.used
        aggregation.clear()
        for row, multiplier in used:
            aggregation.add(row, multiplier << halvings)
    exact = abs(entry[object](base, terms[source].var, 0)) >> halvings
    return aggregation.cut(exact, True, flipped)


cdef double _efficacy(
    vector[FloatTerm]& terms, vector[FloatTerm]& slacks, double rhs, double divisor
) noexcept:
    cdef double rest = rhs / divisor - floor(rhs / divisor), squares = 1e-9, coef
    cdef FloatTerm term
    if not 0.01 < rest < 0.999:
        return 0
    cdef double violation = _rounded(rhs / divisor, rest)
    for term in terms:
        coef = _rounded(term.coef / divisor, rest)
        violation -= coef * term.value
        squares += coef * coef
    for term in slacks:
        violation -= _rounded(term.coef / divisor, rest) * term.value
    return violation / sqrt(squares)


cdef inline double _rounded(double number, double rest) noexcept:
    return floor(number) * rest + min(number - floor(number), rest)

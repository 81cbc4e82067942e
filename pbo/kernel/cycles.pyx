"""The sum of rows round which bounds creep, as they do in `x < y < x` over a wide range."""

from math import gcd

from pbo.core.row cimport to_int
from pbo.kernel.bounds cimport LinearTerm, floor_of, room_of


cdef PBRow cycle_sum(IntegerTrail bounds, vector[int]& sides, vector[LinearRow*]& rows):
    """Row k lowered side k because side k + 1 fell, and the last because the first fell.

    Each row is added so that its side cancels. None unless the sum is word-sized, and is violated
    or takes a sixteenth off a range.
    """
    cdef dict terms = {}
    cdef size_t k
    cdef int var
    rhs = _add(bounds, terms, rows[0], 1)
    for k in range(1, rows.size()):
        ours = terms.get(sides[k] >> 1, 0) * (-1 if sides[k] & 1 else 1)
        if ours <= 0:
            continue
        theirs = _coefficient(rows[k], sides[k] ^ 1)
        common = gcd(ours, theirs)
        if theirs != common:
            terms = {var: coef * (theirs // common) for var, coef in terms.items()}
            rhs *= theirs // common
        rhs += _add(bounds, terms, rows[k], ours // common)
    divisor = gcd(*terms.values()) or 1
    rhs = -(-rhs // divisor)
    slack, reach = -rhs, 0
    for var in terms:
        coef = terms[var] = terms[var] // divisor
        slack += coef * (bounds.ceiling[2 * var] if coef > 0 else floor_of(bounds, 2 * var))
        reach = max(reach, abs(coef) * room_of(bounds, 2 * var))
    cdef PBRow total = PBRow(terms.keys(), terms.values(), rhs)
    return total if 16 * slack < 15 * reach and total.big is None else None


cdef object _add(IntegerTrail bounds, dict terms, LinearRow* row, multiplier):
    """Adds a multiple of the row's left side, over variables. Returns that of its right side."""
    cdef LinearTerm term
    cdef int k
    rhs = multiplier * to_int(row.degree)
    for k in range(row.size):
        term = row.terms[k]
        coef = multiplier * term.coef
        if term.side & 1:
            coef = -coef
            rhs += coef * bounds.span[term.side >> 1]
        terms[term.side >> 1] = terms.get(term.side >> 1, 0) + coef
    return rhs


cdef object _coefficient(LinearRow* row, int side):
    cdef int k = 0
    while row.terms[k].side != side:
        k += 1
    return row.terms[k].coef

"""Drops the rows that another one implies, and joins opposite inequalities into equations."""

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from pbo.presolve.occurrences cimport Entry, Occurrences, signature
from pbo.core.row cimport PBRow

from pbo.core.pace import paced


def undominated_rows(program, int64_t budget):
    """Returns the rows that stay, and the work done.

    Row A implies row B if it does so after weakening it down to B's coefficients.
    """
    cdef Occurrences matrix = Occurrences(program)
    cdef vector[char] dropped = vector[char](len(program.rows))
    cdef vector[int64_t] coefs = vector[int64_t](matrix.columns.size())
    cdef vector[uint64_t] signatures
    cdef vector[int] seen = vector[int](matrix.rows.size(), -1)
    cdef int64_t work = 0, total, kept
    cdef int a, b, rarest
    cdef Entry entry, other
    cdef bint is_clause
    for a in range(<int>matrix.rows.size()):
        signatures.push_back(signature(matrix.rows[a]))
    for a in range(<int>matrix.rows.size()):
        if dropped[matrix.sources[a]] or matrix.rows[a].empty() or work > budget:
            continue
        total = matrix.totals[a]
        rarest = matrix.rows[a][0].index
        for entry in matrix.rows[a]:
            coefs[entry.index] = entry.coef
            if matrix.columns[entry.index].size() < matrix.columns[rarest].size():
                rarest = entry.index
        # A clause implies only its supersets. An at-most-one row implies its subsets too.
        is_clause = matrix.degrees[a] == 1
        for entry in matrix.rows[a]:
            if entry.index != rarest and (is_clause or total - matrix.degrees[a] != 1):
                continue
            work += matrix.columns[entry.index].size()
            for other in matrix.columns[entry.index]:
                b = other.index
                if is_clause and signatures[a] & ~signatures[b]:
                    continue
                if seen[b] == a or b == a or matrix.equal[b] or dropped[matrix.sources[b]]:
                    continue
                seen[b] = a
                if matrix.degrees[b] > matrix.degrees[a]:
                    continue
                work += matrix.rows[b].size()
                kept = _overlap(matrix, b, coefs)
                dropped[matrix.sources[b]] = matrix.degrees[a] - total + kept >= matrix.degrees[b]
        for entry in matrix.rows[a]:
            coefs[entry.index] = 0
    rows = [row for a, row in enumerate(program.rows) if not dropped[a]]
    return _join_opposites(rows), work + 30 * program.nonzeros


cdef inline int64_t _overlap(Occurrences matrix, int row, vector[int64_t]& coefs) noexcept:
    cdef int64_t total = 0
    cdef Entry entry
    for entry in matrix.rows[row]:
        total += min(entry.coef, coefs[entry.index]) * matrix.spans[entry.index >> 1]
    return total


cdef list _join_opposites(list rows):
    """Also drops duplicates, which `Occurrences` does not see among equations and big rows."""
    cdef dict place = {}  # a hash of a row or of its opposite -> index in the result
    cdef list result = []
    cdef PBRow row, earlier
    for row in paced(rows):
        index = place.setdefault(row.fingerprint(), len(result))
        if index < len(result):
            earlier = result[index]
            if _same(earlier, row):
                result[index] = earlier if earlier.equal else row
                continue
            if _same(earlier, row.negated()):
                if not earlier.equal:
                    result[index] = earlier.with_rhs(earlier.rhs, True)
                    result[index].opposite_step = row.step
                continue
        result.append(row)
    return result


cdef bint _same(PBRow a, PBRow b) except -1:
    return a.rhs == b.rhs and (
        dict(zip(a.variables, a.coefficients)) == dict(zip(b.variables, b.coefficients))
    )

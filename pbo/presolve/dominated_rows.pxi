"""Drops the rows that another one implies, and joins opposite inequalities into equations."""


def undominated_rows(program, int64_t budget):
    """Returns the rows that stay, and the work done.

    Row A implies row B if it does so after weakening it down to B's coefficients.
    """
    cdef Halves halves = Halves(program)
    cdef vector[char] dropped = vector[char](len(program.rows))
    cdef vector[int64_t] coefs = vector[int64_t](halves.counts.size())
    cdef vector[uint64_t] signatures
    cdef vector[int] seen = vector[int](halves.degrees.size(), -1)
    cdef int64_t work = 0, total, kept
    cdef int a, b, rarest
    cdef Entry entry, other
    cdef bint is_clause
    for a in range(<int>halves.degrees.size()):
        signatures.push_back(signature(halves.row(a)))
    for a in range(<int>halves.degrees.size()):
        if dropped[halves.sources[a]] or not view_of(halves, a).size or work > budget:
            continue
        total = halves.totals[a]
        rarest = halves.row(a)[0].index
        for entry in halves.row(a):
            coefs[entry.index] = entry.coef
            if halves.counts[entry.index] < halves.counts[rarest]:
                rarest = entry.index
        # A clause implies only its supersets. An at-most-one row implies its subsets too.
        is_clause = halves.degrees[a] == 1
        for entry in halves.row(a):
            if entry.index != rarest and (is_clause or total - halves.degrees[a] != 1):
                continue
            work += halves.counts[entry.index]
            for other in halves.column(entry.index):
                b = other.index
                if is_clause and signatures[a] & ~signatures[b]:
                    continue
                if seen[b] == a or b == a or view_of(halves, b).equal or dropped[halves.sources[b]]:
                    continue
                seen[b] = a
                if halves.degrees[b] > halves.degrees[a]:
                    continue
                work += view_of(halves, b).size
                kept = _overlap(halves, b, coefs)
                dropped[halves.sources[b]] = halves.degrees[a] - total + kept >= halves.degrees[b]
        for entry in halves.row(a):
            coefs[entry.index] = 0
    rows = [row for a, row in enumerate(program.rows) if not dropped[a]]
    return _join_opposites(rows), work + 30 * program.nonzeros


cdef inline int64_t _overlap(Halves halves, int row, vector[int64_t]& coefs) except? 0:
    cdef int64_t total = 0
    cdef Entry entry
    for entry in halves.row(row):
        total += min(entry.coef, coefs[entry.index]) * halves.spans[entry.index >> 1]
    return total


cdef list _join_opposites(list rows):
    """Also drops duplicates, which `Halves` does not see among equations and big rows."""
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

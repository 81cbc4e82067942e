"""The sum of rows round which bounds creep, as they do in `x < y < x` over a big range."""


cdef int sum_cycle(LinearPropagator linear, int side) except -1:
    """Follows the latest falls back from a side. If they go round, adds the sum of their rows,
    which says in one step what the rounds would say in the end."""
    cdef RowSum total = linear.cycle_sum
    cdef vector[int] sides
    cdef vector[LinearRow*] rows
    cdef LinearRow* row
    cdef size_t first = 0
    cdef int k, other, latest
    while first == sides.size():
        row, latest = linear.falls[side].row, -1
        sides.push_back(side)
        rows.push_back(row)
        linear.work += row.size + sides.size()
        for k in range(row.size):
            other = row.terms[k].side
            if other != side ^ 1 and linear.falls[other].time >= linear.epoch:
                if latest < 0 or linear.falls[other].time > linear.falls[latest].time:
                    latest = other
        if latest < 0:
            return 0
        side, first = latest, 0
        while first < sides.size() and sides[first] != side:
            first += 1
    sides.erase(sides.begin(), sides.begin() + first)
    rows.erase(rows.begin(), rows.begin() + first)
    for row in rows:
        linear.work += 10 + 4 * row.size
    if not (_add_cycle(total, sides, rows) and _cuts_deep(total)):
        return 0
    cdef PBRow result = total.row()
    linear.cycles += 1
    if linear.proof is not None:
        summands = [
            (step_of(linear.proof, rows[k]), total.multipliers[k])
            for k in range(<int>rows.size())
            if total.multipliers[k]
        ]
        linear.proof.space.derive(result, "cycle", summands, total.divisor)
    # A violated sum is needed only until its conflict has been learned from.
    row = linear.add(result, TRANSIENT if total.slack() < 0 else LEARNED)
    if row and row.slack < 0:
        linear.short_rows.push_front(row)
    return 0


cdef bint _add_cycle(RowSum total, vector[int]& sides, vector[LinearRow*]& rows) except -1:
    """Row k lowered side k because side k + 1 fell, and the last because the first fell. Each is
    added so that its side cancels. Returns whether the sum fits."""
    cdef int64_t ours, theirs, common
    cdef size_t k
    total.clear()
    if not total.add(rows[0], 1, 1):
        return False
    for k in range(1, rows.size()):
        ours = max(side_coefficient(total, sides[k]), 0)
        theirs = coefficient_in(rows[k], sides[k] ^ 1)
        common = gcd(ours, theirs)
        if not ours:
            total.multipliers.push_back(0)
        elif not total.add(rows[k], theirs // common, ours // common):
            return False
    total.divide()
    return True


cdef bint _cuts_deep(RowSum total) noexcept:
    """Whether it is violated, or takes a sixteenth off a range."""
    cdef int128 reach = 0
    cdef int var
    for var in total.support:
        reach = max(reach, <int128>magnitude(total.coefs[var]) * width_of(total.bounds, 2 * var))
    return total.slack() < reach - (reach >> 4)

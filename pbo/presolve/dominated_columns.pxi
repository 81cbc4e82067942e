"""Dual reductions: they drop solutions, but always keep an optimal one."""


cdef enum:
    NO = -2
    SUFFICES = -1


def dual_fixings(program, int64_t budget, list dominations=None):
    """Returns a domain that has an optimal solution, and the work done. May list the dominations.

    A literal is set false if no row needs it and it costs nothing to lose (dual fixing), or if a
    solution that has it can always take another literal in its place (a dominated column). An
    integer likewise goes no further than where it satisfies all its rows alone.
    """
    cdef Halves halves = Halves(program)
    cdef Domain domain = program.domain.copy()
    cdef list costs = program.literal_costs()

    cdef vector[uint64_t] signatures
    cdef vector[char] is_raised = vector[char](len(costs))  # has taken another's place
    cdef int lit, other, shortest, why
    cdef Entry entry
    cdef int64_t work = 0
    for lit in range(len(costs)):
        signatures.push_back(signature(halves.column(lit)))
    for lit in range(len(costs) - 1, -1, -1):
        if _is_settled(halves, domain, lit >> 1):
            continue
        if not halves.counts[lit] or not is_binary(domain, lit >> 1):
            if costs[lit] >= 0:
                _limit(domain, lit, _most_needed(halves, lit))
            continue
        if work > budget:
            continue
        shortest = halves.column(lit)[0].index
        for entry in halves.column(lit):
            if view_of(halves, entry.index).size < view_of(halves, shortest).size:
                shortest = entry.index
        work += view_of(halves, shortest).size
        for entry in halves.row(shortest):
            other = entry.index
            if signatures[lit] & ~signatures[other] or signatures[other ^ 1] & ~signatures[lit ^ 1]:
                continue
            if other == lit or halves.spans[other >> 1] > 1:
                continue
            if _is_settled(halves, domain, other >> 1) or is_raised[other ^ 1]:
                continue
            work += 10 + halves.counts[other]
            if costs[other] > costs[lit]:
                continue
            why = _replaces(halves, other, lit, costs[lit] >= 0)
            if why != NO:
                _limit(domain, lit, 0)
                is_raised[other] = True
                if dominations is not None:
                    dominations.append(Domination(lit, other, _half(program, halves, why)))
                break
    return domain, work + 30 * program.nonzeros


cdef object _half(program, Halves halves, int index):
    if index == SUFFICES:
        return None
    row = program.rows[halves.sources[index]]
    return row.negated() if index and halves.sources[index - 1] == halves.sources[index] else row


cdef inline bint _is_settled(Halves halves, Domain domain, int var) noexcept:
    return halves.in_big_row[var] or width(domain, var) < halves.spans[var]


cdef int64_t _most_needed(Halves halves, int lit) except? 0:
    cdef int64_t most = 0
    cdef Entry entry
    for entry in halves.column(lit):
        most = max(most, ceil_div[int64_t](halves.degrees[entry.index], entry.coef))
    return most


cdef void _limit(Domain domain, int lit, int64_t most) noexcept:
    if lit & 1:
        domain.low[lit >> 1] = max(0, domain.high[lit >> 1] - most)
    else:
        domain.high[lit >> 1] = min(most, domain.high[lit >> 1])


cdef int _replaces(Halves halves, int better, int worse, bint costs_to_keep) except -3:
    """Unless NO, trading `worse` for `better` hurts no row, and no solution needs both: `better`
    SUFFICES for the rows of `worse`, or they exclude each other in the row that it returns."""
    cdef vector[Entry] ours = halves.column(better)
    cdef vector[Entry] theirs = halves.column(worse)
    if not _covers(ours, theirs, NULL):
        return NO
    if not _covers(halves.column(worse ^ 1), halves.column(better ^ 1), NULL):
        return NO
    if costs_to_keep and _covers(ours, theirs, halves.degrees.data()):
        return SUFFICES
    return _exclusion(halves, better, worse)


cdef bint _covers(
    const vector[Entry]& large, const vector[Entry]& small, int64_t* degrees
) noexcept:
    """Whether `large` has each row of `small`, with a coefficient at least as large or, given
    the degrees, with one that satisfies the row."""
    cdef size_t j, k = 0
    cdef Entry entry
    for j in range(small.size()):
        entry = small[j]
        while k < large.size() and large[k].index < entry.index:
            k += 1
        if k == large.size() or large[k].index != entry.index:
            return False
        if large[k].coef < (degrees[entry.index] if degrees else entry.coef):
            return False
    return True


cdef int _exclusion(Halves halves, int a, int b) except -3:
    """A row that cannot hold with both true, or NO."""
    cdef int64_t left
    cdef vector[Entry] others = halves.column(b ^ 1)
    cdef size_t k = 0
    cdef Entry entry
    for entry in halves.column(a ^ 1):
        while k < others.size() and others[k].index < entry.index:
            k += 1
        if k < others.size() and others[k].index == entry.index:
            left = halves.totals[entry.index] - entry.coef - others[k].coef
            if left < halves.degrees[entry.index]:
                return entry.index
    return NO

"""Dual reductions: they drop solutions, but always keep an optimal one."""

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from pbo.core.domain cimport Domain, is_binary, width
from pbo.core.row cimport ceil_div
from pbo.presolve.occurrences cimport Entry, Occurrences, signature

from pbo.proof.dual import Domination

cdef enum:
    NO = -2
    SUFFICES = -1


def dual_fixings(program, int64_t budget, list dominations=None):
    """Returns a domain that has an optimal solution, and the work done. May list the dominations.

    A literal is set false if no row needs it and it costs nothing to lose (dual fixing), or if a
    solution that has it can always take another literal in its place (a dominated column). An
    integer likewise goes no further than where it satisfies all its rows alone.
    """
    cdef Occurrences matrix = Occurrences(program)
    cdef Domain domain = program.domain.copy()
    cdef list costs = program.literal_costs()

    cdef vector[uint64_t] signatures
    cdef vector[char] is_raised = vector[char](len(costs))  # has taken another's place
    cdef int lit, other, shortest, why
    cdef Entry entry
    cdef int64_t work = 0
    for lit in range(len(costs)):
        signatures.push_back(signature(matrix.columns[lit]))
    for lit in range(len(costs) - 1, -1, -1):
        if _is_settled(matrix, domain, lit >> 1):
            continue
        if matrix.columns[lit].empty() or not is_binary(domain, lit >> 1):
            if costs[lit] >= 0:
                _limit(domain, lit, _most_needed(matrix, lit))
            continue
        if work > budget:
            continue
        shortest = matrix.columns[lit][0].index
        for entry in matrix.columns[lit]:
            if matrix.rows[entry.index].size() < matrix.rows[shortest].size():
                shortest = entry.index
        work += matrix.rows[shortest].size()
        for entry in matrix.rows[shortest]:
            other = entry.index
            if signatures[lit] & ~signatures[other] or signatures[other ^ 1] & ~signatures[lit ^ 1]:
                continue
            if other == lit or matrix.spans[other >> 1] > 1:
                continue
            if _is_settled(matrix, domain, other >> 1) or is_raised[other ^ 1]:
                continue
            work += 10 + matrix.columns[other].size()
            if costs[other] > costs[lit]:
                continue
            why = _replaces(matrix, other, lit, costs[lit] >= 0)
            if why != NO:
                _limit(domain, lit, 0)
                is_raised[other] = True
                if dominations is not None:
                    dominations.append(Domination(lit, other, _half(program, matrix, why)))
                break
    return domain, work + 30 * program.nonzeros


cdef object _half(program, Occurrences matrix, int index):
    if index == SUFFICES:
        return None
    row = program.rows[matrix.sources[index]]
    return row.negated() if index and matrix.sources[index - 1] == matrix.sources[index] else row


cdef inline bint _is_settled(Occurrences matrix, Domain domain, int var) noexcept:
    return matrix.in_big_row[var] or width(domain, var) < matrix.spans[var]


cdef int64_t _most_needed(Occurrences matrix, int lit) noexcept:
    cdef int64_t most = 0
    cdef Entry entry
    for entry in matrix.columns[lit]:
        most = max(most, ceil_div[int64_t](matrix.degrees[entry.index], entry.coef))
    return most


cdef void _limit(Domain domain, int lit, int64_t most) noexcept:
    if lit & 1:
        domain.low[lit >> 1] = max(0, domain.high[lit >> 1] - most)
    else:
        domain.high[lit >> 1] = min(most, domain.high[lit >> 1])


cdef int _replaces(Occurrences matrix, int better, int worse, bint costs_to_keep) noexcept:
    """Unless NO, trading `worse` for `better` hurts no row, and no solution needs both: `better`
    SUFFICES for the rows of `worse`, or they exclude each other in the row that it returns."""
    cdef vector[Entry]* ours = &matrix.columns[better]
    cdef vector[Entry]* theirs = &matrix.columns[worse]
    if not _covers(ours[0], theirs[0], NULL):
        return NO
    if not _covers(matrix.columns[worse ^ 1], matrix.columns[better ^ 1], NULL):
        return NO
    if costs_to_keep and _covers(ours[0], theirs[0], matrix.degrees.data()):
        return SUFFICES
    return _exclusion(matrix, better, worse)


cdef bint _covers(vector[Entry]& large, vector[Entry]& small, int64_t* degrees) noexcept:
    """Whether `large` has each row of `small`, with a coefficient at least as large or, given
    the degrees, with one that satisfies the row."""
    cdef size_t k = 0
    cdef Entry entry
    for entry in small:
        while k < large.size() and large[k].index < entry.index:
            k += 1
        if k == large.size() or large[k].index != entry.index:
            return False
        if large[k].coef < (degrees[entry.index] if degrees else entry.coef):
            return False
    return True


cdef int _exclusion(Occurrences matrix, int a, int b) noexcept:
    """A row that cannot hold with both true, or NO."""
    cdef int64_t left
    cdef vector[Entry]* others = &matrix.columns[b ^ 1]
    cdef size_t k = 0
    cdef Entry entry
    for entry in matrix.columns[a ^ 1]:
        while k < others.size() and others[0][k].index < entry.index:
            k += 1
        if k < others.size() and others[0][k].index == entry.index:
            left = matrix.totals[entry.index] - entry.coef - others[0][k].coef
            if left < matrix.degrees[entry.index]:
                return entry.index
    return NO

"""Which decisions a conflict or a literal rests on."""


cdef vector[int] decisions_behind(Solver solver, list implied, Constraint* conflict) except *:
    """Those that propagate to the literals, or to the conflict. A proof gets the reasons."""
    cdef Trail trail = solver.trail
    cdef int lit, position, first = root_size(trail)
    cdef vector[char] needed = vector[char](trail.size - first)
    cdef vector[int] decisions
    cdef Constraint* reason
    cdef Constraint* last = NULL
    for lit in implied:
        if trail.of[lit >> 1].level:
            needed[trail.of[lit >> 1].position - first] = True
    if conflict:
        _need(solver, conflict, trail.size, needed)
    solver.propagator.work += (trail.size - first) >> 2
    for position in range(trail.size - 1, first - 1, -1):
        if not needed[position - first]:
            continue
        lit = trail.lits[position]
        if trail.of[lit >> 1].reason == NULL:
            decisions.push_back(lit)
            continue
        reason = reason_for(solver.database, lit)
        if reason != last:
            _need(solver, reason, position, needed)
        last = reason
    return decisions


cdef void _need(Solver solver, Constraint* reason, int position, vector[char]& needed) noexcept:
    cdef Trail trail = solver.trail
    cdef int k, lit, first = root_size(trail)
    if solver.proof is not None:
        solver.proof.note_reason(reason, position)
    solver.propagator.work += 2 + (reason.size >> 1)
    for k in range(reason.size):
        lit = literals(reason)[k]
        if trail.value[lit] == FALSE and first <= trail.of[lit >> 1].position < position:
            needed[trail.of[lit >> 1].position - first] = True

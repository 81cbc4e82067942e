"""Frees the order literals that nothing mentions, so that their variables can serve again."""


cdef int free_order_literals(Database database, vector[int]& pinned, int* cursor) except -1:
    """Spares the pinned variables. `cursor` is a place among the root's literals, and moves
    with them."""
    cdef Trail trail = database.trail
    cdef vector[int8_t] used = vector[int8_t](trail.num_vars)
    cdef Constraint* constraint
    cdef size_t tier
    cdef int k
    for k in pinned:
        used[k] = True
    for tier in range(database.constraints.size()):
        for constraint in database.constraints[tier]:
            database.propagator.work += constraint.size
            for k in range(constraint.size):
                used[literals(constraint)[k] >> 1] = True
    if not trail.level:
        _shorten_root(database.propagator, used, cursor)
    for k in range(trail.size):
        used[trail.lits[k] >> 1] = True
    return database.propagator.linear.bounds.unlink(used)


cdef void _shorten_root(Propagator propagator, vector[int8_t]& used, int* cursor) noexcept:
    """Takes the unused order literals off the trail, as far as propagation has seen it. The
    root's bounds say the same."""
    cdef Trail trail = propagator.trail
    cdef int position, lit, kept = 0, passed = 0
    cdef int seen = min(propagator.head, propagator.linear.head)
    if propagator.big.rows:
        seen = min(seen, propagator.big.head)
    for position in range(trail.size):
        lit = trail.lits[position]
        if position < seen and not used[lit >> 1]:
            if is_order_literal(propagator.linear.bounds, lit >> 1):
                unassign(trail, lit)
                continue
        trail.lits[kept], trail.of[lit >> 1].position = lit, kept
        kept += 1
        passed += position < cursor[0]
    cdef int freed = trail.size - kept
    trail.size, cursor[0] = kept, passed
    propagator.head -= freed
    propagator.big.head = max(0, propagator.big.head - freed)
    propagator.linear.head -= freed
    propagator.linear.bounds.root_changes += freed

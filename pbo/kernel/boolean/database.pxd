cdef class Database:
    cdef Trail trail
    cdef Propagator propagator
    cdef KernelProof proof
    cdef Explainer explainer  # None if every variable is binary
    cdef vector[vector[Constraint*]] constraints  # by tier
    cdef Arena arena
    cdef int64_t learned_size  # in terms, of which a clause's literal is a fraction
    cdef double watch_share  # count a constraint that would watch more of its literals than this
    cdef float increment
    cdef vector[Constraint*] node_cuts  # those with a cut_level, by level
    cdef int deepest_cut  # the largest cut_level used since this was last zeroed
    cdef vector[int64_t] level_stamps
    cdef int64_t stamp
    cdef int64_t next_poll

    cdef Constraint* add(self, Terms terms, Tier tier) except NULL
    cdef Constraint* add_big(self, PBRow row, Tier tier) except NULL
    cdef int use(self, Constraint* constraint, int pivot, Terms terms) except -1
    cdef int bump(self, Constraint* constraint) except -1
    cdef void decay(self) noexcept
    cdef int glue(self, Constraint* constraint) except -1
    cdef int reduce(self, Tier tier, size_t keep) except -1
    cdef size_t count_precious(self) noexcept
    cdef int discard(self, Constraint* constraint) except -1
    cdef int remove_satisfied(self) except -1


cdef inline Constraint* reason_for(Database database, int lit) except NULL:
    """Of a literal that was implied below the root."""
    if database.trail.of[lit >> 1].reason.kind == UNEXPLAINED:
        database.trail.of[lit >> 1].reason = database.explainer.reason(lit)
    return database.trail.of[lit >> 1].reason


cdef inline bint is_poll_due(Database database) noexcept:
    """True every few milliseconds of work: other threads wait for the GIL until the next poll."""
    if database.propagator.work < database.next_poll:
        return False
    database.next_poll = database.propagator.work + 200_000
    return True

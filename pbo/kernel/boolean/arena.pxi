"""The memory of the clauses. They lie side by side, so that propagation misses the cache less."""

cdef size_t FIRST_BLOCK = 1 << 14
cdef size_t LARGEST_BLOCK = 1 << 22
cdef int MOVED = -1  # in place of a size. The new address then follows the header.


cdef inline size_t _clause_bytes(int size) noexcept:
    return sizeof(Constraint) + sizeof(int) * (size + (size & 1))


@cython.final
cdef class Arena:
    def __dealloc__(self):
        cdef char* block
        for block in self.blocks:
            free(block)

    cdef int reserve(self, size_t wanted) except -1:
        cdef size_t length = max(wanted, min(max(self.taken // 2, FIRST_BLOCK), LARGEST_BLOCK))
        if wanted > self.left:
            self.blocks.push_back(<char*>calloc(1, length))
            if self.blocks.back() == NULL:
                raise MemoryError
            self.left, self.end = length, self.blocks.back() + length
        return 0

    cdef Constraint* allocate(self, int size) except NULL:
        """Zeroed, with room for that many literals."""
        cdef size_t wanted = _clause_bytes(size)
        self.reserve(wanted)
        self.left -= wanted
        self.taken += wanted
        return <Constraint*>(self.end - self.left - wanted)

    cdef void release(self, Constraint* clause) noexcept:
        self.wasted += _clause_bytes(clause.size)

    cdef Constraint* moved(self, Constraint* constraint) except? NULL:
        """A clause's copy in this arena, made at the first call. Any other constraint stays."""
        if constraint == NULL or constraint.kind != CLAUSE or constraint.tier == EXPLANATION:
            return constraint
        cdef Constraint** forward = <Constraint**>literals(constraint)
        cdef Constraint* copy
        if constraint.size != MOVED:
            copy = self.allocate(constraint.size)
            memcpy(copy, constraint, _clause_bytes(constraint.size))
            constraint.size, forward[0] = MOVED, copy
        return forward[0]


cdef int compact(Database database) except -1:
    """Moves the clauses to a new arena, those that watch one literal together."""
    cdef Propagator propagator = database.propagator
    cdef Trail trail = database.trail
    cdef Arena arena = Arena()
    cdef Watchers* watchers
    cdef Constraint* old
    cdef Assignment* entry
    cdef size_t lit, tier, k
    # All the memory is taken first, as a failure half-way would leave pointers to nothing.
    arena.reserve(database.arena.taken - database.arena.wasted)
    for lit in range(propagator.watchers.size()):
        watchers = &propagator.watchers[lit]
        for k in range(watchers.clauses.size()):
            watchers.clauses[k].constraint = arena.moved(watchers.clauses[k].constraint)
    for lit in range(propagator.watchers.size()):
        watchers = &propagator.watchers[lit]
        for k in range(watchers.binaries.size()):
            watchers.binaries[k].constraint = arena.moved(watchers.binaries[k].constraint)
    for k in range(root_size(trail), trail.size):
        entry = &trail.of[trail.lits[k] >> 1]
        entry.reason = arena.moved(entry.reason)
    for k in range(propagator.pending.size()):
        propagator.pending[k] = arena.moved(propagator.pending[k])
    for k in range(propagator.late.size()):
        propagator.late[k].constraint = arena.moved(propagator.late[k].constraint)
    for k in range(database.node_cuts.size()):
        database.node_cuts[k] = arena.moved(database.node_cuts[k])
    propagator.conflict = arena.moved(propagator.conflict)
    for tier in range(NUM_TIERS):
        for k in range(database.constraints[tier].size()):
            old = database.constraints[tier][k]
            database.constraints[tier][k] = arena.moved(old)
            if database.proof is not None and old.kind == CLAUSE:
                database.proof.rename(old, database.constraints[tier][k])
    propagator.work += (arena.taken >> 3) + propagator.watchers.size()
    database.arena = arena
    return 0

"""Puts constraints into the propagator's watch lists, and takes them out."""


ctypedef fused Entry:
    Watch
    Advance
    Late

ctypedef fused Stored:
    Watch
    Advance
    Late
    Count


cdef int attach(Propagator self, Constraint* constraint) except -1:
    """Starts to watch a constraint, at any level. The next `propagate` examines it."""
    if has_tally(constraint):
        _attach_weighted(self, constraint)
    elif constraint.kind != BIGINT:
        _attach_unweighted(self, constraint)
    self.work += 20 + 3 * constraint.size
    self.pending.push_back(constraint)
    return 0


cdef int detach(Propagator self, vector[Constraint*]& removed) except -1:
    """Drops every reference to the constraints, which are marked as removed."""
    cdef vector[int8_t] swept = vector[int8_t](self.watchers.size())
    cdef Constraint* constraint
    cdef int k, lit, lists, kept = 0
    for constraint in removed:
        if has_tally(constraint):
            self.tallied[weights(constraint).tally] = NULL
            self.free_tallies.push_back(weights(constraint).tally)
    for constraint in removed:
        lists = 1 + has_tally(constraint)
        for k in range(2 if constraint.kind == CLAUSE else constraint.size):
            lit = literals(constraint)[k]
            if not swept[lit] & lists:
                swept[lit] |= lists
                if has_tally(constraint):
                    _sweep_counts(self, self.watchers[lit].counts)
                else:
                    self.work += _sweep(self.watchers[lit].binaries)
                    self.work += _sweep(self.watchers[lit].clauses)
    self.work += _sweep(self.late) + _sweep(self.advances) + (swept.size() >> 6)
    for constraint in self.pending:
        if not constraint.removed:
            self.pending[kept] = constraint
            kept += 1
    self.pending.resize(kept)
    if self.conflict and self.conflict.removed:
        self.conflict = NULL
    if self.big.rows:
        self.big.sweep()
    return 0


cdef int _attach_unweighted(Propagator self, Constraint* constraint) except -1:
    cdef int* lits = literals(constraint)
    cdef int k, found = 0, watched = degree_of(constraint) + 1
    cdef vector[pair[int, int]] falsified
    for k in range(constraint.size):
        if found < watched and self.trail.value[lits[k]] != FALSE:
            lits[found], lits[k] = lits[k], lits[found]
            found += 1
    if found < watched:
        falsified.reserve(constraint.size - found)
        for k in range(found, constraint.size):
            falsified.push_back(pair[int, int](-lateness(self.trail, lits[k]), lits[k]))
        nth_element(falsified.begin(), falsified.begin() + (watched - found - 1), falsified.end())
        for k in range(found, constraint.size):
            lits[k] = falsified[k - found].second
    constraint.cursor = watched
    for k in range(watched):
        if constraint.kind != CLAUSE:
            self.watchers[lits[k]].clauses.push_back(Watch(constraint, lits[k], k))
        elif constraint.size == 2:
            self.watchers[lits[k]].binaries.push_back(Watch(constraint, lits[1 - k], -1))
        else:
            self.watchers[lits[k]].clauses.push_back(Watch(constraint, lits[1 - k], -1))
    return 0


cdef int _attach_weighted(Propagator self, Constraint* constraint) except -1:
    """Sets up the invariant that holds at every level from now on: either the watched slack
    reaches the largest coefficient, or every literal that is not false is watched."""
    cdef Weights* sums = weights(constraint)
    cdef int* lits = literals(constraint)
    cdef vector[pair[int, int]] falsified
    cdef pair[int, int] entry
    cdef int64_t missing
    cdef int k
    if self.free_tallies.empty():
        self.free_tallies.push_back(self.margins.size())
        self.margins.push_back(0)
        self.tallied.push_back(constraint)
    sums.tally = self.free_tallies.back()
    self.free_tallies.pop_back()
    self.tallied[sums.tally] = constraint
    self.margins[sums.tally] = -sums.degree - sums.coefs[0]
    if constraint.kind == COUNTER:
        for k in range(constraint.size):
            watch_term(self, constraint, k)
    elif not watch_more(self, constraint):
        falsified.reserve(constraint.size)
        for k in range(constraint.size):
            if self.trail.value[lits[k]] == FALSE:
                falsified.push_back(pair[int, int](-lateness(self.trail, lits[k]), k))
        sort(falsified.begin(), falsified.end())
        missing = -self.margins[sums.tally]
        for entry in falsified:
            if missing <= 0:
                break
            watch_term(self, constraint, entry.second)
            missing -= sums.coefs[entry.second]
    return 0


cdef int64_t _sweep(vector[Entry]& entries) noexcept:
    """Returns the work."""
    cdef size_t k, kept = 0, size = entries.size()
    for k in range(size):
        if not entries[k].constraint.removed:
            entries[kept] = entries[k]
            kept += 1
    _truncate(entries, kept)
    return size


cdef void _sweep_counts(Propagator self, vector[Count]& counts) noexcept:
    cdef size_t k, kept = 0
    self.work += counts.size() >> 1
    for k in range(counts.size()):
        counts[kept] = counts[k]
        kept += self.tallied[counts[k].tally] != NULL
    _truncate(counts, kept)


cdef inline void _truncate(vector[Stored]& entries, size_t size) noexcept:
    """Lists that kept the room of their longest moment would add up in a long search."""
    entries.erase(entries.begin() + size, entries.end())
    if entries.capacity() > 3 * size + 16:
        entries.shrink_to_fit()

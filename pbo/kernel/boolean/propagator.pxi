"""Unit propagation, with a routine for each kind of constraint."""

cdef int64_t POLL_WORK = 100_000


@cython.final
cdef class Propagator:
    def __init__(self, Trail trail, bint depth_first):
        self.trail = trail
        self.depth_first = depth_first
        self.big = Big(trail)
        if trail.space is not None:
            self.proof = KernelProof(trail)

    cdef int propagate(self) except -1:
        """Propagates to a fixed point (True) or to `self.conflict` (False)."""
        cdef Trail trail = self.trail
        self.conflict = NULL
        while self.conflict == NULL:
            if self.head < trail.size:
                if self.depth_first:
                    _visit_latest_first(self, trail)
                else:
                    self.head += 1
                    _visit(self, trail, trail.lits[self.head - 1] ^ 1)
            elif self.big.head < trail.size and self.big.rows:
                self.work += self.big.propagate(&self.conflict)
            elif not self.pending.empty():
                _examine_pending(self, trail)
            elif self.linear is not None and is_waiting(self.linear):
                _propagate_bounds(self)
            else:
                break
        if self.proof is not None and not trail.level:
            self.proof.prove_root()
            if self.conflict and self.conflict.kind != UNEXPLAINED:
                self.proof.refute(self.conflict)
        return self.conflict == NULL

    cdef int backtrack(self, int level) except -1:
        """Undoes every level above `level`, which is below the current one."""
        cdef Trail trail = self.trail
        cdef int64_t* margins = self.margins.data()
        cdef int size = trail.starts[level]
        cdef int position
        cdef Count count
        if self.big.rows:
            self.big.backtrack(size)
        if self.linear is not None:
            self.linear.backtrack(level, size)
        for position in range(size, self.head):
            for count in self.watchers[trail.lits[position] ^ 1].counts:
                margins[count.tally] += count.coef
        for position in range(size, trail.size):
            unassign(trail, trail.lits[position])
        while not self.advances.empty() and self.advances.back().level > level:
            _move_cursor(self, self.advances.back().constraint, self.advances.back().cursor)
            self.advances.pop_back()
        while not self.late.empty() and self.late.back().level > level:
            self.pending.push_back(self.late.back().constraint)
            self.late.pop_back()
        self.backtracks += 1
        self.conflict = NULL
        self.head = min(self.head, size)
        trail.size = size
        trail.level = level
        trail.starts.resize(level)
        return 0


cdef int watch_term(Propagator self, Constraint* constraint, int k) except -1:
    """The literal adds to the margin unless propagation has already seen it false."""
    cdef Weights* sums = weights(constraint)
    cdef int lit = literals(constraint)[k]
    self.watchers[lit].counts.push_back(Count(sums.coefs[k], sums.tally, k))
    if lateness(self.trail, lit) >= self.head:
        self.margins[sums.tally] += sums.coefs[k]
    if constraint.kind == WATCHED:
        watched_flags(constraint)[k] = True
    return 0


cdef bint watch_more(Propagator self, Constraint* constraint) except -1:
    """Watches literals that are not false, heaviest first. True if that restores the margin."""
    cdef int8_t* value = self.trail.value.data()
    cdef int8_t* watched = watched_flags(constraint)
    cdef int* lits = literals(constraint)
    cdef Weights* sums = weights(constraint)
    cdef int64_t* margin = &self.margins[sums.tally]
    cdef int first = sums.scan if sums.backtracks == self.backtracks else 0
    cdef int k = first, size = constraint.size
    while k < size:
        if (value[lits[k]] != FALSE) & (watched[k] == 0):
            watch_term(self, constraint, k)
            if margin[0] >= 0:
                break
        k += 1
    sums.scan = k
    sums.backtracks = self.backtracks
    self.work += 10 + ((k - first) >> 2)
    return k < size


cdef int _propagate_bounds(Propagator self) except -1:
    if self.linear.work >= POLL_WORK:
        poll()
    self.work += self.linear.work
    self.linear.work = 0
    if not self.linear.propagate():
        self.conflict = &self.linear.bounds.unexplained
    return 0


cdef int _examine_pending(Propagator self, Trail trail) except -1:
    """Propagates a constraint from scratch. Requires watchers that have seen the whole trail."""
    cdef Constraint* constraint = self.pending.back()
    cdef int* lits = literals(constraint)
    cdef int64_t slack
    cdef int k
    self.pending.pop_back()
    if constraint.kind == BIGINT:
        if not self.big.examine(constraint):
            self.conflict = constraint
    elif has_tally(constraint):
        if self.margins[weights(constraint).tally] < 0:
            _imply(self, trail, constraint)
        elif constraint.cursor == 0:
            return 0
    else:
        slack = constraint.size - degree_of(constraint)
        for k in range(constraint.size):
            slack -= trail.value[lits[k]] == FALSE
        self.work += constraint.size >> 2
        if slack > 0:
            return 0
        if slack < 0:
            self.conflict = constraint
        for k in range(constraint.size):
            if slack == 0 and trail.value[lits[k]] == OPEN:
                assign(trail, lits[k], constraint)
    if trail.level:
        self.late.push_back(Late(constraint, trail.level))
    return 0


cdef int _visit_latest_first(Propagator self, Trail trail) except -1:
    """After a conflict it still visits the waiting literals, which `head` has passed."""
    cdef int lit
    while True:
        while self.head < trail.size and self.conflict == NULL:
            self.waiting.push_back(trail.lits[self.head])
            self.head += 1
        if self.waiting.empty():
            return 0
        lit = self.waiting.back()
        self.waiting.pop_back()
        _visit(self, trail, lit ^ 1)


cdef inline int _visit(Propagator self, Trail trail, int lit) except -1:
    """Tells the constraints that watch a literal that it is false."""
    cdef Watchers* watchers = &self.watchers[lit]
    self.propagations += 1
    self.work += 6
    if self.conflict == NULL:
        _visit_binaries(self, trail, watchers.binaries)
    if self.conflict == NULL and not watchers.clauses.empty():
        _visit_clauses(self, trail, watchers.clauses, lit)
    # Backtracking restores the margins, so they fall even after a conflict.
    if not watchers.counts.empty():
        _visit_counts(self, trail, watchers.counts)
    return 0


cdef inline void _visit_binaries(Propagator self, Trail trail, vector[Watch]& watches) noexcept:
    cdef int8_t* value = trail.value.data()
    cdef Watch watch
    self.work += watches.size() >> 1
    for watch in watches:
        if value[watch.blocker] == OPEN:
            assign(trail, watch.blocker, watch.constraint)
        elif value[watch.blocker] == FALSE:
            self.conflict = watch.constraint
            return


cdef inline int _find_non_false(Constraint* constraint, int first, int8_t* value) noexcept:
    """An unwatched literal that is not false, by circular search from the last one; or -1."""
    cdef int* lits = literals(constraint)
    cdef int k
    for k in range(constraint.cursor, constraint.size):
        if value[lits[k]] != FALSE:
            constraint.cursor = k
            return k
    for k in range(first, constraint.cursor):
        if value[lits[k]] != FALSE:
            constraint.cursor = k
            return k
    return -1


cdef inline int _visit_clauses(
    Propagator self, Trail trail, vector[Watch]& watches, int lit
) except -1:
    cdef int8_t* value = trail.value.data()
    cdef Watch* read = watches.data()
    cdef Watch* write = read
    cdef Watch* end = read + watches.size()
    cdef Watch* watch
    cdef Constraint* clause
    cdef int* lits
    cdef int other, k
    cdef int64_t work = watches.size()
    while read != end:
        watch = write
        watch[0] = read[0]
        read += 1
        write += 1
        if value[watch.blocker] == TRUE:
            continue
        clause = watch.constraint
        work += 3 + (clause.size >> 4)
        if watch.index >= 0:
            if _replace_in_cardinality(self, trail, clause, watch.index):
                write -= 1
            elif self.conflict:
                break
            continue
        lits = literals(clause)
        other = lits[0] ^ lits[1] ^ lit
        watch.blocker = other
        if value[other] == TRUE:
            continue
        k = _find_non_false(clause, 2, value)
        if k >= 0:
            lits[0] = other
            lits[1] = lits[k]
            lits[k] = lit
            self.watchers[lits[1]].clauses.push_back(Watch(clause, other, -1))
            write -= 1
        elif value[other] == OPEN:
            assign(trail, other, clause)
        else:
            self.conflict = clause
            break
    watches.erase(
        watches.begin() + (write - watches.data()), watches.begin() + (read - watches.data())
    )
    self.work += work
    return 0


cdef int _replace_in_cardinality(
    Propagator self, Trail trail, Constraint* constraint, int index
) except -1:
    """Moves the watch off a false literal (True), or else implies all other watched literals."""
    cdef int8_t* value = trail.value.data()
    cdef int* lits = literals(constraint)
    cdef int watched = weights(constraint).degree + 1
    cdef int k = _find_non_false(constraint, watched, value)
    if k >= 0:
        lits[index], lits[k] = lits[k], lits[index]
        self.watchers[lits[index]].clauses.push_back(Watch(constraint, lits[index], index))
        return True
    self.work += watched >> 1
    for k in range(watched):
        if value[lits[k]] == OPEN:
            assign(trail, lits[k], constraint)
        elif value[lits[k]] == FALSE and k != index:
            self.conflict = constraint
            break
    return False


cdef inline int64_t _threshold(Constraint* constraint) noexcept:
    cdef int cursor = constraint.cursor
    return weights(constraint).coefs[cursor] if cursor < constraint.size else 0


cdef inline void _move_cursor(Propagator self, Constraint* constraint, int cursor) noexcept:
    cdef int64_t before = _threshold(constraint)
    constraint.cursor = cursor
    self.margins[weights(constraint).tally] += before - _threshold(constraint)


cdef int _imply(Propagator self, Trail trail, Constraint* constraint) except -1:
    """Assigns each literal whose coefficient exceeds the slack. Requires a negative margin."""
    cdef int8_t* value = trail.value.data()
    cdef int* lits = literals(constraint)
    cdef int64_t* coefs = weights(constraint).coefs
    cdef int64_t slack = self.margins[weights(constraint).tally] + _threshold(constraint)
    cdef int k = constraint.cursor, size = constraint.size
    if slack < 0:
        self.conflict = constraint
        return 0
    while k < size:
        if value[lits[k]] == OPEN:
            if coefs[k] <= slack:
                break
            assign(trail, lits[k], constraint)
        k += 1
    self.work += 12 + ((k - constraint.cursor) >> 2)
    if trail.level:
        self.advances.push_back(Advance(constraint, trail.level, constraint.cursor))
    _move_cursor(self, constraint, k)
    return 0


cdef inline int _visit_counts(Propagator self, Trail trail, vector[Count]& counts) except -1:
    cdef int64_t* margins = self.margins.data()
    cdef Count* count = counts.data()
    cdef Count* end = count + counts.size()
    cdef Constraint* constraint
    self.work += 1 + (counts.size() >> 1)
    while count != end:
        margins[count.tally] -= count.coef
        if margins[count.tally] < 0 and self.conflict == NULL:
            constraint = self.tallied[count.tally]
            # Once the cursor has moved, every literal that is not false is watched.
            if constraint.kind == WATCHED and not constraint.cursor:
                if watch_more(self, constraint):
                    watched_flags(constraint)[count.index] = False
                    end -= 1
                    count[0] = end[0]
                    counts.pop_back()
                    continue
            _imply(self, trail, constraint)
        count += 1
    return 0

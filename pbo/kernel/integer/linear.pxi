"""Rows with integer variables: their memory, and the propagation of bounds through them.

Propagation may leave out a small step of a big range. It never misses a violated row.
"""

cdef int LONG = 24  # terms, from which on a row waits for the short ones
# A ceiling creeps if it falls by less than this share of its range, again and again.
cdef int64_t CREEP_SHARE = 16
cdef int FIRST_SUSPICION = 2
cdef int MAX_FALLS = 20
cdef int64_t SLICE = 100_000


cdef inline bint _reaches_further(const LinearTerm& a, const LinearTerm& b) noexcept nogil:
    return a.reach > b.reach or (a.reach == b.reach and a.side < b.side)


cdef inline bint _used_later(LinearRow* a, LinearRow* b) noexcept nogil:
    return a.used > b.used


@cython.final
cdef class LinearPropagator:
    def __init__(self, IntegerTrail bounds, KernelProof proof):
        self.bounds, self.proof = bounds, proof
        self.trail = bounds.trail
        self.rows.resize(NUM_TIERS)
        self.reasons.resize(NUM_TIERS)
        self.cycle_sum = RowSum(bounds)

    def __dealloc__(self):
        cdef size_t tier
        cdef LinearRow* row
        for tier in range(self.rows.size()):
            for row in self.rows[tier]:
                free(row)

    cdef int grow(self, int num_vars) except -1:
        self.occurrences.resize(2 * num_vars)
        self.falls.resize(2 * num_vars, Falls(NULL, -1, 0))
        return self.bounds.grow(num_vars)

    cdef LinearRow* add(self, PBRow source, Tier tier) except? NULL:
        """Adds a `>=` row whose coefficients sum to less than 2^62 in size, and whose right side
        is below 2^124. NULL if the root's bounds satisfy it."""
        cdef IntegerTrail bounds = self.bounds
        cdef vector[LinearTerm] terms
        cdef LinearTerm term
        cdef int128 degree = source.word_rhs if source.big is None else to_int128(source.rhs)
        cdef int64_t coef, least, width
        cdef size_t k
        for k in range(source.cols.size()):
            coef = source.coefs[k] if source.big is None else source.big[k]
            term.side, term.coef = 2 * source.cols[k] + (coef < 0), magnitude(coef)
            least = bounds.span[term.side >> 1] - bounds.root_ceiling[term.side ^ 1]
            degree += <int128>term.coef * (bounds.span[term.side >> 1] * (coef < 0) - least)
            if least < bounds.root_ceiling[term.side]:
                terms.push_back(term)
        if degree <= 0:
            return NULL
        cdef LinearRow* row = <LinearRow*>calloc(
            1, sizeof(LinearRow) + terms.size() * sizeof(LinearTerm)
        )
        if row == NULL:
            raise MemoryError
        row.terms, row.size = <LinearTerm*>(row + 1), terms.size()
        row.degree, row.slack, row.tier, row.used = degree, -degree, tier, self.conflicts
        self.rows[tier].push_back(row)
        for k in range(terms.size()):
            term = terms[k]
            if term.coef > degree and not bounds.real[term.side >> 1]:
                term.coef = <int64_t>degree
            least = bounds.span[term.side >> 1] - bounds.root_ceiling[term.side ^ 1]
            width = bounds.root_ceiling[term.side] - least
            term.reach = <int128>term.coef * width
            row.degree += <int128>term.coef * least
            row.slack += <int128>term.coef * (bounds.ceiling[term.side] - least)
            row.terms[k] = term
            self.occurrences[term.side].push_back(Occurrence(row, term.coef))
        sort(row.terms, row.terms + row.size, _reaches_further)
        if row.size:
            row.reach = row.terms[0].reach
        self.work += 20 + 8 * row.size
        if self.proof is not None:
            self.proof.keep_linear(row, source)
        _enqueue(self, row)
        if self.trail.level:
            self.late.push_back(LateRow(row, self.trail.level))
        return row

    cdef int propagate(self) except -1:
        """Takes in the trail, and examines rows until one assigns a literal or a slice of work
        is done. Returns whether there was no conflict."""
        cdef IntegerTrail bounds = self.bounds
        cdef Meaning said
        cdef LinearRow* row
        cdef int literal
        cdef int64_t until = self.work + SLICE
        if _proves_root(self):
            self.proof.prove_root()
        while self.head < self.trail.size:
            literal = self.trail.lits[self.head]
            if self.trail.level and self.head == self.trail.starts.back():
                self.epoch = self.time
            self.head += 1
            said = bounds.meaning[literal]
            if said.ceiling < floor_of(bounds, said.side):
                self.violated = NULL
                self.crossing = literal
                return False
            if said.ceiling < bounds.ceiling[said.side]:
                _reduce_ceiling(self, said.side, said.ceiling, NULL, literal)
        while self.head == self.trail.size and self.work < until:
            if not self.short_rows.empty():
                row = self.short_rows.front()
                self.short_rows.pop_front()
            elif not self.long_rows.empty():
                row = self.long_rows.front()
                self.long_rows.pop_front()
            else:
                break
            row.queued = False
            if row.slack < 0:
                self.violated = row
                if _proves_root(self):
                    self.proof.refute_linear(row)
                return False
            _examine(self, row)
        return True

    cdef int backtrack(self, int level, int size) except -1:
        """To a level that leaves that much of the trail."""
        cdef IntegerTrail bounds = self.bounds
        cdef Change* change
        cdef Occurrence occurrence
        cdef LinearRow* row
        cdef int64_t step
        cdef size_t k = self.late.size()
        while not bounds.changes.empty() and bounds.changes.back().level > level:
            change = &bounds.changes.back()
            step = change.before - change.ceiling
            for occurrence in self.occurrences[change.side]:
                occurrence.row.slack += <int128>occurrence.coef * step
            bounds.ceiling[change.side] = change.before
            bounds.last[change.side] = change.previous
            bounds.changes.pop_back()
        for row in self.short_rows:
            row.queued = False
        for row in self.long_rows:
            row.queued = False
        self.short_rows.clear()
        self.long_rows.clear()
        while k and self.late[k - 1].level > level:
            k -= 1
            self.late[k].level = level
            _enqueue(self, self.late[k].row)
        if not level:
            self.late.clear()
        self.head = min(self.head, size)
        self.epoch = self.time
        return 0

    cdef int reduce(self, Tier tier, size_t keep) except -1:
        """Deletes all but the `keep` last used rows of a tier, but never a reason."""
        cdef vector[LinearRow*]* rows = &self.rows[tier]
        cdef size_t k
        if rows.size() <= keep:
            return 0
        stable_sort(rows.begin(), rows.end(), _used_later)
        _lock_linear_reasons(self, True)
        for k in range(keep, rows.size()):
            rows[0][k].removed = not rows[0][k].locked
        _lock_linear_reasons(self, False)
        _collect_rows(self, tier)
        self.reasons[tier] = rows.size() - keep
        return 0

    cdef int discard(self, LinearRow* row) except -1:
        """Deletes a permanent row, now or, if it is a reason, at a later clean-up."""
        cdef vector[LinearRow*]* permanent = &self.rows[<int>PERMANENT]
        cdef size_t k = permanent.size() - 1
        while permanent[0][k] != row:
            k -= 1
        permanent.erase(permanent.begin() + k)
        row.tier, row.used = TRANSIENT, -1
        self.rows[<int>TRANSIENT].push_back(row)
        _lock_linear_reasons(self, True)
        for row in self.rows[<int>TRANSIENT]:
            row.removed = row.used < 0 and not row.locked
        _lock_linear_reasons(self, False)
        return _collect_rows(self, TRANSIENT)


cdef inline bint _proves_root(LinearPropagator self) noexcept:
    return self.proof is not None and not self.trail.level


cdef inline int _enqueue(LinearPropagator self, LinearRow* row) except -1:
    if row.slack < row.reach and not row.queued:
        row.queued = True
        if row.size < LONG:
            self.short_rows.push_back(row)
        else:
            self.long_rows.push_back(row)
    return 0


cdef int _reduce_ceiling(
    LinearPropagator self, int side, int64_t ceiling, LinearRow* row, int literal
) except -1:
    cdef int64_t step = self.bounds.ceiling[side] - ceiling
    cdef Occurrence occurrence
    self.bounds.reduce_ceiling(side, ceiling, row, literal)
    self.work += 6 + 2 * self.occurrences[side].size()
    for occurrence in self.occurrences[side]:
        occurrence.row.slack -= <int128>occurrence.coef * step
        _enqueue(self, occurrence.row)
    return 0


cdef int _examine(LinearPropagator self, LinearRow* row) except -1:
    """Raises the floor of each side that the slack cannot spare."""
    cdef IntegerTrail bounds = self.bounds
    cdef int128 slack = row.slack
    cdef LinearTerm* term = row.terms
    cdef LinearTerm* end = term + row.size
    cdef int64_t width, left
    cdef int side, suspect = -1
    while term != end and term.reach > slack:
        side = term.side ^ 1
        width = width_of(bounds, side)
        if <int128>term.coef * width > slack:
            if slack >> 63:
                left = <int64_t>(slack // term.coef)
            else:
                left = <int64_t>slack if term.coef == 1 else <int64_t>slack // term.coef
            if bounds.real[side >> 1]:
                left += <int128>left * term.coef < slack
            if not left or (left < width and _is_worth(self, row, side, width, left, &suspect)):
                _reduce_ceiling(self, side, floor_of(bounds, side) + left, row, -1)
        term += 1
    self.work += 4 + (term - row.terms)
    if _proves_root(self):
        self.proof.prove_bounds(row)
    if suspect >= 0:
        sum_cycle(self, suspect)
    return 0


cdef inline bint _is_worth(
    LinearPropagator self, LinearRow* row, int side, int64_t width, int64_t left, int* suspect
) noexcept:
    """Whether to cut the range from `width` to `left`. Notes a side that seems to be on a cycle."""
    cdef Falls* falls = &self.falls[side]
    # A long row's slack falls a little with each of its terms, and is dear to explain.
    if row.size >= LONG and self.trail.level and self.bounds.deferred[side >> 1]:
        if left > width >> 1:
            return False
    if falls.time < self.epoch:
        falls.count = 0
    if width - left < width // CREEP_SHARE:
        if falls.count == MAX_FALLS:
            return False
        falls.count += 1
        if falls.count >= FIRST_SUSPICION and not falls.count & (falls.count - 1):
            suspect[0] = side
    falls.row, falls.time = row, self.time
    self.time += 1
    return True


cdef void _lock_linear_reasons(LinearPropagator self, bint locked) noexcept:
    cdef size_t k
    self.work += self.bounds.changes.size() >> 1
    for k in range(self.bounds.changes.size()):
        if self.bounds.changes[k].row:
            self.bounds.changes[k].row.locked = locked


cdef int _collect_rows(LinearPropagator self, Tier tier) except -1:
    """Frees the rows of a tier that are marked as removed."""
    cdef vector[LinearRow*] removed, kept
    cdef vector[LateRow] late
    cdef vector[int8_t] swept = vector[int8_t](self.occurrences.size())
    cdef LinearRow* row
    cdef LateRow entry
    cdef int k
    for row in self.rows[tier]:
        if not row.removed:
            kept.push_back(row)
            continue
        removed.push_back(row)
        for k in range(row.size):
            if not swept[row.terms[k].side]:
                swept[row.terms[k].side] = True
                self.work += _sweep_occurrences(self.occurrences[row.terms[k].side])
    self.rows[tier].swap(kept)
    for entry in self.late:
        if not entry.row.removed:
            late.push_back(entry)
    self.late.swap(late)
    _sweep_queue(self.short_rows)
    _sweep_queue(self.long_rows)
    self.epoch = self.time
    for row in removed:
        if self.proof is not None:
            self.proof.forget(row)
        free(row)
    return 0


cdef size_t _sweep_occurrences(vector[Occurrence]& occurrences) noexcept:
    """Returns the work."""
    cdef size_t k, kept = 0, size = occurrences.size()
    for k in range(size):
        occurrences[kept] = occurrences[k]
        kept += not occurrences[k].row.removed
    occurrences.erase(occurrences.begin() + kept, occurrences.end())
    return size


cdef int _sweep_queue(deque[LinearRow*]& queue) except -1:
    cdef size_t _
    cdef LinearRow* row
    for _ in range(queue.size()):
        row = queue.front()
        queue.pop_front()
        if not row.removed:
            queue.push_back(row)
    return 0

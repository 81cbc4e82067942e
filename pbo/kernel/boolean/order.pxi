"""Branching by activity (VSIDS), with saved and target phases."""

cdef double VARIABLE_DECAY = 0.95
cdef int64_t RECENT = 3  # conflicts, for which a deferred variable counts as having been in one


@cython.final
cdef class VariableOrder:
    def __init__(self, Trail trail):
        self.trail = trail
        self.increment = 1

    cdef int grow(self, int num_vars) except -1:
        cdef int var, known = self.activity.size()
        self.activity.resize(num_vars)
        self.place.resize(num_vars)
        self.bumped.resize(num_vars, -1)
        self.phase.resize(num_vars)
        self.first_phase.resize(num_vars)
        self.target.resize(num_vars, -1)
        self.best.resize(num_vars, -1)
        for var in range(known, num_vars):
            _insert(self, var)
        return 0

    cdef void defer(self, int var, double rank) noexcept:
        """Puts a variable behind all others for good, at a negative rank."""
        self.activity[var] = rank
        if self.place[var] >= 0:
            _sift_up(self, var, self.place[var])
            _sift_down(self, var, self.place[var])

    cdef void boost(self, int var, double weight) noexcept:
        """Raises the activity, as that many conflicts would."""
        if self.activity[var] < 0:
            return
        self.activity[var] += weight * self.increment
        if self.place[var] >= 0:
            _sift_up(self, var, self.place[var])

    cdef void decay(self) noexcept:
        """Ends a conflict."""
        cdef size_t var
        self.conflict += 1
        self.increment /= VARIABLE_DECAY
        if self.increment > 1e150:
            self.increment *= 1e-150
            for var in range(self.activity.size()):
                if self.activity[var] > 0:
                    self.activity[var] *= 1e-150

    cdef int release(self, int level) except -1:
        """Takes back the variables that are about to leave the trail, and saves their phases."""
        cdef int position, lit
        for position in range(self.trail.starts[level], self.trail.size):
            lit = self.trail.lits[position]
            if not self.keeps_phases:
                self.phase[lit >> 1] = not lit & 1
            if self.place[lit >> 1] < 0:
                _insert(self, lit >> 1)
        if self.bounds is not None:
            _release_integers(self, level)
        return 0

    cdef int note_trail(self) except -1:
        """At a conflict below the root. Returns the work."""
        cdef int position, lit, size = self.trail.starts.back()
        if size <= self.best_size:
            return 0
        self.best_size = size
        for position in range(size):
            lit = self.trail.lits[position]
            self.best[lit >> 1] = not lit & 1
        return size >> 2

    cdef void rephase(self) noexcept:
        """Sets the saved phases of the binary variables: in turn, the best and the first ones."""
        cdef int var
        self.rephasings += 1
        for var in range(self.trail.num_vars):
            if self.bounds is None or not is_integer(self.bounds, var):
                if not self.rephasings & 1:
                    self.phase[var] = self.first_phase[var] != 0
                elif self.best[var] >= 0:
                    self.phase[var] = self.best[var]
            self.best[var] = -1
        self.best_size = 0

    cdef int pick(self) noexcept:
        """The next decision, or -1 if only real variables lack a value. For an integer variable
        it is either literal, and `split` says the rest."""
        cdef int var, last
        if self.trail.size == self.trail.num_vars:
            return -1
        while not self.heap.empty():
            var = self.heap[0]
            if self.bounds is not None and is_integer(self.bounds, var):
                if width_of(self.bounds, 2 * var) and not self.bounds.real[var]:
                    return 2 * var
            elif self.trail.value[2 * var] == OPEN and not _is_idle(self, var):
                if self.target[var] >= 0:
                    return 2 * var + 1 - self.target[var]
                if self.follows_best and self.best[var] >= 0:
                    return 2 * var + 1 - self.best[var]
                return 2 * var + 1 - self.phase[var]
            self.place[var] = -1
            last = self.heap.back()
            self.heap.pop_back()
            if last != var:
                _sift_down(self, last, 0)
        return -1

    cdef int64_t split(self, int var, bint* up) noexcept:
        """A k for the decision `x >= k`, or with `up` false `x < k`, towards the phase.

        A variable that has been in a conflict has its range halved, at a round number, so that
        few literals serve and no search goes through a range one by one.
        """
        cdef int64_t low = floor_of(self.bounds, 2 * var), high = self.bounds.ceiling[2 * var]
        cdef int64_t wish = self.phase[var] if self.target[var] < 0 else self.target[var]
        cdef int64_t k = min(max(wish, low + 1), high)
        if self.bumped[var] >= max(0, self.conflict - RECENT if self.bounds.deferred[var] else 0):
            k = high
            while k & (k - 1) > low:
                k &= k - 1
        up[0] = wish >= k
        return k


cdef inline bint _is_idle(VariableOrder self, int var) noexcept:
    """Whether it is an order literal that no conflict has used. Its integer will settle it."""
    return self.bumped[var] < 0 and self.bounds is not None and is_order_literal(self.bounds, var)


cdef int _release_integers(VariableOrder self, int level) except -1:
    """A deferred variable keeps its first phase: its last value only suited the others'."""
    cdef IntegerTrail bounds = self.bounds
    cdef size_t k = bounds.changes.size()
    cdef Change* change
    cdef int var
    while k and bounds.changes[k - 1].level > level:
        k -= 1
        change = &bounds.changes[k]
        var = change.side >> 1
        if is_integer(bounds, var) and not width_of(bounds, change.side):
            if not (bounds.deferred[var] or self.keeps_phases):
                self.phase[var] = bounds.ceiling[2 * var]
            if self.place[var] < 0:
                _insert(self, var)
    return 0


cdef inline int _insert(VariableOrder self, int var) except -1:
    self.heap.push_back(var)
    _sift_up(self, var, self.heap.size() - 1)
    return 0


cdef inline void _sift_up(VariableOrder self, int var, int hole) noexcept:
    cdef int* heap = self.heap.data()
    cdef double* activity = self.activity.data()
    while hole and activity[heap[(hole - 1) >> 1]] < activity[var]:
        heap[hole] = heap[(hole - 1) >> 1]
        self.place[heap[hole]] = hole
        hole = (hole - 1) >> 1
    heap[hole] = var
    self.place[var] = hole


cdef inline void _sift_down(VariableOrder self, int var, int hole) noexcept:
    cdef int* heap = self.heap.data()
    cdef double* activity = self.activity.data()
    cdef int child = 2 * hole + 1, size = self.heap.size()
    while child < size:
        if child + 1 < size and activity[heap[child + 1]] > activity[heap[child]]:
            child += 1
        if activity[heap[child]] <= activity[var]:
            break
        heap[hole] = heap[child]
        self.place[heap[hole]] = hole
        hole = child
        child = 2 * hole + 1
    heap[hole] = var
    self.place[var] = hole

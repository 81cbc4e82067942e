"""Unit propagation, with a routine for each kind of constraint."""

cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport int8_t
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair

from pbo.kernel.constraint cimport (
    CARDINALITY, CLAUSE, COUNTER, WATCHED, WIDE, Weights, coefs_of, degree_of, literals,
    watched_flags, weights,
)
from pbo.kernel.trail cimport FALSE, OPEN, TRUE, assign, unassign

ctypedef fused Entry:
    Watch
    Count
    Late


@cython.final
cdef class Propagator:
    def __init__(self, Trail trail):
        self.trail = trail
        self.wide = Wide(trail)

    cdef int attach(self, Constraint* constraint) except -1:
        """Starts to watch a constraint, at any level. The next `propagate` examines it."""
        if constraint.kind == COUNTER:
            _attach_counter(self, constraint)
        elif constraint.kind == WATCHED:
            _attach_watched(self, constraint)
        elif constraint.kind != WIDE:
            _attach_unweighted(self, constraint)
        self.work += constraint.size
        self.pending.push_back(constraint)
        return 0

    cdef int sweep(self, vector[Constraint*]& removed) except -1:
        """Drops every reference to the constraints, which are marked as removed."""
        cdef vector[int8_t] swept = vector[int8_t](self.watchers.size())
        cdef Constraint* constraint
        cdef int k, lit, kept = 0
        for constraint in removed:
            for k in range(2 if constraint.kind == CLAUSE else constraint.size):
                lit = literals(constraint)[k]
                if not swept[lit]:
                    swept[lit] = True
                    _sweep(self.watchers[lit].binaries)
                    _sweep(self.watchers[lit].clauses)
                    _sweep(self.watchers[lit].counters)
                    _sweep(self.watchers[lit].sums)
        _sweep(self.late)
        for constraint in self.pending:
            if not constraint.removed:
                self.pending[kept] = constraint
                kept += 1
        self.pending.resize(kept)
        if self.wide.rows:
            self.wide.sweep()
        return 0

    cdef int propagate(self) except -1:
        """Propagates, breadth first, to a fixed point (True) or to `self.conflict` (False)."""
        cdef Trail trail = self.trail
        cdef Watchers* watchers
        cdef int lit
        self.conflict = NULL
        while self.conflict == NULL:
            if self.head < trail.size:
                lit = trail.lits[self.head] ^ 1
                watchers = &self.watchers[lit]
                self.head += 1
                self.propagations += 1
                self.work += 4
                _visit_binaries(self, trail, watchers.binaries)
                if self.conflict == NULL and not watchers.clauses.empty():
                    _visit_clauses(self, trail, watchers.clauses, lit)
                # Backtracking restores these slacks, so they fall even after a conflict.
                if not watchers.sums.empty():
                    _visit_sums(self, trail, watchers.sums)
                _visit_counters(self, trail, watchers.counters)
            elif self.wide.head < trail.size and self.wide.rows:
                self.work += 100 * (trail.size - self.wide.head)
                self.wide.propagate(&self.conflict)
            elif not self.pending.empty():
                _examine_pending(self, trail)
            else:
                return True
        return False

    cdef int backtrack(self, int level) except -1:
        """Undoes every level above `level`, which is below the current one."""
        cdef Trail trail = self.trail
        cdef int size = trail.starts[level]
        cdef int position, lit
        cdef Count count
        cdef Watch watch
        if self.wide.rows:
            self.wide.backtrack(size)
        for position in range(size, self.head):
            lit = trail.lits[position] ^ 1
            for count in self.watchers[lit].counters:
                _restore(count.constraint, count.coef)
            for watch in self.watchers[lit].sums:
                _restore(watch.constraint, weights(watch.constraint).coefs[watch.index])
        for position in range(size, trail.size):
            unassign(trail, trail.lits[position])
        self.head = min(self.head, size)
        trail.size = size
        trail.level = level
        trail.starts.resize(level)
        while not self.late.empty() and self.late.back().level > level:
            self.pending.push_back(self.late.back().constraint)
            self.late.pop_back()
        return 0


cdef void _sweep(vector[Entry]& entries) noexcept:
    cdef size_t k, kept = 0
    for k in range(entries.size()):
        if not entries[k].constraint.removed:
            entries[kept] = entries[k]
            kept += 1
    entries.erase(entries.begin() + kept, entries.end())


cdef inline void _restore(Constraint* constraint, int64_t coef) noexcept:
    cdef Weights* sums = weights(constraint)
    sums.slack += coef
    sums.threshold = sums.largest
    constraint.cursor = 0


cdef inline int _lateness(Trail trail, int lit) noexcept:
    """When the literal became false. The latest make the best watches: they open first."""
    return trail.of[lit >> 1].position if trail.value[lit] == FALSE else INT_MAX


cdef inline bint _counts(Propagator self, int lit) noexcept:
    """Whether the literal belongs in a slack: propagation has not yet seen it false."""
    return _lateness(self.trail, lit) >= self.head


cdef int _attach_unweighted(Propagator self, Constraint* constraint) except -1:
    cdef int* lits = literals(constraint)
    cdef int i, k, best
    for i in range(degree_of(constraint) + 1):
        best = i
        for k in range(i + 1, constraint.size):
            if self.trail.value[lits[best]] != FALSE:
                break
            if _lateness(self.trail, lits[k]) > _lateness(self.trail, lits[best]):
                best = k
        lits[i], lits[best] = lits[best], lits[i]
        if constraint.kind == CARDINALITY:
            self.watchers[lits[i]].clauses.push_back(Watch(constraint, lits[i], i))
    constraint.cursor = degree_of(constraint) + 1
    if constraint.kind == CLAUSE:
        for i in range(2):
            if constraint.size == 2:
                self.watchers[lits[i]].binaries.push_back(Watch(constraint, lits[1 - i], -1))
            else:
                self.watchers[lits[i]].clauses.push_back(Watch(constraint, lits[1 - i], -1))
    return 0


cdef int _attach_counter(Propagator self, Constraint* constraint) except -1:
    cdef Weights* sums = weights(constraint)
    cdef int k, lit
    for k in range(constraint.size):
        lit = literals(constraint)[k]
        self.watchers[lit].counters.push_back(Count(constraint, sums.coefs[k]))
        if _counts(self, lit):
            sums.slack += sums.coefs[k]
    return 0


cdef inline int _watch(Propagator self, Constraint* constraint, int k) except -1:
    watched_flags(constraint)[k] = True
    self.watchers[literals(constraint)[k]].sums.push_back(Watch(constraint, 0, k))
    return 0


cdef int _attach_watched(Propagator self, Constraint* constraint) except -1:
    """Sets up the invariant that holds at every level from now on: either the watched slack
    reaches the largest coefficient, or every literal that is not false is watched."""
    cdef Weights* sums = weights(constraint)
    cdef int* lits = literals(constraint)
    cdef vector[pair[int, int]] falsified
    cdef pair[int, int] entry
    cdef int k
    for k in range(constraint.size):
        if sums.slack >= sums.largest:
            return 0
        if self.trail.value[lits[k]] == FALSE:
            falsified.push_back(pair[int, int](-_lateness(self.trail, lits[k]), k))
        else:
            _watch(self, constraint, k)
            sums.slack += sums.coefs[k]
    cdef int64_t covered = sums.slack
    sort(falsified.begin(), falsified.end())
    for entry in falsified:
        if covered >= sums.largest:
            break
        _watch(self, constraint, entry.second)
        covered += sums.coefs[entry.second]
        if _counts(self, lits[entry.second]):
            sums.slack += sums.coefs[entry.second]
    return 0


cdef int _examine_pending(Propagator self, Trail trail) except -1:
    """Propagates a constraint from scratch. Requires watchers that have seen the whole trail."""
    cdef Constraint* constraint = self.pending.back()
    cdef int* lits = literals(constraint)
    cdef int64_t* coefs = NULL
    cdef int64_t slack
    cdef int k = 0, size = constraint.size
    self.pending.pop_back()
    if constraint.kind == WIDE:
        if not self.wide.examine(constraint):
            self.conflict = constraint
    else:
        coefs = coefs_of(constraint)
        if coefs:
            slack = weights(constraint).slack
        else:
            slack = size - degree_of(constraint)
            for k in range(size):
                slack -= trail.value[lits[k]] == FALSE
        if slack >= (coefs[0] if coefs else 1):
            return 0
        if slack < 0:
            self.conflict = constraint
        else:
            for k in range(size):
                if coefs and coefs[k] <= slack:
                    break
                if trail.value[lits[k]] == OPEN:
                    assign(trail, lits[k], constraint)
            self.work += k >> 2
    if trail.level:
        self.late.push_back(Late(constraint, trail.level))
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
        if value[lits[k]] == FALSE and k != index:
            self.conflict = constraint
            return False
    for k in range(watched):
        if value[lits[k]] == OPEN:
            assign(trail, lits[k], constraint)
    return False


cdef void _imply(Propagator self, Trail trail, Constraint* constraint) noexcept:
    """Assigns each literal whose coefficient exceeds the slack."""
    cdef Weights* sums = weights(constraint)
    cdef int8_t* value = trail.value.data()
    cdef int* lits = literals(constraint)
    cdef int64_t* coefs = sums.coefs
    cdef int64_t slack = sums.slack
    cdef int k = constraint.cursor, size = constraint.size
    if slack < 0:
        self.conflict = constraint
        return
    while k < size and coefs[k] > slack:
        if value[lits[k]] == OPEN:
            assign(trail, lits[k], constraint)
        k += 1
    self.work += 3 + ((k - constraint.cursor) >> 2)
    constraint.cursor = k
    sums.threshold = coefs[k] if k < size else 0


cdef inline void _visit_counters(Propagator self, Trail trail, vector[Count]& counts) noexcept:
    cdef Count count
    cdef Weights* sums
    self.work += 2 * counts.size()
    for count in counts:
        sums = weights(count.constraint)
        sums.slack -= count.coef
        if sums.slack < sums.threshold and self.conflict == NULL:
            _imply(self, trail, count.constraint)


cdef int _visit_sums(Propagator self, Trail trail, vector[Watch]& watches) except -1:
    cdef int8_t* value = trail.value.data()
    cdef size_t i, kept = 0
    cdef Watch watch
    cdef Constraint* constraint
    cdef Weights* sums
    cdef int8_t* watched
    cdef int* lits
    cdef int k
    cdef bint spare
    self.work += 4 * watches.size()
    for i in range(watches.size()):
        watch = watches[i]
        constraint = watch.constraint
        sums = weights(constraint)
        spare = sums.slack >= sums.largest
        sums.slack -= sums.coefs[watch.index]
        if spare:
            watched = watched_flags(constraint)
            lits = literals(constraint)
            k = 0
            while sums.slack < sums.largest and k < constraint.size:
                if value[lits[k]] != FALSE and not watched[k]:
                    _watch(self, constraint, k)
                    sums.slack += sums.coefs[k]
                k += 1
            self.work += 2 + (k >> 2)
            if sums.slack >= sums.largest:
                watched[watch.index] = False
                continue
        watches[kept] = watch
        kept += 1
        if sums.slack < sums.threshold and self.conflict == NULL:
            _imply(self, trail, constraint)
    watches.resize(kept)
    return 0

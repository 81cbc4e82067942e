"""Owns the constraints: their memory, their activity and the clean-up of learned ones."""

TIER_NAMES = ("permanent", "learned", "transient", "companion")
KIND_NAMES = ("clause", "cardinality", "counter", "watched", "big")


cdef float CONSTRAINT_DECAY = 0.999
# Clauses up to the first glue are the last to go, and up to the second while they are in use.
cdef int CORE_GLUE = 2
cdef int MIDDLE_GLUE = 6
cdef int MAX_GLUE = 30_000
cdef int LITERALS_PER_TERM = 8  # a clause's literal costs propagation that much less


cdef inline int _size_of(Constraint* constraint) noexcept:
    return 1 + constraint.size // (LITERALS_PER_TERM if constraint.kind == CLAUSE else 1)


cdef Constraint* _allocate(Kind kind, int size) except NULL:
    """For any kind but a clause."""
    cdef size_t before = sizeof(Weights)
    cdef size_t header = sizeof(Constraint) + sizeof(int) * (size + (size & 1))
    cdef size_t after = size * (8 if kind == COUNTER else 9 if kind == WATCHED else 0)
    cdef char* block = <char*>calloc(1, before + header + after)
    if block == NULL:
        raise MemoryError
    cdef Constraint* constraint = <Constraint*>(block + before)
    constraint.kind = kind
    constraint.size = size
    if after:
        weights(constraint).coefs = <int64_t*>(block + before + header)
    return constraint


cdef inline bint _is_precious(Constraint* constraint) noexcept nogil:
    return constraint.kind == CLAUSE and (
        constraint.glue <= CORE_GLUE or (constraint.used != 0 and constraint.glue <= MIDDLE_GLUE)
    )


cdef bint _more_useful(Constraint* a, Constraint* b) noexcept nogil:
    if _is_precious(a) != _is_precious(b):
        return _is_precious(a)
    return a.activity > b.activity


@cython.final
@cython.no_gc_clear
cdef class Database:
    def __init__(self, Propagator propagator, double watch_share):
        self.propagator, self.proof = propagator, propagator.proof
        self.trail = propagator.trail
        self.constraints.resize(NUM_TIERS)
        self.watch_share = watch_share
        self.increment = 1
        self.arena = Arena()

    def __dealloc__(self):
        cdef size_t tier
        cdef Constraint* constraint
        for tier in range(self.constraints.size()):
            for constraint in self.constraints[tier]:
                if constraint.kind != CLAUSE:
                    free(weights(constraint))

    cdef Constraint* add(self, Terms terms, Tier tier) except NULL:
        """Stores and attaches normalised terms, of which there is at least one."""
        # Unless told to watch everything, count a certificate: it is too brief for watches to pay.
        cdef bint counted = tier == TRANSIENT and self.watch_share < 1
        cdef Kind kind = _kind(terms, 0 if counted else self.watch_share)
        cdef Constraint* constraint
        if kind == CLAUSE:
            constraint = self.arena.allocate(terms.terms.size())
            constraint.kind, constraint.size = CLAUSE, terms.terms.size()
        else:
            constraint = _allocate(kind, terms.terms.size())
        cdef int64_t* coefs = coefs_of(constraint)
        cdef int k
        for k in range(constraint.size):
            literals(constraint)[k] = terms.terms[k].lit
            if coefs:
                coefs[k] = terms.terms[k].coef
        if kind != CLAUSE:
            weights(constraint).degree = terms.degree
        return _register(self, constraint, tier)

    cdef Constraint* add_big(self, PBRow row, Tier tier) except NULL:
        cdef Constraint* constraint = _allocate(BIGINT, row.cols.size())
        self.propagator.big.attach(constraint, row)
        return _register(self, constraint, tier)

    cdef int use(self, Constraint* constraint, int pivot, Terms terms) except -1:
        """Loads, in words, the reason of `pivot`, or with pivot -1 a violated constraint."""
        self.bump(constraint)
        if terms.derivation is not None:
            terms.derivation.start(step_of(self.proof, constraint))
        if constraint.kind == BIGINT:
            self.propagator.work += 50 * constraint.size
            return self.propagator.big.load(constraint, pivot, terms)
        self.propagator.work += 4 + 2 * constraint.size
        return terms.load(constraint)

    cdef int bump(self, Constraint* constraint) except -1:
        """Notes that the constraint took part in a conflict."""
        # One analysis can take seconds where long rows imply many literals.
        if is_poll_due(self):
            poll()
        self.deepest_cut = max(self.deepest_cut, constraint.cut_level)
        if PERMANENT < constraint.tier < NUM_TIERS:
            constraint.activity += self.increment
            constraint.used = 2
            if constraint.kind == CLAUSE and CORE_GLUE < constraint.glue <= 2 * MIDDLE_GLUE:
                constraint.glue = min(constraint.glue, max(self.glue(constraint) - 1, CORE_GLUE))
        return 0

    cdef void decay(self) noexcept:
        cdef Constraint* constraint
        cdef int tier
        self.increment /= CONSTRAINT_DECAY
        if self.increment > 1e20:
            self.increment *= 1e-20
            for tier in range(LEARNED, NUM_TIERS):
                for constraint in self.constraints[tier]:
                    constraint.activity *= 1e-20

    cdef int glue(self, Constraint* constraint) except -1:
        """The number of levels among the false literals, plus one for the asserted literal."""
        cdef int k, lit, level, levels = 1
        self.stamp += 1
        if self.level_stamps.size() <= <size_t>self.trail.level:
            self.level_stamps.resize(self.trail.level + 1)
        for k in range(constraint.size):
            lit = literals(constraint)[k]
            if self.trail.value[lit] == FALSE:
                level = self.trail.of[lit >> 1].level
                levels += self.level_stamps[level] != self.stamp
                self.level_stamps[level] = self.stamp
        return min(levels, MAX_GLUE)

    cdef int reduce(self, Tier tier, size_t keep) except -1:
        """Deletes all but the `keep` most useful constraints of a tier, but never a reason."""
        cdef vector[Constraint*]* constraints = &self.constraints[tier]
        cdef size_t k
        stable_sort(constraints.begin(), constraints.end(), _more_useful)
        _lock_reasons(self, True)
        for k in range(keep, constraints.size()):
            constraints[0][k].removed = not constraints[0][k].locked
        _lock_reasons(self, False)
        for k in range(constraints.size()):
            constraints[0][k].used -= constraints[0][k].used > 0
        return _collect(self, tier)

    cdef size_t count_precious(self) noexcept:
        cdef Constraint* constraint
        cdef size_t count = 0
        for constraint in self.constraints[<int>LEARNED]:
            count += _is_precious(constraint)
        return count

    cdef int discard(self, Constraint* constraint) except -1:
        """Deletes a permanent constraint, now or, if it is a reason, at a later clean-up."""
        cdef vector[Constraint*]* permanent = &self.constraints[<int>PERMANENT]
        cdef size_t k = permanent.size() - 1
        while permanent[0][k] != constraint:
            k -= 1
        permanent.erase(permanent.begin() + k)
        constraint.tier = TRANSIENT
        self.constraints[<int>TRANSIENT].push_back(constraint)
        _lock_reasons(self, True)
        constraint.removed = not constraint.locked
        _lock_reasons(self, False)
        return _collect(self, TRANSIENT)

    def census(self):
        cdef Constraint* constraint
        cdef int tier
        counts = Counter()
        for tier in range(NUM_TIERS):
            for constraint in self.constraints[tier]:
                counts[TIER_NAMES[tier], KIND_NAMES[constraint.kind]] += 1
        return counts

    cdef int remove_satisfied(self) except -1:
        """At the root, deletes the satisfied clauses and the learned constraints that are
        satisfied. Permanent ones of other kinds stay: the solver may hold on to one."""
        cdef Constraint* constraint
        cdef int tier
        for tier in range(NUM_TIERS):
            for constraint in self.constraints[tier]:
                if constraint.kind != BIGINT and (constraint.kind == CLAUSE or tier != PERMANENT):
                    constraint.removed = _is_satisfied(self.trail, constraint)
                    self.propagator.work += 1 + (constraint.size >> 2)
            _collect(self, <Tier>tier)
        return 0


cdef Kind _kind(Terms terms, double watch_share) noexcept:
    cdef int64_t size = terms.terms.size(), largest = terms.terms[0].coef, covered = 0
    cdef int64_t watches = 0
    if largest == 1 and terms.degree < size:
        return CLAUSE if terms.degree == 1 else CARDINALITY
    while watches < size and covered < terms.degree + largest:
        covered += terms.terms[watches].coef
        watches += 1
    return WATCHED if watches <= watch_share * size else COUNTER


cdef Constraint* _register(Database self, Constraint* constraint, Tier tier) except NULL:
    constraint.tier = tier
    constraint.activity = self.increment
    self.constraints[tier].push_back(constraint)
    if tier == LEARNED:
        self.learned_size += _size_of(constraint)
        constraint.glue, constraint.used = min(constraint.size, MAX_GLUE), 1
    attach(self.propagator, constraint)
    return constraint


cdef bint _is_satisfied(Trail trail, Constraint* constraint) noexcept:
    cdef int64_t missing = degree_of(constraint)
    cdef int64_t* coefs = coefs_of(constraint)
    cdef int k
    for k in range(constraint.size):
        if trail.value[literals(constraint)[k]] == TRUE:
            missing -= coefs[k] if coefs else 1
            if missing <= 0:
                return True
    return False


cdef void _lock_reasons(Database self, bint locked) noexcept:
    cdef Constraint* reason
    cdef int position
    self.propagator.work += self.trail.size >> 1
    for position in range(root_size(self.trail), self.trail.size):
        reason = self.trail.of[self.trail.lits[position] >> 1].reason
        if reason:
            reason.locked = locked


cdef int _collect(Database self, Tier tier) except -1:
    """Frees the constraints of a tier that are marked as removed."""
    cdef vector[Constraint*] removed, kept, cuts
    cdef Constraint* constraint
    for constraint in self.constraints[tier]:
        if constraint.removed:
            removed.push_back(constraint)
        else:
            kept.push_back(constraint)
    if removed.empty():
        return 0
    for constraint in self.node_cuts:
        if not constraint.removed:
            cuts.push_back(constraint)
    self.node_cuts.swap(cuts)
    self.constraints[tier].swap(kept)
    detach(self.propagator, removed)
    for constraint in removed:
        if tier == LEARNED:
            self.learned_size -= _size_of(constraint)
        if self.proof is not None:
            self.proof.forget(constraint)
        if constraint.kind == CLAUSE:
            self.arena.release(constraint)
        else:
            free(weights(constraint))
    if self.arena.wasted > FIRST_BLOCK + self.arena.taken // 3:
        compact(self)
    return 0

"""Conflict analysis in the cutting-planes proof system. A scheme says how to reduce."""

cdef double MAX_RESOLVENT_SUM = 2.0 ** 61  # for the resolvent's coefficients and degree together
cdef int SHRUNK_BITS = 28  # two constraints of this size can always be added


cdef class CuttingPlanes(Scheme):
    def __init__(self, Database database, VariableOrder order):
        super().__init__(database, order)
        self.resolvent = Accumulator(self.trail)

    cdef int64_t reduce_reason(self, int pivot) except -1:
        """Reduces `reason` so that the resolvent will stay violated. Returns the pivot's
        coefficient. A scheme that leaves the reason any slack calls `make_room` first."""
        raise NotImplementedError

    cdef bint reduce_resolvent(self) except -1:
        """May weaken `learned`, a copy of the asserting resolvent, so that it is still violated.
        If it does (True), the analysis goes on from there."""
        if not self.learned.total() >> (LEARNED_BITS + 1):
            return False
        self.learned.shrink(LEARNED_BITS, -1)
        return True

    cdef int reduce_learned(self) except -1:
        """May weaken `learned` at the level where it implies a literal. It must still imply one."""
        return 0

    cdef int analyze(self, Constraint* conflict) except -2:
        cdef Accumulator resolvent = self.resolvent
        cdef int position = self.trail.size, lit, end
        self.start(conflict)
        # The resolvent is violated by the trail up to `position`; what follows has been opened.
        while resolvent.level:
            if resolvent.slack_before < 0:
                end = self.trail.starts[resolvent.first_violated_level()]
                self.database.propagator.work += resolvent.support.size()
                while position > end:
                    position -= 1
                    unassign(self.trail, self.trail.lits[position])
                resolvent.focus()
                continue
            if resolvent.is_asserting():
                resolvent.store(self.learned)
                if not self.reduce_resolvent():
                    return _finish(self, position)
                resolvent.load(self.learned)
                continue
            while True:
                position -= 1
                lit = self.trail.lits[position]
                if coefficient_of(resolvent, lit ^ 1) > 0:
                    break
                unassign(self.trail, lit)
            self.resolve(lit)
        resolvent.store(self.learned)
        return REFUTED

    cdef int start(self, Constraint* conflict) except -1:
        self.database.use(conflict, -1, self.reason)
        if conflict.tier == TRANSIENT:
            self.reason.weaken_unneeded()
        _bump(self, self.reason)
        self.resolvent.load(self.reason)
        return 0

    cdef int64_t make_room(self, int pivot, int64_t coef) except -1:
        """Holds coefficients down, by divisions that keep the conflict, so that the next step fits
        in words. Takes and returns the pivot's coefficient in `reason`."""
        if _overflows(self, pivot, coef):
            self.resolvent.store(self.learned)
            self.learned.shrink(SHRUNK_BITS, -1)
            self.resolvent.load(self.learned)
            self.database.propagator.work += 4 * self.learned.terms.size()
            if _overflows(self, pivot, coef):
                self.reason.divide(coef, pivot)
                coef = 1
                if _overflows(self, pivot, coef):
                    self.reason.shrink(SHRUNK_BITS, pivot)
        return coef

    cdef int resolve(self, int pivot) except -1:
        """Cancels the last literal of the trail with its reason, and opens it."""
        cdef Constraint* constraint = reason_for(self.database, pivot)
        cdef int64_t coef, common, multiplier
        self.database.use(constraint, pivot, self.reason)
        coef = self.make_room(pivot, 1 if constraint.kind == CLAUSE else self.reduce_reason(pivot))
        multiplier = coefficient_of(self.resolvent, pivot ^ 1)
        if coef > 1:
            common = gcd(coef, multiplier)
            multiplier //= common
            if coef > common:
                self.resolvent.multiply(coef // common)
                self.database.propagator.work += self.resolvent.support.size() >> 1
        _bump(self, self.reason)
        self.resolvent.add(self.reason, multiplier)
        unassign(self.trail, pivot)
        return 0

    cdef int explain(self, int assumption, vector[int]& assumptions) except -1:
        """Derives `learned` over negated assumptions, given one that the decisions implied false.

        It keeps those not yet decided too, so that one core can count several. Opens the trail.
        """
        cdef int position = self.trail.size, lit
        while position > self.trail.of[assumption >> 1].position:
            position -= 1
            unassign(self.trail, self.trail.lits[position])
        self.database.use(reason_for(self.database, assumption ^ 1), assumption ^ 1, self.reason)
        self.trail.value[assumption] = TRUE
        self.trail.value[assumption ^ 1] = FALSE
        self.resolvent.load(self.reason)
        while position > root_size(self.trail):
            position -= 1
            lit = self.trail.lits[position]
            if self.trail.of[lit >> 1].reason == NULL:
                continue
            if coefficient_of(self.resolvent, lit ^ 1) > 0:
                self.resolve(lit)
            unassign(self.trail, lit)
        self.resolvent.store(self.learned)
        self.marks.resize(self.trail.num_vars)
        for lit in assumptions:
            self.marks[lit >> 1] |= 1 << (lit & 1)
        for position in range(<int>self.learned.terms.size()):
            lit = self.learned.terms[position].lit ^ 1
            if not self.marks[lit >> 1] & 1 << (lit & 1):
                self.learned.weaken(position)
        for lit in assumptions:
            self.marks[lit >> 1] = 0
        self.learned.saturate()
        self.database.propagator.work += assumptions.size() + self.trail.size
        return 0


cdef int _finish(CuttingPlanes self, int position) except -2:
    """Reduces `learned`, which is asserting, and returns the level to jump to."""
    self.database.propagator.work += 4 * self.resolvent.support.size()
    cdef int level = self.assertion_level(self.learned)
    if level == REFUTED:
        return REFUTED
    while position > self.trail.starts[level]:
        position -= 1
        unassign(self.trail, self.trail.lits[position])
    if self.learned.slack() < 0:
        return level
    self.reduce_learned()
    cdef size_t size = self.learned.terms.size()
    if self.learned.is_clause():
        self.minimise()
    if self.proof is not None:
        if self.learned.terms.size() < size:
            self.proof.derive_by_reasons(self.learned, True)
        self.proof.reasons.clear()
    return self.assertion_level(self.learned)


cdef inline bint _overflows(CuttingPlanes self, int pivot, int64_t coef) noexcept:
    cdef double multiplier = coefficient_of(self.resolvent, pivot ^ 1)
    cdef double added = <double>self.reason.total() + self.reason.degree
    return coef * self.resolvent.total + multiplier * added > MAX_RESOLVENT_SUM


cdef inline void _bump(CuttingPlanes self, Terms terms) noexcept:
    cdef Term term
    for term in terms.terms:
        if self.trail.value[term.lit] == FALSE:
            bump(self.order, term.lit >> 1)

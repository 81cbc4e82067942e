"""Pueblo's scheme: one pass learns the first-UIP clause and, as its companion, a PB constraint."""

cdef int FIRST_BUDGET = 50
# Pueblo adds a tenth at each restart. Restarts here are far too many to compound that.
cdef int CONFLICTS_PER_COMPANION = 60


cdef class ClauseFallback(CuttingPlanes):
    cdef int64_t reduce_reason(self, int pivot) except -1:
        """Replaces a reason that would over-satisfy the resolvent by its clause."""
        cdef int64_t coef = self.make_room(pivot, self.reason.coefficient(pivot))
        cdef int64_t surplus = coefficient_of(self.resolvent, pivot ^ 1) * self.reason.slack()
        if surplus <= 0 or surplus + coef * self.resolvent.slack() < 0:
            return coef
        self.reason.weaken_non_false(pivot)
        self.reason.divide(self.reason.degree, pivot)
        return 1


cdef class Hybrid(ClauseLearning):
    cdef ClauseFallback planes

    def __init__(self, Database database, VariableOrder order):
        super().__init__(database, order)
        self.planes = ClauseFallback(database, order)
        self.companion = Terms(self.trail)

    cdef size_t companion_budget(self, int64_t conflicts) noexcept:
        return FIRST_BUDGET + conflicts // CONFLICTS_PER_COMPANION

    cdef int mark_reason(self, Constraint* constraint, int pivot) except -1:
        """Marks all false literals, so that the clause's walk meets each one of the resolvent."""
        self.mark_false(constraint)
        if pivot < 0:
            return self.planes.start(constraint)
        if coefficient_of(self.planes.resolvent, pivot ^ 1) > 0:
            return self.planes.resolve(pivot)
        return self.database.bump(constraint)

    cdef int analyze(self, Constraint* conflict) except -2:
        """If the companion is violated at the lower of the two levels, it is the next conflict."""
        cdef Terms companion = self.companion
        cdef Term term
        cdef int level = ClauseLearning.analyze(self, conflict)
        if level == REFUTED:
            return REFUTED
        self.planes.resolvent.store(companion)
        companion.shrink(LEARNED_BITS, self.uip)
        self.database.propagator.work += 4 * companion.terms.size()
        if companion.is_clause() and companion.terms.size() >= self.learned.terms.size():
            companion.degree = 0
            return level
        for term in companion.terms:
            self.order.boost(term.lit >> 1, <double>term.coef / companion.degree)
        level = min(level, self.assertion_level(companion))
        if level == REFUTED:
            self.learned.assign(companion)
        return level

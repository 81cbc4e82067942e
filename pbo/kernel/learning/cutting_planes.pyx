"""Conflict analysis in the cutting-planes proof system, with reasons reduced by division."""

from libc.stdint cimport int64_t

from pbo.kernel.accumulator cimport coefficient_of
from pbo.kernel.constraint cimport CLAUSE, TRANSIENT
from pbo.kernel.database cimport Database
from pbo.kernel.learning.scheme cimport REFUTED
from pbo.kernel.order cimport Order
from pbo.kernel.terms cimport Term, Terms
from pbo.kernel.trail cimport FALSE, TRUE, root_size, unassign

cdef double ROOM = 2.0 ** 61  # for the sum of the resolvent's coefficients and its degree
cdef int SHRUNK_BITS = 28  # two constraints of this size can always be added
cdef int LEARNED_BITS = 44


cdef class CuttingPlanes(Scheme):
    def __init__(self, Database database, Order order):
        super().__init__(database, order)
        self.resolvent = Accumulator(self.trail)

    cdef int reduce_reason(self, int pivot) except -1:
        """Makes `reason` imply the pivot with coefficient 1 and no slack (round-to-one)."""
        cdef int64_t coef = self.reason.coefficient(pivot)
        if coef > 1:
            self.reason.divide(coef, pivot)
        return 0

    cdef int reduce_learned(self, int level) except -1:
        """Weakens what plays no part at the level of assertion: it would only slow propagation."""
        cdef int64_t slack = self.learned.slack()
        cdef size_t k
        cdef Term term
        for k in range(self.learned.terms.size()):
            term = self.learned.terms[k]
            if self.trail.value[term.lit] != FALSE and term.coef <= slack:
                self.learned.weaken(k)
        self.learned.saturate()
        return 0

    cdef int analyze(self, Constraint* conflict) except -2:
        cdef Accumulator resolvent = self.resolvent
        cdef int position = self.trail.size, lit
        self.start(conflict)
        # The resolvent is violated by the trail up to `position`; what follows has been opened.
        while resolvent.level:
            if resolvent.slack_before < 0:
                while position > self.trail.starts[resolvent.level - 1]:
                    position -= 1
                    unassign(self.trail, self.trail.lits[position])
                resolvent.focus()
                continue
            if resolvent.is_asserting():
                resolvent.store(self.learned)
                if not self.learned.total() >> (LEARNED_BITS + 1):
                    return self.finish(position)
                # Division keeps the conflict, but perhaps not the assertion.
                self.learned.shrink(LEARNED_BITS, -1)
                resolvent.load(self.learned)
                continue
            while True:
                position -= 1
                lit = self.trail.lits[position]
                if coefficient_of(resolvent, lit ^ 1) > 0:
                    break
                unassign(self.trail, lit)
            self.resolve(lit)
        return REFUTED

    cdef int start(self, Constraint* conflict) except -1:
        self.database.use(conflict, -1, self.reason)
        if conflict.role == TRANSIENT:
            self.reason.weaken_unneeded()
        _bump(self, self.reason)
        self.resolvent.load(self.reason)
        return 0

    cdef int resolve(self, int pivot) except -1:
        """Cancels the last literal of the trail with its reason, and opens it."""
        cdef Constraint* constraint = self.trail.of[pivot >> 1].reason
        cdef Accumulator resolvent = self.resolvent
        self.database.use(constraint, pivot, self.reason)
        if constraint.kind != CLAUSE:
            self.reduce_reason(pivot)
        if _overflows(self, pivot):
            resolvent.store(self.learned)
            self.learned.shrink(SHRUNK_BITS, -1)
            resolvent.load(self.learned)
            if _overflows(self, pivot):
                self.reason.shrink(SHRUNK_BITS, pivot)
        _bump(self, self.reason)
        resolvent.add(self.reason, coefficient_of(resolvent, pivot ^ 1))
        unassign(self.trail, pivot)
        return 0

    cdef int finish(self, int position) except -2:
        """Reduces `learned`, which is asserting, and returns the level to jump to."""
        cdef int level = self.assertion_level()
        if level == REFUTED:
            return REFUTED
        while level < self.trail.level and position > self.trail.starts[level]:
            position -= 1
            unassign(self.trail, self.trail.lits[position])
        if self.learned.slack() < 0:
            return level
        self.reduce_learned(level)
        if self.learned.is_clause():
            self.minimise()
        self.database.propagator.work += 8 * self.resolvent.support.size()
        return self.assertion_level()

    cdef int explain(self, int assumption) except -1:
        """Derives `learned`, which the decisions violate together with a false assumption.

        Requires an assumption that was implied false above the root. Opens the whole trail.
        """
        cdef int position = self.trail.size, lit
        while position > self.trail.of[assumption >> 1].position:
            position -= 1
            unassign(self.trail, self.trail.lits[position])
        self.database.use(self.trail.of[assumption >> 1].reason, assumption ^ 1, self.reason)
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
        return self.resolvent.store(self.learned)


cdef inline bint _overflows(CuttingPlanes self, int pivot) noexcept:
    cdef double multiplier = coefficient_of(self.resolvent, pivot ^ 1)
    cdef double added = <double>self.reason.total() + self.reason.degree
    return self.resolvent.total + multiplier * added > ROOM


cdef inline void _bump(CuttingPlanes self, Terms terms) noexcept:
    cdef Term term
    for term in terms.terms:
        if self.trail.value[term.lit] == FALSE:
            self.order.bump(term.lit >> 1, 1)

"""First-UIP clause learning. A PB reason gives the false literals that its implication needs."""

cimport cython
from libc.stdint cimport int64_t

from pbo.kernel.constraint cimport CLAUSE, Constraint, TRANSIENT, literals
from pbo.kernel.learning.scheme cimport REFUTED
from pbo.kernel.terms cimport Term
from pbo.kernel.trail cimport FALSE, unassign


@cython.final
cdef class ClauseLearning(Scheme):
    cdef int analyze(self, Constraint* conflict) except -2:
        cdef int position = self.trail.size, level, unresolved, lit = -1, var
        cdef size_t counted
        self.marks.resize(self.trail.num_vars)
        _mark_reason(self, conflict, -1)
        while lit < 0:
            level = 0
            for var in self.marked:
                if self.marks[var]:
                    level = max(level, self.trail.of[var].level)
            if level == 0:
                break
            # A literal implied late may have no cause at its level: then none is left there.
            counted = unresolved = 0
            while True:
                while counted < self.marked.size():
                    var = self.marked[counted]
                    unresolved += self.marks[var] and self.trail.of[var].level == level
                    counted += 1
                if unresolved == 0:
                    lit = -1
                    break
                while True:
                    position -= 1
                    lit = self.trail.lits[position]
                    unassign(self.trail, lit)
                    if self.marks[lit >> 1]:
                        break
                if unresolved == 1:
                    break
                self.marks[lit >> 1] = False
                unresolved -= 1
                _mark_reason(self, self.trail.of[lit >> 1].reason, lit)

        self.learned.terms.clear()
        self.learned.degree = 1
        for var in self.marked:
            if self.marks[var]:
                self.marks[var] = False
                self.learned.terms.push_back(
                    Term(1, lit ^ 1 if var == lit >> 1 else 2 * var + (self.trail.value[2 * var] > 0))
                )
        self.marked.clear()
        if lit < 0:
            return REFUTED
        self.minimise()
        return self.assertion_level()


cdef inline int _mark(ClauseLearning self, int var) except -1:
    if not self.marks[var] and self.trail.of[var].level:
        self.marks[var] = True
        self.marked.push_back(var)
        self.order.bump(var, 1)
    return 0


cdef int _mark_reason(ClauseLearning self, Constraint* constraint, int pivot) except -1:
    """Marks false literals that imply the pivot, or with pivot -1 violate the constraint."""
    cdef int k
    if constraint.kind == CLAUSE:
        self.database.bump(constraint)
        self.database.propagator.work += 4 + constraint.size
        for k in range(constraint.size):
            if literals(constraint)[k] != pivot:
                _mark(self, literals(constraint)[k] >> 1)
        return 0

    self.database.use(constraint, pivot, self.reason)
    if pivot < 0 and constraint.role == TRANSIENT:
        self.reason.weaken_unneeded()
    # Marked literals come free; of the others, take the heaviest until the slack is gone.
    cdef int64_t slack = -self.reason.degree
    cdef Term term
    for term in self.reason.terms:
        if term.lit != pivot and not (
            self.marks[term.lit >> 1] and self.trail.value[term.lit] == FALSE
        ):
            slack += term.coef
    for term in self.reason.terms:
        if slack < 0:
            break
        if self.trail.value[term.lit] == FALSE and not self.marks[term.lit >> 1]:
            slack -= term.coef
            _mark(self, term.lit >> 1)
    return 0

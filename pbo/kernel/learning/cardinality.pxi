"""The learned constraint is reduced to a cardinality constraint, as in Galena."""


cdef class Cardinality(Division):
    cdef int reduce_learned(self) except -1:
        """While the reduction implies nothing, weakens the lighter half of the non-false literals
        and tries again. The heaviest open one stays, so at worst this ends in its clause."""
        cdef Terms learned = self.learned, trial = self.reason
        cdef vector[size_t] spare
        cdef size_t k
        cdef bint has_open
        while True:
            learned.normalise()
            trial.assign(learned)
            trial.reduce_to_cardinality()
            self.database.propagator.work += 2 * learned.terms.size()
            if _implies(trial):
                return learned.assign(trial)
            spare.clear()
            has_open = False
            for k in range(learned.terms.size()):
                if self.trail.value[learned.terms[k].lit] == OPEN and not has_open:
                    has_open = True
                elif self.trail.value[learned.terms[k].lit] != FALSE:
                    spare.push_back(k)
            if spare.empty():
                learned.divide(learned.degree, -1)
            for k in range(spare.size() // 2, spare.size()):
                learned.weaken(spare[k])


cdef bint _implies(Terms cardinality) noexcept:
    cdef Term term
    if cardinality.slack() == 0:
        for term in cardinality.terms:
            if cardinality.trail.value[term.lit] == OPEN:
                return True
    return False

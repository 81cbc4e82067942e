"""Round-to-one: the reason is weakened in part, and divided by the pivot's coefficient."""


cdef class Division(CuttingPlanes):
    cdef int64_t reduce_reason(self, int pivot) except -1:
        cdef int64_t coef = self.reason.coefficient(pivot)
        if coef > 1:
            self.reason.divide(coef, pivot)
        return 1

    cdef int reduce_learned(self) except -1:
        """Weakens the non-false literals that are too light to be implied: they only cost time.

        Heavier ones stay even if they are true. Counting arguments are made of them.
        """
        cdef int64_t slack = self.learned.slack()
        cdef size_t k
        cdef Term term
        for k in range(self.learned.terms.size()):
            term = self.learned.terms[k]
            if term.coef <= slack and self.trail.value[term.lit] != FALSE:
                self.learned.weaken(k)
        self.learned.saturate()
        return 0

"""Generalised resolution: the reason is weakened and saturated until the conflict survives."""


cdef class Saturation(CuttingPlanes):
    cdef int64_t reduce_reason(self, int pivot) except -1:
        """Weakens the lightest literals first.

        The other non-false literals sum to less than the degree, by `missing`, so none of them
        ever saturates: the slack is always the pivot's coefficient less `missing`.
        """
        self.reason.saturate()
        cdef int64_t coef = self.make_room(pivot, self.reason.coefficient(pivot))
        cdef int64_t missing = coef - self.reason.slack()
        if coef <= missing:
            return coef
        cdef int64_t violation = -self.resolvent.slack()
        cdef int64_t multiplier = coefficient_of(self.resolvent, pivot ^ 1)
        cdef size_t k = self.reason.terms.size()
        cdef int lit
        while multiplier * (coef - missing) >= coef * violation:
            k -= 1
            lit = self.reason.terms[k].lit
            if lit != pivot and self.trail.value[lit] != FALSE:
                self.reason.weaken(k)
                coef = min(coef, self.reason.degree)
        self.reason.saturate()
        return coef

"""The reason is reduced by mixed-integer rounding: stronger than division, with larger numbers."""


cdef class MixedIntegerRounding(Division):
    cdef int64_t reduce_reason(self, int pivot) except -1:
        cdef int64_t coef = self.reason.coefficient(pivot)
        if coef == 1:
            return 1
        self.reason.round(coef, pivot)
        return self.reason.coefficient(pivot)

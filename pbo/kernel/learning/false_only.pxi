"""The learned constraint keeps only the literals that are false in the conflict."""


cdef class FalseOnly(Division):
    cdef bint reduce_resolvent(self) except -1:
        cdef size_t size = self.learned.terms.size()
        self.learned.weaken_non_false(-1)
        return Division.reduce_resolvent(self) or self.learned.terms.size() < size

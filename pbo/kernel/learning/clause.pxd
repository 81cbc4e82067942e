cdef class ClauseLearning(Scheme):
    cdef int uip  # the learned clause's asserting literal

    cdef int mark_false(self, Constraint* constraint) except -1
    cdef int mark_reason(self, Constraint* constraint, int pivot) except -1

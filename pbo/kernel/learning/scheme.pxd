cdef enum:
    REFUTED = -1  # in place of a level: the conflict needs no decision


cdef class Scheme:
    cdef Trail trail
    cdef Database database
    cdef VariableOrder order
    cdef KernelProof proof
    cdef Terms learned
    cdef Terms reason
    cdef Terms companion  # learned too; None in a scheme that learns one constraint

    cdef vector[int8_t] marks  # by variable; all zero between conflicts
    cdef vector[int] marked
    cdef vector[int64_t] lost, heaviest  # by level

    cdef int analyze(self, Constraint* conflict) except -2
    cdef size_t companion_budget(self, int64_t conflicts) noexcept
    cdef int minimise(self) except -1
    cdef int assertion_level(self, Terms terms) except -2

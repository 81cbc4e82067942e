cdef struct Term:
    int64_t coef
    int lit


cdef class Terms:
    # sum(coef * lit) >= degree. Coefficients are positive, and they sum to less than 2^62.
    cdef Trail trail
    cdef vector[Term] terms
    cdef int64_t degree
    cdef Derivation derivation  # of just these terms, if a proof is written. A load adds to it.

    cdef int assign(self, Terms other) except -1
    cdef int load(self, Constraint* constraint) except -1
    cpdef int load_row(self, PBRow row) except -1
    cpdef PBRow to_row(self)

    cdef int64_t total(self) noexcept
    cdef int64_t slack(self) noexcept
    cdef int64_t coefficient(self, int lit) noexcept
    cdef bint is_clause(self) noexcept

    cdef void weaken(self, size_t k) noexcept
    cdef void saturate(self) noexcept
    cpdef void divide(self, int64_t divisor, int pivot) noexcept
    cdef int round(self, int64_t divisor, int pivot) except -1
    cdef void shrink(self, int bits, int pivot) noexcept
    cdef void normalise(self) noexcept
    cdef void weaken_non_false(self, int pivot) noexcept
    cdef void weaken_unneeded(self) noexcept
    cpdef void reduce_to_cardinality(self) noexcept


cdef inline Int divided(Int coef, Int divisor, bint is_false):
    """A coefficient after division. That of a non-false literal is weakened to a multiple first."""
    coef += (divisor - 1) * is_false
    if Int is int64_t:
        if not (coef | divisor) >> 32:  # many processors divide half words several times faster
            return <uint32_t>coef // <uint32_t>divisor
    return coef // divisor

cdef class Subproof:
    cdef Log log
    cdef string text
    cdef int64_t count  # of its ids
    cdef list claims  # that are still open

    cdef Step commit(self, string& line, PBRow row)
    cpdef Step deny(self, PBRow claim)
    cpdef Step close(self)


cdef class Derivation:
    cdef Log log
    cdef Subproof subproof
    cdef Step base  # on which `text` works, if any. It is written only when the whole is.
    cdef string text
    # Waiting to be added in, in this order.
    cdef int summands
    cdef string axioms, weakenings

    cdef void start(self, Step base) noexcept
    cdef void assign(self, Derivation other) noexcept
    cpdef int add(self, Step step, multiplier) except -1
    cpdef int add_all(self, terms) except -1
    cdef int add_derivation(self, Derivation other, int64_t multiplier) except -1
    cdef void add_literal(self, int lit, int64_t multiplier) noexcept
    cdef int add_large_literal(self, int lit, multiplier) except -1
    cpdef int add_bound(self, int var, coef) except -1
    cdef void weaken(self, int var) noexcept
    cdef void saturate(self) noexcept
    cdef void multiply_by(self, int64_t factor) noexcept
    cdef void divide_by(self, int64_t divisor) noexcept
    cdef void round_by(self, int64_t divisor) noexcept
    cpdef int multiply(self, factor) except -1
    cpdef int divide(self, divisor) except -1
    cdef int lower(self, amount) except -1
    cpdef Step finish(self, PBRow row=*)
    cdef Step deferred(self)


cpdef Step by_propagation(Log log, PBRow row, list hints, Subproof subproof=*)

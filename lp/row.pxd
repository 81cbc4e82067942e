@cython.final
cdef class LpRow(PBRow):
    # What floating-point code sees: the row over 2^shift. Filled by `approximate` or `scale`.
    cdef vector[double] weights
    cdef double side
    cdef int shift
    cdef int reach_bits  # as a certificate has found them, or 0. Later roots are no wider.
    # Solves with no dual while it is in the LP, or rounds while it waits in the cut pool.
    cdef public int age
    # A cut that is worth far more than its depth at one point shows.
    cdef bint is_preferred

    cdef int approximate(self) except -1
    cpdef int scale(self, int shift) except -1
    cdef double excess(self, const double* point) noexcept


cdef inline double length(LpRow row) noexcept:
    """The Euclidean norm in the float view. It is never 0."""
    cdef double weight, squares = 1e-30
    for weight in row.weights:
        squares += weight * weight
    return sqrt(squares)

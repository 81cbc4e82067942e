"""One LP's own copy of a row, with the state that changes from solve to solve."""


@cython.final
@cython.no_gc
cdef class LpRow(PBRow):
    def __init__(self, PBRow row, str family=None):
        self.cols, self.coefs, self.big = row.cols, row.coefs, row.big
        self.rhs, self.word_rhs, self.equal = row.rhs, row.word_rhs, row.equal
        self.norm, self.bits, self.family = row.norm, row.bits, family or row.family
        self.step, self.opposite_step = row.step, row.opposite_step

    cdef int approximate(self) except -1:
        """Fills the float view. Long numbers keep some bits, lest HiGHS drop small entries."""
        if self.weights.size() != self.cols.size() or self.cols.empty():
            self.scale(max(0, self.bits - 1 - min(10, max(0, self.bits - 24))))
        return 0

    cpdef int scale(self, int shift) except -1:
        cdef size_t k
        cdef double unit = ldexp(1, -shift)
        self.shift = shift
        self.weights.resize(self.cols.size())
        for k in range(self.cols.size()):
            if self.big is None:
                self.weights[k] = self.coefs[k] * unit
            else:
                self.weights[k] = scaled_float(self.big[k], shift)
        # The clamp keeps the side finite for HiGHS.
        self.side = min(1e19, max(-1e19, scaled_float(self.rhs, shift)))
        return 0

    cdef double excess(self, const double* point) noexcept:
        """Left side less right side at a point, in the float view."""
        cdef double total = -self.side
        cdef size_t k
        for k in range(self.weights.size()):
            total += self.weights[k] * point[self.cols[k]]
        return total


cdef inline int shift_of(PBRow row) noexcept:
    """A row that is in no LP is not scaled."""
    return (<LpRow>row).shift if type(row) is LpRow else 0

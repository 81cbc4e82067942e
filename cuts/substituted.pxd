# A term of a sum in floats, taken from a bound.
cdef struct FloatTerm:
    double coef
    double value
    int var
    bint is_real

# A row that bounds a deferred variable by a multiple of one that is not.
cdef struct VariableBound:
    double distance  # from the LP point, in steps of the deferred variable
    int row  # in `Substituted.bounding`, or -1
    int place  # of the deferred variable in it


cdef class Substituted:
    cdef Node node
    cdef list bounding
    cdef vector[VariableBound] nearest  # by side: 2v has the upper bounds, 2v + 1 the lower

    # The last sum, over 2^shift.
    cdef Aggregation source
    cdef int sign, shift
    cdef bint is_mixed
    cdef double rhs
    cdef vector[FloatTerm] terms  # of the variables
    cdef vector[FloatTerm] slacks  # of its rows
    cdef vector[FloatTerm] bound_slacks  # of the variable bounds; `var` is the side
    cdef vector[int] place  # by variable: in `terms`, or -1
    cdef Aggregation exact

    cdef double bound_distance(self, int var) noexcept
    cdef int nearer_side(self, int var, double coef) noexcept
    cdef int load(self, Aggregation source, int sign, vector[int]* sides) except -1
    cdef double efficacy(self, double divisor) noexcept
    cdef void flip(self, int k) noexcept
    cdef PBRow cut(self, int var, object parts, vector[int]& flipped)


cdef bint is_variable_bound(Node node, PBRow row) noexcept

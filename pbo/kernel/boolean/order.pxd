cdef class VariableOrder:
    cdef Trail trail
    cdef IntegerTrail bounds  # None if every variable is binary
    cdef vector[double] activity  # negative, and fixed, for a deferred variable
    cdef vector[int] heap  # holds every open variable, and perhaps others
    cdef vector[int] place  # in the heap, or -1
    cdef vector[int64_t] bumped  # the last conflict that bumped the variable
    cdef vector[int64_t] phase  # the value that it last had
    cdef vector[int64_t] target  # a value to try instead, or -1
    # The values on the longest trail with no conflict, or -1: since the last rephasing.
    cdef vector[int8_t] best
    cdef int best_size
    cdef bint follows_best, keeps_phases
    cdef vector[int64_t] first_phase
    cdef int64_t rephasings
    cdef int64_t conflict
    cdef double increment

    cdef int grow(self, int num_vars) except -1
    cdef void defer(self, int var, double rank) noexcept
    cdef void boost(self, int var, double weight) noexcept
    cdef void decay(self) noexcept
    cdef int release(self, int level) except -1
    cdef int note_trail(self) except -1
    cdef void rephase(self) noexcept
    cdef int pick(self) noexcept
    cdef int64_t split(self, int var, bint* up) noexcept


cdef inline void bump(VariableOrder order, int var) noexcept:
    """Notes that the variable takes part in this conflict."""
    if order.bumped[var] != order.conflict:
        order.bumped[var] = order.conflict
        order.boost(var, 1)

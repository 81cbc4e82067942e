cdef struct Occurrence:
    LinearRow* row
    int64_t coef

# A row that was added below the root, and may imply bounds at earlier levels too.
cdef struct LateRow:
    LinearRow* row
    int level

# The falls of a side's ceiling since the last decision or jump.
cdef struct Falls:
    LinearRow* row  # that made the last
    int64_t time  # of the last
    int count


cdef class LinearPropagator:
    cdef Trail trail
    cdef IntegerTrail bounds
    cdef KernelProof proof
    cdef vector[vector[LinearRow*]] rows  # by tier
    cdef vector[size_t] reasons  # by tier: the rows that outlasted the last clean-up as reasons
    cdef vector[vector[Occurrence]] occurrences  # by side
    cdef deque[LinearRow*] short_rows, long_rows  # to be examined
    cdef vector[LateRow] late  # by level
    cdef int head  # the bounds have seen the trail up to here
    cdef int64_t conflicts
    cdef int64_t work

    cdef vector[Falls] falls  # by side; those before `epoch` do not count
    cdef int64_t time, epoch
    cdef RowSum cycle_sum
    cdef readonly int64_t cycles  # that were summed

    # After a conflict: the violated row, or else NULL and the literal that contradicts a bound.
    cdef LinearRow* violated
    cdef int crossing

    cdef int grow(self, int num_vars) except -1
    cdef LinearRow* add(self, PBRow row, Tier tier) except? NULL
    cdef int propagate(self) except -1
    cdef int backtrack(self, int level, int size) except -1
    cdef int reduce(self, Tier tier, size_t keep) except -1
    cdef int discard(self, LinearRow* row) except -1


cdef inline bint is_waiting(LinearPropagator linear) noexcept:
    return linear.head < linear.trail.size or not (
        linear.short_rows.empty() and linear.long_rows.empty()
    )

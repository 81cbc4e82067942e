# A side generalises a literal: side 2v is variable v, and side 2v + 1 is its span less v.
# Each side has a ceiling, which only falls. That of a false literal is 0.


cdef struct LinearTerm:
    int128 reach  # the most that it can add to the left side; terms are sorted by this
    int64_t coef
    int side

# sum(coefficient * side) >= degree, with an integer variable among the sides.
cdef struct LinearRow:
    int128 degree
    int128 slack  # with every side at its ceiling
    int128 reach  # while the slack is at least this, the row implies nothing
    LinearTerm* terms
    int size
    int64_t used  # when it last took part in a conflict; -1 once it is discarded
    int8_t tier
    int8_t queued
    int8_t locked
    int8_t removed

# The fall of a ceiling, below the root.
cdef struct Change:
    int64_t ceiling
    int64_t before
    LinearRow* row  # that implied it; NULL if `literal` did
    int side
    int previous  # the side's change before this one, or -1
    int level
    int literal  # the strongest one that is true from here on, or -1

# What a true literal says: the side is at most the ceiling.
cdef struct Meaning:
    int64_t ceiling
    int side

cdef struct Rung:
    int64_t ceiling
    int literal


cdef class IntegerTrail:
    cdef Trail trail
    cdef vector[int64_t] span  # by variable: its upper bound at the start
    cdef vector[int8_t] deferred  # by variable: it is decided last
    cdef vector[int8_t] real  # by variable: it is never decided, and its bounds round outwards
    cdef vector[int64_t] ceiling, root_ceiling  # by side
    cdef vector[int] last  # by side: its latest change, or -1
    cdef vector[Change] changes
    cdef int64_t root_changes

    cdef vector[Meaning] meaning  # by literal
    cdef vector[vector[Rung]] ladder  # by side: its order literals, by rising ceiling
    cdef int order_literals
    cdef vector[int] spare  # variables that were order literals
    cdef Constraint unexplained  # the reason of a literal that a bound implied

    cdef int grow(self, int num_vars) except -1
    cdef int declare(self, int var, int64_t span, bint deferred) except -1
    cdef int reduce_ceiling(self, int side, int64_t ceiling, LinearRow* row, int literal) except -1
    cdef void fill(self, Domain domain, int level) noexcept
    cdef list tightened(self, int num_vars)
    cdef int find(self, int side, int64_t ceiling) noexcept
    cdef int link(self, int var, int side, int64_t ceiling) except -1
    cdef int unlink(self, vector[int8_t]& used) except -1


cdef inline int64_t floor_of(IntegerTrail bounds, int side) noexcept:
    return bounds.span[side >> 1] - bounds.ceiling[side ^ 1]


cdef inline int64_t width_of(IntegerTrail bounds, int side) noexcept:
    """The upper bound of the side's variable, less the lower."""
    return bounds.ceiling[side] - floor_of(bounds, side)


cdef inline bint is_integer(IntegerTrail bounds, int var) noexcept:
    return bounds.span[var] > 1


cdef inline bint is_order_literal(IntegerTrail bounds, int var) noexcept:
    return bounds.meaning[2 * var].side >> 1 != var

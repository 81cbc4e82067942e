cdef enum:
    FALSE = -1
    OPEN = 0
    TRUE = 1
    NEVER = 0x7FFFFFFF  # the level of an open variable

cdef struct Assignment:
    Constraint* reason  # NULL for a decision; not to be followed at level 0
    int level
    int position


cdef class Trail:
    cdef int num_vars
    cdef Space space  # its variables in the proof, if one is written
    cdef vector[int8_t] value  # by literal
    cdef vector[Assignment] of  # by variable; of an open one, only the level counts
    cdef vector[int] lits  # the first `size` are true, in order of assignment
    cdef int size
    cdef int level
    cdef vector[int] starts  # starts[k] is the position of the decision of level k + 1

    cdef int grow(self, int num_vars) except -1
    cdef int decide(self, int lit) except -1


cdef inline void assign(Trail trail, int lit, Constraint* reason) noexcept:
    cdef Assignment* entry = &trail.of[lit >> 1]
    trail.value[lit] = TRUE
    trail.value[lit ^ 1] = FALSE
    entry.reason = reason
    entry.level = trail.level
    entry.position = trail.size
    trail.lits[trail.size] = lit
    trail.size += 1


cdef inline void unassign(Trail trail, int lit) noexcept:
    trail.value[lit] = OPEN
    trail.value[lit ^ 1] = OPEN
    trail.of[lit >> 1].level = NEVER


cdef inline int root_size(Trail trail) noexcept:
    return trail.starts[0] if trail.level else trail.size


cdef inline int lateness(Trail trail, int lit) noexcept:
    """When the literal became false. The latest make the best watches: they open first."""
    return trail.of[lit >> 1].position if trail.value[lit] == FALSE else <int>NEVER

cdef class Space:
    cdef readonly Log log
    # A program's variable is the log's, less the shift. A binary one is a Boolean with no shift.
    cdef vector[int] variables
    cdef vector[int64_t] shifts

    cpdef int adopt(self, int var, int logged) except -1
    cpdef PBRow lift(self, PBRow row)
    cpdef Step step(self, PBRow row, bint opposite=*)
    cpdef list terms(self, rows)
    cpdef PBRow derive(self, PBRow row, str kind, list terms, divisor=*)
    cpdef PBRow simplified(self, PBRow row, Domain domain)


cdef inline int logged_literal(Space space, int lit) noexcept:
    return 2 * space.variables[lit >> 1] + (lit & 1)


cdef inline PBRow simplified(Space space, PBRow row, Domain domain):
    """Where there may be no proof."""
    return row.simplified(domain) if space is None else space.simplified(row, domain)

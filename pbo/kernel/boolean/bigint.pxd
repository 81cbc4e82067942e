cdef class BigRow:
    cdef Constraint* constraint
    cdef list coefs
    cdef object degree, total, slack


cdef class Big:
    cdef Trail trail
    cdef dict rows  # address of the constraint -> BigRow
    cdef dict occurrences  # literal -> [(BigRow, coefficient)]
    cdef int head  # the slacks count the trail up to here

    cdef int attach(self, Constraint* constraint, PBRow row) except -1
    cdef int sweep(self) except -1
    cdef int examine(self, Constraint* constraint) except -1
    cdef int64_t propagate(self, Constraint** conflict) except -1
    cdef int backtrack(self, int size) except -1
    cdef int load(self, Constraint* constraint, int pivot, Terms terms) except -1

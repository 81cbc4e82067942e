from libc.stdint cimport int64_t

from pbo.kernel.constraint cimport Constraint
from pbo.kernel.terms cimport Terms
from pbo.kernel.trail cimport Trail
from pbo.core.row cimport PBRow


cdef class WideRow:
    cdef Constraint* constraint
    cdef list coefs
    cdef object degree, total, slack


cdef class Wide:
    cdef Trail trail
    cdef dict rows  # address of the constraint -> WideRow
    cdef dict occurrences  # literal -> [(WideRow, coefficient)]
    cdef int head  # the slacks count the trail up to here

    cdef int attach(self, Constraint* constraint, PBRow row) except -1
    cdef int sweep(self) except -1
    cdef int examine(self, Constraint* constraint) except -1
    cdef int64_t propagate(self, Constraint** conflict) except -1
    cdef int backtrack(self, int size) except -1
    cdef int load(self, Constraint* constraint, int pivot, Terms terms) except -1

from pbo.kernel.accumulator cimport Accumulator
from pbo.kernel.constraint cimport Constraint
from pbo.kernel.learning.scheme cimport Scheme


cdef class CuttingPlanes(Scheme):
    cdef Accumulator resolvent

    # What a scheme overrides.
    cdef int reduce_reason(self, int pivot) except -1
    cdef int reduce_learned(self, int level) except -1

    cdef int start(self, Constraint* conflict) except -1
    cdef int resolve(self, int pivot) except -1
    cdef int finish(self, int position) except -2
    cdef int explain(self, int assumption) except -1

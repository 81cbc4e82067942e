from libc.stdint cimport int64_t

from pbo.kernel.order cimport VariableOrder
from pbo.kernel.terms cimport Terms


cdef class HeuristicJumps:
    cdef VariableOrder order
    cdef bint by_activity
    cdef int64_t made
    cdef int64_t wait  # conflicts until the next one

    cdef int level(self, Terms learned) except -1

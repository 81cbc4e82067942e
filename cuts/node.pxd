from libc.stdint cimport int8_t
from libcpp.vector cimport vector

from pbo.lp.combination cimport Combination
from pbo.core.row cimport PBRow


cdef class Node:
    cdef readonly object relaxation
    cdef readonly list rows  # of the model
    cdef readonly object graph  # the conflict graph, if a separator needs it
    cdef readonly str rule
    cdef readonly list path  # the decisions that lead here
    cdef const double[::1] point
    cdef const int8_t[::1] values
    cdef const int8_t[::1] root
    cdef readonly long long limit  # about how many cuts one separator should offer
    cdef public long long work
    cdef Combination scratch

    cdef bint is_local(self, int var) noexcept
    cdef int false_literals(self, PBRow row, int sign, vector[int]& literals) except -1
    cdef PBRow globalise(self, PBRow cut, list used)
    cdef PBRow guarded(self, PBRow cut, vector[int]& dependencies)


cdef inline double truth(Node node, int lit) noexcept:
    """The value of a literal at the LP point."""
    return 1 - node.point[lit >> 1] if lit & 1 else node.point[lit >> 1]

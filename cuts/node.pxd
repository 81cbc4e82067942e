cdef class Node:
    cdef readonly object relaxation
    cdef readonly list rows  # of the model
    cdef readonly object graph  # the conflict graph, if a separator needs it
    cdef readonly str rule
    cdef readonly list path  # the decisions that lead here
    cdef const double[::1] point
    cdef const double[::1] units  # by variable: a length of 1, the LP's for a deferred one
    cdef readonly Domain root
    cdef Domain domain  # the root's, with the node's values of the binary variables
    cdef const uint8_t[::1] implied, deferred  # as in the program
    cdef readonly int range_bits  # of the widest range at the root; 0 if all are binary
    cdef readonly long long limit  # about how many cuts one separator should offer
    cdef readonly long long round
    cdef readonly long long longest  # the most terms of a cut that is worth its place in the LP
    cdef public long long work
    cdef Combination scratch
    cdef uint64_t random

    # Where a proof is written.
    cdef readonly Space space
    cdef object cliques  # their proof
    cdef object implication  # gives the step that the decisions imply some literals
    cdef object from_top  # by variable: the point is nearer to the root's upper bound

    cdef bint is_local(self, int var) noexcept
    cdef int false_literals(self, PBRow row, int sign, vector[int]& literals) except -1
    cdef PBRow globalise(self, PBRow cut, list used, prove)
    cdef PBRow guarded(self, PBRow cut, vector[int]& dependencies)


cdef inline double truth(Node node, int lit) noexcept:
    """The value of a literal at the LP point."""
    return 1 - node.point[lit >> 1] if lit & 1 else node.point[lit >> 1]


cdef inline double distance(Node node, int var) noexcept:
    """From the LP point to the nearer of the root's bounds."""
    return min(node.point[var] - node.root.low[var], node.root.high[var] - node.point[var])


cdef inline bint is_inside(Node node, int var) noexcept:
    return distance(node, var) > 1e-5

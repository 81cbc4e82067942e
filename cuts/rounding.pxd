from libcpp.vector cimport vector

from pbo.cuts.node cimport Node
from pbo.lp.combination cimport Combination
from pbo.core.row cimport PBRow


cdef class Aggregation:
    # The sum of multiplier * (row - its slack): an equation, so a multiplier may have any sign.
    cdef Node node
    cdef Combination base
    cdef list used  # (row, multiplier)

    cdef int clear(self) except -1
    cdef int add(self, PBRow row, object multiplier) except -1
    cdef PBRow cut(self, object divisor, bint mixed, int flipped)


cdef inline bint is_complemented(Node node, int var, int flipped) noexcept:
    """Rounding takes each variable from its nearer bound, but `flipped` from the other."""
    return (node.point[var] > 0.5) != (var == flipped)

cdef class Aggregation:
    # The sum of multiplier * (row - its slack): an equation, so a multiplier may have any sign.
    cdef Node node
    cdef Combination base
    cdef list used  # (row, multiplier)
    cdef vector[int8_t] flipped  # by variable; all zero between cuts
    cdef vector[int] flips  # the same, as a list

    cdef int clear(self) except -1
    cdef int add(self, PBRow row, object multiplier) except -1
    cdef PBRow cut(self, object divisor, bint mixed)
    cdef PBRow flipped_cut(self, object divisor, vector[int]& variables)


cdef inline bint is_complemented(Node node, int var, bint flipped) noexcept:
    """Rounding takes each variable from its nearer bound, but a flipped one from the other."""
    return (2 * node.point[var] > node.root.low[var] + node.root.high[var]) != flipped


cdef inline double start_of(Node node, int var) noexcept:
    """That nearer bound."""
    return node.root.high[var] if is_complemented(node, var, False) else node.root.low[var]

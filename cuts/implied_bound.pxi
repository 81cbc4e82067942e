"""Implied bound cuts: if `y` makes `x <= b`, and `x <= u` anyway, then `x <= u - (u - b) y`."""

cdef double MIN_BOUND_VIOLATION = 1e-4  # as a share of what the literal takes off the range


def implied_bound_cuts(Node node):
    cdef ConflictGraph graph = node.graph
    cdef ImpliedBound implied
    cdef dict deepest = {}  # by variable and direction
    cdef size_t k
    cdef double height, step, violation
    node.work += 3 * graph.implied_bounds.size()
    for k in range(graph.implied_bounds.size()):
        implied = graph.implied_bounds[k]
        if is_fixed(node.root, implied.lit >> 1):
            continue
        if implied.is_upper:
            step = node.root.high[implied.var] - implied.bound
            height = node.root.high[implied.var] - node.point[implied.var]
        else:
            step = implied.bound - node.root.low[implied.var]
            height = node.point[implied.var] - node.root.low[implied.var]
        violation = step * truth(node, implied.lit) - height
        if 0 < step <= width(node.root, implied.var) and violation > MIN_BOUND_VIOLATION * step:
            key = (implied.var, implied.is_upper)
            if key not in deepest or violation > deepest[key][0]:
                deepest[key] = violation, _bound_cut(node, graph, k)
                node.work += 100
    return [cut for _, cut in deepest.values()]


cdef PBRow _bound_cut(Node node, ConflictGraph graph, size_t k):
    cdef ImpliedBound implied = graph.implied_bounds[k]
    cdef PBRow cut = PBRow.__new__(PBRow)
    sign = -1 if implied.is_upper else 1
    anyway = node.root.high[implied.var] if implied.is_upper else node.root.low[implied.var]
    cut.push(implied.var, sign)
    rhs = push_literal[object](cut, implied.lit, sign * (anyway - implied.bound), sign * anyway)
    cut.seal(rhs, False)
    return cut if node.space is None else node.space.derive(cut, None, [(graph.bound_steps[k], 1)])

"""Flow cover cuts, in their MIR form (Marchand and Wolsey; Louveaux and Wolsey).

A row is read as one node of a network, and each variable bound as an arc's capacity, which a
binary variable opens. The cover is a set of arcs whose capacities pass what the node can take by
a small excess. Its arcs are measured from open and full, and the others from closed.
"""

cdef int MAX_CAPACITIES = 6


def flow_cover_cuts(Node node):
    cdef Aggregation aggregation = Aggregation(node)
    cdef Substituted floats = Substituted(node)
    cdef vector[int] arcs
    cdef list cuts = []
    cdef LpRow row
    cdef long long budget = node.work + 10_000 * node.limit
    for row in node.relaxation.rows if floats.bounding else ():
        if row.family is not None or is_bound(node, row):
            continue
        if row.excess(&node.point[0]) < MAX_SLACK and _find_arcs(floats, row, arcs):
            aggregation.clear()
            aggregation.add(row, 1)
            for sign in [1, -1] if row.equal else [1]:
                floats.load(aggregation, sign, &arcs)
                cut = _cover_cut(floats)
                if cut is not None:
                    cuts.append(cut)
        if node.work > budget:
            break
    return cuts


cdef bint _find_arcs(Substituted floats, PBRow row, vector[int]& arcs) except -1:
    """Lists the variables that fill more than half of a variable capacity, by their sides.
    Returns whether any capacity is partly open."""
    cdef Node node = floats.node
    cdef VariableBound bound
    cdef PBRow bounding
    cdef bint partly = False
    cdef int var, switch
    arcs.clear()
    node.work += row.cols.size()
    for var in row.cols:
        bound = floats.nearest[2 * var]
        if bound.row >= 0 and node.point[var] - node.root.low[var] >= bound.distance:
            bounding = floats.bounding[bound.row]
            switch = bounding.cols[bounding.cols.size() - 1 - bound.place]
            partly |= is_binary(node.root, switch) and 1e-5 < node.point[switch] < 1 - 1e-5
            arcs.push_back(2 * var)
    return partly


cdef PBRow _cover_cut(Substituted floats):
    """With each term measured from a bound, the right side is the cover's excess."""
    cdef Node node = floats.node
    cdef vector[pair[double, int]] ranked
    cdef pair[double, int] entry
    cdef vector[int] flipped
    cdef double coef, depth, best = 1e-4
    cdef int k, var, source = -1, tried = 0
    for k in range(<int>floats.terms.size()):
        coef = floats.terms[k].coef
        var = floats.terms[k].var
        # The dependency rules take a variable of the node as measured from its value.
        if coef and is_binary(node.root, var) and not node.is_local(var):
            ranked.push_back(pair[double, int]((1 - 2 * floats.terms[k].value) / fabs(coef), k))
    sort(ranked.begin(), ranked.end())
    node.work += 10 * ranked.size()
    # The greedy rule for the knapsack problem: most capacity for the least distance first.
    for entry in ranked:
        if floats.rhs <= 0 and floats.terms[entry.second].coef < 0:
            floats.flip(entry.second)
            flipped.push_back(entry.second)
    for entry in ranked:
        k = entry.second
        if 0 < floats.terms[k].coef < floats.rhs and 1e-5 < floats.terms[k].value < 0.5:
            floats.flip(k)
            flipped.push_back(k)
    for entry in ranked:
        coef = fabs(floats.terms[entry.second].coef)
        if coef > floats.rhs > 0 and tried < MAX_CAPACITIES:
            tried += 1
            depth = floats.efficacy(coef)
            if depth > best:
                best, source = depth, entry.second
    if source < 0:
        return None
    for k in range(<int>flipped.size()):
        flipped[k] = floats.terms[flipped[k]].var
    return floats.cut(floats.terms[source].var, 1, flipped)

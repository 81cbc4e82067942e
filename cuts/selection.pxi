"""Chooses the cuts that enter the LP: deep, sparse, and not parallel to each other."""

cdef double MIN_EFFICACY = 1e-4
cdef double MAX_PARALLELISM = 0.85
# Past the first few, a cut needs this share of the merit of the fourth: weak ones cost pivots.
cdef double LEAST_MERIT_SHARE = 0.2
cdef int FEW = 10
cdef double PREFERENCE = 100


cdef double efficacy(PBRow cut, const double* point) except? -1:
    """The distance by which it cuts the point off."""
    cdef LpRow row = cut if type(cut) is LpRow else LpRow(cut)
    row.approximate()
    return -row.excess(point) / length(row)


cdef inline void count_term(Shape* shape, Node node, int var, double coef) noexcept:
    cdef double room = node.root.high[var] - node.point[var]
    shape.terms += 1
    if (room if coef > 0 else node.point[var] - node.root.low[var]) > 1e-6:
        shape.helping += 1
        shape.squares += (coef * node.units[var]) ** 2


cdef inline double merit(double violation, Shape shape) noexcept:
    """The depth among the variables that can move to meet the cut, the fewer the better. Dense rows
    also slow every later solve, and every later cut."""
    cdef double density = sqrt(1 + shape.terms / 200.0)
    return violation / sqrt((shape.squares + 1e-30) * max(1, shape.helping) * density)


cdef vector[pair[double, int]] _ranked(list candidates, Node node) except *:
    cdef vector[pair[double, int]] ranked
    cdef LpRow row
    cdef Shape shape
    cdef double score
    cdef int i
    cdef size_t k
    for i in range(len(candidates)):
        row = candidates[i]
        if efficacy(row, &node.point[0]) > MIN_EFFICACY:
            shape = Shape(0, 0, 0)
            for k in range(row.cols.size()):
                count_term(&shape, node, row.cols[k], row.weights[k])
            score = merit(-row.excess(&node.point[0]), shape) / (1 + row.bits / 32.0)
            if row.is_preferred:
                score *= PREFERENCE
            ranked.push_back(pair[double, int](-score, i))
    sort(ranked.begin(), ranked.end())
    return ranked


def select(list candidates, Node node, long long nonzeros):
    """Up to the node's limit of violated rows, of about `nonzeros` terms in all, best first."""
    cdef pair[double, int] entry
    cdef LpRow row, other
    cdef list chosen = []
    cdef vector[double] direction = vector[double](node.root.size), lengths
    cdef double size, product, least_merit = 0
    cdef int i, var
    cdef size_t k
    for entry in _ranked(candidates, node):
        if len(chosen) == node.limit or nonzeros <= 0:
            break
        if len(chosen) < 4:
            least_merit = LEAST_MERIT_SHARE * -entry.first
            if (<LpRow>candidates[entry.second]).is_preferred:
                least_merit /= PREFERENCE
        elif len(chosen) > FEW and -entry.first < least_merit:
            break
        row, size = candidates[entry.second], 1e-30
        for k in range(row.cols.size()):
            var = row.cols[k]
            direction[var] = row.weights[k] * node.units[var] ** 2
            size += row.weights[k] * direction[var]
        size = sqrt(size)
        for i in range(len(chosen)):
            other = chosen[i]
            product = 0
            for k in range(other.cols.size()):
                product += other.weights[k] * direction[other.cols[k]]
            if product > MAX_PARALLELISM * lengths[i] * size:
                break
        else:
            chosen.append(row)
            lengths.push_back(size)
            nonzeros -= row.cols.size()
        for var in row.cols:
            direction[var] = 0
    return chosen

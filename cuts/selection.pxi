"""Chooses the cuts that enter the LP: deep, sparse, and not parallel to each other."""

cdef double MIN_EFFICACY = 1e-4
cdef double MAX_PARALLELISM = 0.8


cdef double efficacy(PBRow cut, const double* point) except? -1:
    """The distance by which it cuts the point off."""
    cdef LpRow row = cut if type(cut) is LpRow else LpRow(cut)
    row.approximate()
    return -row.excess(point) / length(row)


def select(list candidates, const double[::1] point, int limit, long long nonzeros):
    """Up to `limit` violated rows, of about `nonzeros` terms in all, best first."""
    cdef vector[pair[double, int]] ranked
    cdef pair[double, int] entry
    cdef LpRow row, other
    cdef double depth, product
    cdef int i, var
    cdef size_t k
    for i in range(len(candidates)):
        row = candidates[i]
        depth = efficacy(row, &point[0])
        if depth > MIN_EFFICACY:
            # Dense rows and fine coefficients slow every later solve, and every later cut.
            depth /= sqrt(sqrt(1 + row.cols.size() / 200.0)) * (1 + row.bits / 32.0)
            ranked.push_back(pair[double, int](-depth, i))
    sort(ranked.begin(), ranked.end())

    cdef list chosen = []
    cdef vector[double] direction = vector[double](point.shape[0]), lengths
    for entry in ranked:
        if len(chosen) == limit or nonzeros <= 0:
            break
        row = candidates[entry.second]
        depth = length(row)
        for k in range(row.cols.size()):
            direction[row.cols[k]] = row.weights[k] / depth
        for i in range(len(chosen)):
            other = chosen[i]
            product = 0
            for k in range(other.cols.size()):
                product += other.weights[k] * direction[other.cols[k]]
            if product > MAX_PARALLELISM * lengths[i]:
                break
        else:
            chosen.append(row)
            lengths.push_back(depth)
            nonzeros -= row.cols.size()
        for var in row.cols:
            direction[var] = 0
    return chosen

"""Grows at-most-one rows to maximal cliques, and drops those that the grown ones contain."""


def merge_cliques(program, int64_t budget, space=None):
    """Returns rows with the same solutions, and the work done."""
    cdef ConflictGraph graph = ConflictGraph(program.num_vars)
    cdef ConflictGraph kept = ConflictGraph(program.num_vars)
    cdef vector[int] clique
    cdef list rows = []
    cdef PBRow row
    cdef size_t size
    graph.add_rows(program.rows, program.domain)
    candidates, proof = [], None if space is None else CliqueProof(space, graph)
    for row in paced(program.rows):
        is_clique = _as_clique(row, clique) and row.is_binary_in(program.domain)
        (candidates if is_clique else rows).append(row)
    # Among rows of one length the order is as good as random, so the budget reaches all regions.
    keys = [(row.fingerprint() >> 32) - (len(row) << 32) for row in paced(candidates)]
    for row in paced([candidates[i] for i in np.argsort(keys, kind="stable").tolist()]):
        _as_clique(row, clique)
        if kept.work > budget:
            rows.append(row)
            continue
        if _is_inside(kept, clique):
            continue
        size = clique.size()
        if graph.work < budget:
            graph.extend(clique, NULL, budget // 50)
        if clique.size() > 2:
            kept.add_clique(clique, None)
        if clique.size() > size:
            row = clique_row(clique)
            if space is not None:
                proof.prove(row, clique)
        rows.append(row)
    return rows, graph.work + kept.work + 30 * program.nonzeros


cdef bint _as_clique(PBRow row, vector[int]& clique) except -1:
    """Whether the row says just that at most one of some literals is true; then lists them."""
    cdef int64_t slack = -1
    cdef size_t k
    if row.bits != 1 or row.equal or row.big is not None or row.cols.size() < 2:
        return False
    clique.clear()
    for k in range(row.cols.size()):
        clique.push_back(2 * row.cols[k] + (row.coefs[k] > 0))
        slack += row.coefs[k] > 0
    return slack == row.rhs


cdef bint _is_inside(ConflictGraph graph, vector[int]& clique) noexcept:
    """Whether one stored clique has all of these literals."""
    cdef int lit, index
    cdef bint survives = False
    # A clique's stamp rises with each literal that it has, as long as it had all before.
    graph.stamp += 1
    for lit in clique:
        survives = False
        graph.work += graph.cliques_of[lit].size()
        for index in graph.cliques_of[lit]:
            if lit == clique[0] or graph.clique_stamps[index] == graph.stamp:
                graph.clique_stamps[index] = graph.stamp + 1
                survives = True
        graph.stamp += 1
        if not survives:
            break
    return survives

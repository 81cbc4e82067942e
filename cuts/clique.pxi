"""Clique cuts: heavy cliques among the fractional literals, extended to maximal ones.

Below the root, rows give further edges that hold only under the trail. A clique that needs
such an edge depends on the false literals of the edge's row.
"""

cdef size_t MAX_VERTICES = 4000
cdef double MIN_WEIGHT = 1.01
cdef int BRANCHES = 60  # of the search from one vertex


cdef class Support:
    """The graph on the fractional literals, heaviest first, as a matrix of bits."""

    cdef vector[int] lits, vertex_of
    cdef vector[double] weights
    cdef int words
    cdef vector[uint64_t] edges, lasting  # all, and those that hold everywhere

    # The search for one clique.
    cdef vector[uint64_t] candidates  # a set for each depth
    cdef vector[int] clique, best
    cdef double best_weight
    cdef int branches
    cdef long long work


def clique_cuts(Node node):
    cdef ConflictGraph graph = node.graph, local = None
    cdef Support support = _support(node)
    cdef int vertex, lit, size = support.lits.size()
    if size < 2:
        return []
    cdef long long work = graph.work
    _connect(support, graph)
    support.lasting = support.edges
    if node.path:
        local = _local_graph(node)
        _connect(support, local)

    cdef bint barred
    cdef vector[double] priority = vector[double](2 * node.point.shape[0])
    for lit in range(<int>priority.size()):
        # A literal that the trail makes true would be a dependency of its own.
        barred = is_fixed(node.root, lit >> 1) or is_false(node.domain, lit ^ 1)
        priority[lit] = -1 if barred else truth(node, lit)
    cdef vector[int] covered = vector[int](size), clique
    cdef list cuts = []
    cdef set seen = set()
    for vertex in range(size):
        if len(cuts) >= 2 * node.limit or support.work + graph.work - work > 60_000 * node.limit:
            break
        if covered[vertex] >= 2 or not _heaviest_with(support, vertex):
            continue
        sort(support.best.begin(), support.best.end())
        key = tuple(support.best)
        if key in seen:
            continue
        seen.add(key)
        clique.clear()
        for lit in support.best:
            covered[lit] += 1
            clique.push_back(support.lits[lit])
        needed = _local_cliques(support, local) if node.path else []
        graph.extend(clique, priority.data(), 100_000)
        cut = _clique_cut(node, clique, local, needed)
        if cut is not None:
            cuts.append(cut)
    node.work += support.work + graph.work - work
    return cuts


cdef Support _support(Node node):
    cdef Support support = Support()
    cdef ConflictGraph graph = node.graph
    cdef vector[pair[double, int]] ranked
    cdef int lit
    cdef size_t k
    for lit in range(2 * node.point.shape[0]):
        if not is_fractional(node.point[lit >> 1]) or not is_binary(node.root, lit >> 1):
            continue
        if node.path or graph.cliques_of[lit].size():
            ranked.push_back(pair[double, int](-truth(node, lit), lit))
    sort(ranked.begin(), ranked.end())
    support.vertex_of.resize(2 * node.point.shape[0], -1)
    for k in range(min(ranked.size(), MAX_VERTICES)):
        support.vertex_of[ranked[k].second] = k
        support.lits.push_back(ranked[k].second)
        support.weights.push_back(-ranked[k].first)
    support.words = words_for(support.lits.size())
    support.edges.resize(support.lits.size() * support.words)
    support.candidates.resize((support.lits.size() + 1) * support.words)
    return support


cdef int _connect(Support support, ConflictGraph graph) except -1:
    cdef vector[int] vertices
    cdef vector[char] done = vector[char](len(graph))
    cdef int lit, clique, k, a, b
    for lit in support.lits:
        for clique in graph.cliques_of[lit]:
            if done[clique]:
                continue
            done[clique] = True
            vertices.clear()
            for k in range(graph.starts[clique], graph.starts[clique + 1]):
                if support.vertex_of[graph.members[k]] >= 0:
                    vertices.push_back(support.vertex_of[graph.members[k]])
            support.work += graph.starts[clique + 1] - graph.starts[clique]
            support.work += vertices.size() * vertices.size()
            for a in vertices:
                for b in vertices:
                    if a != b:
                        insert(&support.edges[a * support.words], b)
    return 0


cdef ConflictGraph _local_graph(Node node):
    """The cliques of the model's rows that have a variable fixed below the root."""
    cdef ConflictGraph local = ConflictGraph(node.point.shape[0])
    cdef PBRow row, half
    cdef int var, fractional
    cdef bint touched
    for row in node.rows:
        touched = fractional = 0
        for var in row.cols:
            touched |= node.is_local(var)
            fractional += is_fractional(node.point[var])
        node.work += row.cols.size()
        if touched and fractional >= 2:
            for half in row.halves():
                local.add_row(half, node.domain)
    node.work += local.work
    return local


cdef bint _heaviest_with(Support support, int vertex) except -1:
    """Looks for a violated clique with that vertex, by a truncated branch and bound."""
    cdef int w
    for w in range(support.words):
        support.candidates[w] = support.edges[vertex * support.words + w]
    support.clique.assign(1, vertex)
    support.best.clear()
    support.best_weight = MIN_WEIGHT
    support.branches = BRANCHES
    _branch(support, support.weights[vertex])
    return not support.best.empty()


cdef int _branch(Support support, double weight) except -1:
    cdef int w, v, vertex, words = support.words
    cdef uint64_t* candidates = &support.candidates[(support.clique.size() - 1) * words]
    cdef uint64_t word
    cdef double reach = weight
    for w in range(words):
        word = candidates[w]
        while word:
            reach += support.weights[64 * w + lowest_bit(word)]
            word &= word - 1
            support.work += 1
    support.work += 2 * words
    if reach == weight and weight > support.best_weight:
        support.best = support.clique
        support.best_weight = weight + 1e-6
    for w in range(words):
        while candidates[w] and reach > support.best_weight:
            vertex = 64 * w + lowest_bit(candidates[w])
            flip(candidates, vertex)
            for v in range(words):
                candidates[words + v] = candidates[v] & support.edges[vertex * words + v]
            support.clique.push_back(vertex)
            _branch(support, weight + support.weights[vertex])
            support.clique.pop_back()
            reach -= support.weights[vertex]
            support.branches -= 1
            if support.branches <= 0:
                return 0
    return 0


cdef list _local_cliques(Support support, ConflictGraph local):
    """Local cliques that give every edge of the best clique that does not hold everywhere."""
    cdef list needed = []
    cdef int a, b
    for a in support.best:
        for b in support.best:
            if a < b and not test(&support.lasting[a * support.words], b):
                shared = set(local.cliques_of[support.lits[a]]).intersection(
                    local.cliques_of[support.lits[b]]
                )
                if shared.isdisjoint(needed):
                    needed.append(min(shared))
    return needed


cdef PBRow _clique_cut(Node node, vector[int]& clique, ConflictGraph local, list needed):
    cdef PBRow cut = clique_row(clique)
    cdef list parts = []
    if needed:
        cut = _lifted(node, cut, set(clique), local, needed, parts)
    if node.space is not None:
        node.cliques.prove(cut, clique, parts)
    if not needed and node.rule != "decisions":
        return cut
    used = [(part.row, 1) for part in parts]
    return node.globalise(cut, used, partial(_prove_clique, node, cut))


def _prove_clique(Node node, PBRow lifted, PBRow cut, _domain):
    if cut is not lifted:
        node.space.derive(cut, None, [(lifted.step, 1)])
    return True


cdef PBRow _lifted(Node node, PBRow cut, set members, ConflictGraph local, list needed, list parts):
    """If a false literal of a row turns true, that row's t members may be true together: the
    literal pays for t - 1 of them. Lists the local cliques in `parts`."""
    cdef vector[int] dependencies
    cdef int lit
    cdef int64_t share
    node.scratch.clear()
    node.scratch.add(cut, 1)
    for index in needed:
        inside = [lit for lit in local.clique(index) if lit in members]
        share = len(inside) - 1
        dependencies.clear()
        node.false_literals(local.sources[index], 1, dependencies)
        parts.append(LocalClique(inside, local.sources[index], dependencies))
        node.scratch.reserve(share * dependencies.size())
        for lit in dependencies:
            add_term[int64_t](node.scratch, lit >> 1, -share if lit & 1 else share)
            if lit & 1:
                node.scratch.big_rhs -= share
    return node.scratch.as_row()

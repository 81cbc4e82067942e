"""Light cycles of odd parity, as shortest paths in a graph's double cover."""


ctypedef pair[double, int] Reached

cdef double HOP = 1e-4  # so that of two cycles as light, the shorter is found
cdef double MAX_WEIGHT = 0.9

cdef struct Arc:
    int head  # 2 * node, and 1 more where the edge is odd
    int edge
    double weight


def odd_cycles(list edges, int num_nodes, int limit, int64_t budget):
    """Returns up to `limit` closed walks that weigh less than 1, and the work done.

    An edge is (node, node, is odd, weight). No walk starts on an earlier one.
    """
    cdef vector[vector[Arc]] arcs = vector[vector[Arc]](num_nodes)
    cdef vector[double] distance = vector[double](2 * num_nodes, MAX_WEIGHT)
    cdef vector[Arc] arrival = vector[Arc](2 * num_nodes)
    cdef vector[char] used = vector[char](num_nodes)
    cdef vector[int] touched
    cdef priority_queue[Reached] heap, empty
    cdef Reached top
    cdef Arc arc
    cdef int edge, a, b, odd, start, state
    cdef double weight
    cdef int64_t work = 20 * len(edges)
    cdef list walks = []
    for edge, (a, b, odd, weight) in enumerate(edges):
        arcs[a].push_back(Arc(2 * b + odd, edge, weight + HOP))
        arcs[b].push_back(Arc(2 * a + odd, edge, weight + HOP))
    for start in range(num_nodes):
        if work > budget or len(walks) == limit:
            break
        if used[start] or arcs[start].size() < 2:
            continue
        for state in touched:
            distance[state] = MAX_WEIGHT
        touched.assign(1, 2 * start)
        distance[2 * start], heap = 0, empty
        heap.push(Reached(0, 2 * start))
        while not heap.empty() and heap.top().second != 2 * start + 1:
            top = heap.top()
            heap.pop()
            if -top.first > distance[top.second]:
                continue
            work += 5 + arcs[top.second >> 1].size()
            for arc in arcs[top.second >> 1]:
                state, weight = arc.head ^ (top.second & 1), arc.weight - top.first
                if weight < distance[state]:
                    distance[state], arrival[state] = weight, Arc(top.second, arc.edge, 0)
                    touched.push_back(state)
                    heap.push(Reached(-weight, state))
        if heap.empty():
            # All that lies within no weight of the start would fail in the same way.
            for state in touched:
                used[state >> 1] |= distance[state] < MAX_WEIGHT / 10
            continue
        walks.append([])
        state = 2 * start + 1
        while state != 2 * start:
            walks[len(walks) - 1].append(arrival[state].edge)
            used[state >> 1], state = True, arrival[state].head
    return walks, work

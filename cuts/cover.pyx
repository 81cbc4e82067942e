"""Knapsack cover cuts, lifted exactly, one variable at a time (Gu, Nemhauser and Savelsbergh)."""

from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from pbo.cuts.node cimport Node, is_fractional, truth
from pbo.cuts.selection cimport efficacy
from pbo.row cimport Row, bit_length, magnitude

cdef int64_t HEAVY = (<int64_t>1) << 62  # more than any set of items weighs
cdef size_t MAX_TABLE = 4000

# A row is read as a knapsack: its items are the negations of its literals.
cdef struct Item:
    int64_t weight
    double value
    double rank
    int lit
    int64_t coef  # in the cut


cdef inline bint _by_rank(const Item& a, const Item& b) noexcept nogil:
    return a.rank < b.rank or (a.rank == b.rank and a.lit < b.lit)


def separate(Node node):
    cdef list cuts = []
    cdef Row row, half, cut
    cdef int var, order
    cdef long long budget = node.work + 20_000 * node.limit
    for row in node.relaxation.rows:
        if row.bits <= 1 or row.family is not None or row.excess(&node.point[0]) > 1:
            continue
        for var in row.cols:
            if is_fractional(node, var):
                break
        else:
            continue
        for half in row.halves():
            if half.big is not None:
                node.scratch.clear()
                node.scratch.add(half, 1)
                half = node.scratch.to_row(58 - bit_length(len(half)), NULL, &node.point[0])
            if half.big is not None:
                continue  # only its right side is: it always holds, or never
            for order in range(3):
                cut = _lifted_cover(node, half, order)
                if cut is not None and efficacy(cut, &node.point[0]) > 0:
                    cut = node.globalise(cut, [(half, 1)])
                    if cut is not None:
                        cuts.append(cut)
        if node.work > budget:
            break
    return cuts


cdef Row _lifted_cover(Node node, Row row, int order):
    cdef vector[Item] ones, fractional, zeros, cover, rest
    cdef Item item
    cdef int64_t capacity = -row.rhs, weight = 0
    cdef size_t k
    node.work += 50 + 10 * row.cols.size()
    for k in range(row.cols.size()):
        item.lit = 2 * row.cols[k] + (row.coefs[k] > 0)
        item.weight = magnitude[int64_t](row.coefs[k])
        item.value = truth(node, item.lit)
        item.coef = 0
        capacity += max(row.coefs[k], 0)
        # Variables that the node has fixed are lifted last, so its own cut does not need them.
        item.rank = 1e30 if node.values[row.cols[k]] >= 0 else -<double>item.weight
        if is_fractional(node, row.cols[k]):
            item.rank = (
                -item.value if order == 0
                else (1 - item.value) / item.weight if order == 1
                else -item.value * item.weight
            )
            fractional.push_back(item)
        elif item.value > 0.5:
            ones.push_back(item)
        else:
            zeros.push_back(item)
    for item in ones:
        capacity -= item.weight
    if capacity < 0:
        return None

    # A minimal cover of what the items at 1 leave.
    sort(fractional.begin(), fractional.end(), _by_rank)
    for item in fractional:
        if weight <= capacity:
            weight += item.weight
            cover.push_back(item)
        else:
            rest.push_back(item)
    if weight <= capacity:
        return None
    fractional.clear()
    while not cover.empty():
        item = cover.back()
        cover.pop_back()
        if weight - item.weight > capacity:
            weight -= item.weight
            rest.push_back(item)
        else:
            item.coef = 1
            fractional.push_back(item)
    sort(rest.begin(), rest.end(), _by_rank)
    sort(ones.begin(), ones.end(), _by_rank)
    sort(zeros.begin(), zeros.end(), _by_rank)
    return _lift(node, fractional, rest, ones, zeros, capacity)


cdef Row _lift(
    Node node, vector[Item]& cover, vector[Item]& fractional, vector[Item]& ones,
    vector[Item]& zeros, int64_t capacity,
):
    """Lifts the fractional items up, those at 1 down, then those at 0 up."""
    # lightest[p] is the least weight of items so far whose coefficients sum to p or more.
    cdef vector[int64_t] lightest = vector[int64_t](1)
    cdef vector[Item] items = cover, deferred, heavy
    cdef int64_t bound = cover.size() - 1
    cdef Item item
    cdef size_t k
    for item in cover:
        _include(node, lightest, item, HEAVY)
    for item in fractional:
        if item.weight > capacity:
            heavy.push_back(item)
        else:
            item.coef = bound - _most(lightest, capacity - item.weight)
            _include(node, lightest, item, HEAVY)
            items.push_back(item)
    for item in ones:
        if item.rank > 0:
            deferred.push_back(item)
            continue
        if lightest.size() > MAX_TABLE:
            return None
        capacity += item.weight
        item.coef = _most(lightest, capacity) - bound
        bound += item.coef
        _include(node, lightest, item, HEAVY)
        items.push_back(item)
    heavy.insert(heavy.end(), zeros.begin(), zeros.end())
    for k in range(2):
        # First the node's free items, then its fixed ones: those at 1, then those at 0.
        for item in heavy:
            if (node.values[item.lit >> 1] >= 0) == k:
                if lightest.size() > MAX_TABLE:
                    return None
                item.coef = bound
                if item.weight <= capacity:
                    item.coef -= _most(lightest, capacity - item.weight)
                _include(node, lightest, item, HEAVY if k == 0 and deferred.size() else bound)
                items.push_back(item)
        if k == 0:
            for item in deferred:
                if lightest.size() > MAX_TABLE:
                    return None
                capacity += item.weight
                item.coef = _most(lightest, capacity) - bound
                bound += item.coef
                _include(node, lightest, item, HEAVY)
                items.push_back(item)

    cdef Row cut = Row.__new__(Row)
    for item in items:
        if item.coef:
            cut.cols.push_back(item.lit >> 1)
            cut.coefs.push_back(item.coef * (2 * (item.lit & 1) - 1))
            if item.lit & 1:
                bound -= item.coef
    return cut.seal(-bound, False)


cdef inline int64_t _most(vector[int64_t]& lightest, int64_t capacity) noexcept:
    """The largest sum of coefficients that fits."""
    cdef int64_t low = 0, high = lightest.size() - 1, middle
    while low < high:
        middle = (low + high + 1) >> 1
        if lightest[middle] <= capacity:
            low = middle
        else:
            high = middle - 1
    return low


cdef int _include(Node node, vector[int64_t]& lightest, Item item, int64_t cap) except -1:
    """Adds an item to the table, of which sums past `cap` will not be asked for again."""
    cdef int64_t profit, weight, top = min(<int64_t>lightest.size() - 1 + item.coef, cap)
    if item.coef:
        lightest.resize(top + 1, HEAVY)
        for profit in range(top, 0, -1):
            weight = lightest[max(0, profit - item.coef)] + item.weight
            lightest[profit] = min(lightest[profit], weight)
        node.work += top >> 1
    return 0

"""Knapsack cover cuts, lifted exactly, one variable at a time (Gu, Nemhauser and Savelsbergh)."""

cdef int64_t HEAVY = (<int64_t>1) << 62  # more than any set of items weighs
cdef int64_t MAX_TABLE = 4000

# A row is read as a knapsack: its items are the negations of its literals.
cdef struct Item:
    int64_t weight
    double value
    double rank
    int lit
    int64_t coef  # in the cut


cdef inline bint _by_rank(const Item& a, const Item& b) noexcept nogil:
    return a.rank < b.rank or (a.rank == b.rank and a.lit < b.lit)


def cover_cuts(Node node):
    cdef list cuts = []
    cdef LpRow row
    cdef PBRow half, cut
    cdef int var, order
    cdef long long budget = node.work + 20_000 * node.limit
    for row in node.relaxation.rows:
        if row.bits <= 1 or row.family is not None or row.excess(&node.point[0]) > 1:
            continue
        for var in row.cols:
            if is_fractional(node.point[var]) and is_binary(node.root, var):
                break
        else:
            continue
        for whole in row.halves():
            half = _binary_part(node, whole)
            if half is None:
                continue
            if half.big is not None:
                node.scratch.clear()
                node.scratch.add(half, 1)
                cut = node.scratch.to_row(58 - bit_length(len(half)), None, &node.point[0])
                half = _implied_by(node, cut, half, node.scratch.divisor)
            if half.big is not None:
                continue  # only its right side is: it always holds, or never
            for order in range(3):
                cut = _lifted_cover(node, half, order)
                if cut is not None and efficacy(cut, &node.point[0]) > 0:
                    cut = node.globalise(cut, [(whole, 1)], partial(_prove_cover, node, half))
                    if cut is not None:
                        cuts.append(cut)
        if node.work > budget:
            break
    return cuts


def _prove_cover(Node node, PBRow row, PBRow cut, _domain):
    return cut.big is None and prove_cover(node.space, row, cut)


cdef PBRow _implied_by(Node node, PBRow row, PBRow source, divisor):
    if node.space is not None:
        node.space.derive(row, None, [(node.space.step(source), 1)], divisor)
    return row


cdef PBRow _binary_part(Node node, PBRow row):
    """The row with each integer variable at its most helpful. None if that says nothing."""
    if row.is_binary_in(node.root):
        # To a proof, an integer that the root has fixed at 0 or 1 is no literal.
        return row if node.space is None else node.space.simplified(row, node.root)
    cdef PBRow part = PBRow.__new__(PBRow)
    cdef int var
    rhs = row.rhs
    node.work += 10 * row.cols.size()
    for var, coef in zip(row.variables, row.coefficients):
        if is_binary(node.root, var):
            part.push(var, coef)
        else:
            rhs -= coef * (node.root.high[var] if coef > 0 else node.root.low[var])
    return simplified(node.space, _implied_by(node, part.seal(rhs, False), row, 1), node.root)


cdef PBRow _lifted_cover(Node node, PBRow row, int order):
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
        item.rank = -<double>item.weight
        if is_fractional(node.point[row.cols[k]]):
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


cdef PBRow _lift(
    Node node, vector[Item]& cover, vector[Item]& fractional, vector[Item]& ones,
    vector[Item]& zeros, int64_t capacity,
):
    """Lifts the fractional items up, those at 1 down and those at 0 up; the node's fixed ones
    last, so that the cut for the node itself does not depend on them."""
    cdef Lifting lifting = Lifting(capacity, cover.size() - 1, ones.size())
    cdef vector[Item] waiting
    cdef Item item
    cdef int fixed
    for item in cover:
        lifting.take(item)
    for item in fractional:
        if item.weight > capacity:
            waiting.push_back(item)
        else:
            lifting.up(item)
    waiting.insert(waiting.end(), zeros.begin(), zeros.end())
    for fixed in range(2):
        for item in ones:
            if is_fixed(node.domain, item.lit >> 1) == fixed:
                lifting.down(item)
        for item in waiting:
            if is_fixed(node.domain, item.lit >> 1) == fixed:
                lifting.up(item)
    node.work += lifting.work
    return lifting.row()


@cython.final
cdef class Lifting:
    """The coefficients of the items so far sum to at most `bound` in any packing of `capacity`."""

    cdef vector[Item] items
    # lightest[p] is the least weight of items so far whose coefficients sum to p or more.
    cdef vector[int64_t] lightest
    cdef int64_t capacity, bound, work
    cdef int ones  # still to be lifted down
    cdef bint too_large

    def __init__(self, int64_t capacity, int64_t bound, int ones):
        self.capacity, self.bound, self.ones = capacity, bound, ones
        self.lightest.push_back(0)

    cdef int up(self, Item item) except -1:
        item.coef = self.bound
        if item.weight <= self.capacity:
            item.coef -= self.most(self.capacity - item.weight)
        return self.take(item)

    cdef int down(self, Item item) except -1:
        self.capacity += item.weight
        item.coef = self.most(self.capacity) - self.bound
        self.bound += item.coef
        self.ones -= 1
        return self.take(item)

    cdef int64_t most(self, int64_t capacity) noexcept:
        """The largest sum of coefficients that fits."""
        cdef int64_t* table = self.lightest.data()
        return upper_bound(table, table + self.lightest.size(), capacity) - table - 1

    cdef int take(self, Item item) except -1:
        cdef int64_t profit, weight, top = <int64_t>self.lightest.size() - 1 + item.coef
        if not self.ones:
            top = min(top, self.bound)  # only lifting down asks for more
        self.too_large |= top > MAX_TABLE
        if self.too_large or not item.coef:
            return 0
        self.items.push_back(item)
        self.lightest.resize(top + 1, HEAVY)
        for profit in range(top, 0, -1):
            weight = self.lightest[max(0, profit - item.coef)] + item.weight
            self.lightest[profit] = min(self.lightest[profit], weight)
        self.work += top >> 1
        return 0

    cdef PBRow row(self):
        if self.too_large:
            return None
        cdef PBRow cut = PBRow.__new__(PBRow)
        cdef int64_t rhs = -self.bound
        cdef Item item
        for item in self.items:
            rhs = push_literal[int64_t](cut, item.lit, -item.coef, rhs)
        return cut.seal(rhs, False)

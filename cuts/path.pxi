"""Path inequalities (Van Roy and Wolsey), of which lot sizing's (l, S) inequalities are a case.

Rows are added one by one, each to cancel a variable that weakens the sum. With each variable
measured from a bound, the sums say `sum(a[i][k] * t[k]) >= b[i]`, for rising b. The cut says that
the last b is reached, where each t[k] counts in one of two ways: with its largest a[i][k]; or with
all the rises `b[i] - b[i - 1]` of the sums that it helps, and then a binary variable that must be
on for it may stand in. In the last sum that no variable of the second kind helps, those of the
first kind reach b[i], and the second kind pay for every later rise.
"""

cdef int MAX_PATH_ROWS = 24
cdef int PATH_PATIENCE = 4  # rows that may be added with no gain
cdef double MAX_PATH_SLACK = 1e-3  # of a row, in its float view
cdef double MIN_PATH_VIOLATION = 1e-3  # as a share of the right side

cdef struct Incidence:
    int row
    int64_t coef

# What the sums so far ask of one variable.
cdef struct Help:
    int64_t largest
    int64_t rises
    int side


@cython.final
cdef class Path:
    cdef Node node
    cdef list rows  # the tight ones
    cdef vector[vector[Incidence]] rows_of  # by deferred variable that is at no bound
    cdef vector[int] switch  # by side: the least true literal that it needs to leave 0, or -1
    cdef dict switch_rows  # by side
    cdef Combination total
    cdef vector[Incidence] used  # with their multipliers
    cdef vector[pair[int, int64_t]] sums  # those that count: their number of rows, and right side
    cdef vector[Help] helps, best
    cdef vector[int] place  # by side: in `helps`, or -1

    def __init__(self, Node node):
        cdef LpRow row
        cdef size_t k
        self.node, self.rows, self.total = node, [], Combination(node.root)
        self.switch_rows = {}
        self.rows_of.resize(node.root.size)
        self.switch.resize(2 * node.root.size, -1)
        self.place.resize(2 * node.root.size, -1)
        for row in node.relaxation.rows + node.relaxation.dormant:
            node.work += 3 + row.cols.size()
            if is_variable_bound(node, row):
                _note_switch(self, row)
            elif row.family is None and row.big is None and not row.is_binary_in(node.root):
                row.approximate()
                if row.excess(&node.point[0]) > MAX_PATH_SLACK:
                    continue
                for k in range(row.cols.size()):
                    if node.deferred[row.cols[k]] and is_inside(node, row.cols[k]):
                        self.rows_of[row.cols[k]].push_back(Incidence(len(self.rows), row.coefs[k]))
                self.rows.append(row)


def path_cuts(Node node):
    cdef Path path = Path(node)
    cdef list cuts = []
    cdef int k, count = len(path.rows), start
    cdef long long budget = node.work + 10_000 * node.limit
    for k in range(count):
        start = (k + node.round * 7919) % count
        for sign in [1, -1] if path.rows[start].equal else [1]:
            cut = _deepest_cut(path, start, sign)
            if cut is not None:
                cuts.append(cut)
        if node.work > budget:
            break
    return cuts


cdef inline int _side(Node node, int var) noexcept:
    """A binary variable is measured from its nearer bound, as is any that is at one."""
    if is_binary(node.root, var) or not is_inside(node, var):
        return 2 * var + is_complemented(node, var, False)
    return 2 * var


cdef inline double _height(Node node, int side) noexcept:
    if side & 1:
        return node.root.high[side >> 1] - node.point[side >> 1]
    return node.point[side >> 1] - node.root.low[side >> 1]


cdef int _note_switch(Path self, PBRow row) except -1:
    """Notes the literal, if any, without which the row keeps its deferred variable at a bound."""
    cdef Node node = self.node
    cdef int place = node.deferred[row.cols[1]], var = row.cols[place], other = row.cols[1 - place]
    cdef int side = 2 * var + (row.coefs[place] > 0), lit = 2 * other + (row.coefs[1 - place] < 0)
    if not is_binary(node.root, other) or is_fixed(node.root, other):
        return 0
    if not row.fits_word(node.root):
        return 0
    cdef int64_t slack = row.coefs[1 - place] * (lit & 1) - row.word_rhs
    slack += row.coefs[place] * (node.root.high[var] if side & 1 else node.root.low[var])
    if slack < (1 if is_real(node.root, var) else magnitude(row.coefs[place])):
        if self.switch[side] < 0 or truth(node, lit) < truth(node, self.switch[side]):
            self.switch[side], self.switch_rows[side] = lit, row
    return 0


cdef inline double _worth(Path self, Help help, int* side, int64_t* coef) noexcept:
    """The least that it can add to the cut's left side at the LP point, and by which term."""
    cdef int lit = self.switch[help.side]
    side[0], coef[0] = help.side, help.largest
    if not is_real(self.node.root, help.side >> 1):
        coef[0] = min(help.largest, help.rises)
    cdef double worth = coef[0] * _height(self.node, help.side)
    if lit >= 0 and help.rises * _height(self.node, lit) <= worth:
        side[0], coef[0] = lit, help.rises
        return help.rises * _height(self.node, lit)
    return worth


cdef PBRow _deepest_cut(Path self, int start, int sign):
    cdef Help help
    cdef int64_t coef, reached = 0, best_reached = 0
    cdef double violation, best = 0
    cdef int side, idle = 0
    self.total.clear()
    self.total.add(self.rows[start], sign)
    self.used.assign(1, Incidence(start, sign))
    self.sums.clear()
    while self.total.size_class() == WORD:
        reached = _take_sum(self, reached)
        violation = reached
        for help in self.helps:
            violation -= _worth(self, help, &side, &coef)
        idle += 1
        if violation > max(1.001 * best, MIN_PATH_VIOLATION * reached):
            self.best, best, best_reached, idle = self.helps, violation, reached, 0
        if idle > PATH_PATIENCE or self.used.size() == MAX_PATH_ROWS or not _extend(self):
            break
    for help in self.helps:
        self.place[help.side] = -1
    self.helps.clear()
    return _path_cut(self, best_reached) if best else None


cdef int64_t _take_sum(Path self, int64_t reached) except? -1:
    """Counts the present sum if its right side passes those before. Returns the highest."""
    cdef Node node = self.node
    cdef int64_t coef, rhs = <int64_t>self.total.word_rhs
    cdef int var, side
    cdef Help* help
    node.work += 30 + 6 * self.total.support.size()
    for var in self.total.support:
        coef = <int64_t>self.total.words[var]
        rhs -= coef * (node.root.high[var] if _side(node, var) & 1 else node.root.low[var])
    if rhs <= reached:
        return reached
    self.sums.push_back(pair[int, int64_t](self.used.size(), rhs))
    for var in self.total.support:
        side = _side(node, var)
        coef = <int64_t>self.total.words[var] * (1 - 2 * (side & 1))
        if coef > 0:
            if self.place[side] < 0:
                self.place[side] = self.helps.size()
                self.helps.push_back(Help(0, 0, side))
            help = &self.helps[self.place[side]]
            help.largest = max(help.largest, coef)
            help.rises += rhs - reached
    return rhs


cdef bint _extend(Path self) except -1:
    """Adds a row that cancels the variable whose leaving out costs the sum most."""
    cdef Incidence other, earlier, chosen = Incidence(-1, 0)
    cdef double loss, most = 0
    cdef int64_t coef
    cdef int var
    for var in self.total.support:
        coef = <int64_t>self.total.words[var]
        loss = -coef * _height(self.node, 2 * var)
        if loss <= most:
            continue
        for other in self.rows_of[var]:
            self.node.work += 5
            if coef % other.coef or (other.coef < 0 and not (<PBRow>self.rows[other.row]).equal):
                continue
            for earlier in self.used:
                if earlier.row == other.row:
                    break
            else:
                chosen, most = Incidence(other.row, -coef // other.coef), loss
                break
    if chosen.row >= 0:
        self.used.push_back(chosen)
        self.total.add(self.rows[chosen.row], chosen.coef)
    return chosen.row >= 0


cdef PBRow _path_cut(Path self, int64_t reached):
    cdef Node node = self.node
    cdef Combination cut = node.scratch
    cdef Help help
    cdef int64_t coef
    cdef int side
    cut.clear()
    cut.big_rhs = reached
    for help in self.best:
        _worth(self, help, &side, &coef)
        cut.reserve(coef)
        coef = -coef if side & 1 else coef
        add_term(cut, side >> 1, coef)
        cut.big_rhs += <object>coef * (node.root.high if side & 1 else node.root.low)[side >> 1]
    node.work += 200 + 30 * self.best.size()
    cdef PBRow row = cut.as_row()
    if node.space is not None:
        _prove_path(self, row, reached)
    # It rests on none of the node's values.
    return simplified(node.space, row, node.root)


cdef int _prove_path(Path self, PBRow cut, int64_t reached) except -1:
    cdef Help help
    cdef int64_t coef
    cdef int side
    cdef dict largest = {}, rising = {}
    for help in self.best:
        _worth(self, help, &side, &coef)
        if side != help.side:
            rising[help.side] = side, self.switch_rows[help.side]
        elif coef < help.largest:
            rising[side] = side, None
        else:
            largest[side] = coef
    rows = [(self.rows[each.row], each.coef) for each in self.used]
    sums = [entry for entry in self.sums if entry.second <= reached]
    PathProof(self.node.space, self.node.root, rows, sums, largest, rising).prove(cut)
    return 0

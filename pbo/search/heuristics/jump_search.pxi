"""Feasibility Jump (Luteberget and Sartor): a variable jumps to the value at which its rows'
weighted violation is least, and the weights of violated rows rise where no jump helps.

It works in floats, so its points are suggestions until they are checked.
"""

cdef int64_t POLL_WORK = 200_000
cdef int GOOD_JUMPS = 5  # of which the best is made
cdef size_t SAMPLE = 60  # of a long row's variables, and of many violated rows
cdef double EPSILON = 1e-9
cdef int OBJECTIVE = 0  # the row that holds the cost under the limit

cdef struct Link:
    int index
    double coef

cdef struct WeightedRow:  # one `>=` row
    double rhs
    double slack
    double weight
    double step  # of its weight: one over its norm
    int place  # in `violated`, or -1


@cython.final
cdef class JumpSearch:
    cdef vector[vector[Link]] rows, columns
    cdef vector[WeightedRow] sides
    cdef vector[int] violated
    cdef vector[double] value, upper, costs
    cdef int cost_shift
    cdef vector[int] candidates  # the variables whose jump may help
    cdef vector[int8_t] is_candidate
    cdef vector[pair[double, double]] breakpoints
    cdef uint64_t random
    cdef readonly int64_t work

    def __init__(self, Domain domain, PBRow objective, list rows, seed):
        cdef PBRow row
        cdef Link entry
        self.upper.assign(domain.high, domain.high + domain.size)
        self.columns.resize(domain.size)
        self.value.resize(domain.size)
        self.costs.resize(domain.size)
        self.is_candidate.resize(domain.size)
        self.random = seeded(seed)
        self.cost_shift = _add_row(self, objective, -1)
        for entry in self.rows[OBJECTIVE]:
            self.costs[entry.index] = -entry.coef
        self.sides[OBJECTIVE].rhs = -1e300
        for row in paced(rows):
            _add_row(self, row, 1)
            if row.equal:
                _add_row(self, row, -1)

    def move_to(self, const int64_t[::1] values):
        """Goes to a point, FREE taken as 0, and starts the weights afresh."""
        cdef int i
        for i in range(values.shape[0]):
            self.value[i] = max(values[i], 0)
        for i in range(<int>self.sides.size()):
            self.sides[i].weight = self.sides[i].step
            _measure(self, i)

    def run(self, limit, int64_t work):
        """Returns a point that seems to be a solution of cost at most `limit`, or else None."""
        cdef int64_t next_poll = self.work + POLL_WORK
        self.sides[OBJECTIVE].rhs = -scaled_float(limit, self.cost_shift)
        _measure(self, OBJECTIVE)
        work += self.work
        while self.work < work:
            if self.work > next_poll:
                next_poll = self.work + POLL_WORK
                poll()
            if self.violated.empty():
                _shift_down(self)
                return np.array(self.value).astype(np.int64)
            if not _jump(self):
                _raise_weights(self)
        return None


cdef int _add_row(JumpSearch self, PBRow row, int sign) except -1:
    """Returns the bits that it drops. Sums of floats that are whole and small are exact."""
    cdef int shift = max(0, row.bits - 45), index = self.sides.size()
    cdef double coef, squares = 1e-30
    cdef size_t k
    self.rows.resize(index + 1)
    for k in range(row.cols.size()):
        coef = sign * scaled_float(row.coefs[k] if row.big is None else row.big[k], shift)
        self.rows[index].push_back(Link(row.cols[k], coef))
        self.columns[row.cols[k]].push_back(Link(index, coef))
        squares += coef * coef
    coef = sqrt((row.cols.size() + 1) / squares)
    self.sides.push_back(WeightedRow(sign * scaled_float(row.rhs, shift), 0, coef, coef, -1))
    self.work += 20 + 10 * row.cols.size()
    return shift


cdef int _measure(JumpSearch self, int row) except -1:
    cdef Link entry
    cdef double slack = -self.sides[row].rhs
    for entry in self.rows[row]:
        slack += entry.coef * self.value[entry.index]
    self.sides[row].slack = slack
    self.work += 4 + self.rows[row].size()
    return _file_jump_row(self, row)


cdef inline int _file_jump_row(JumpSearch self, int row) except -1:
    cdef WeightedRow* side = &self.sides[row]
    if side.slack < 0 and side.place < 0:
        side.place = self.violated.size()
        self.violated.push_back(row)
        _nominate(self, row)
    elif side.slack >= 0 and side.place >= 0:
        self.violated[side.place] = self.violated.back()
        self.sides[self.violated.back()].place = side.place
        self.violated.pop_back()
        side.place = -1
    return 0


cdef int _nominate(JumpSearch self, int row) except -1:
    """Makes candidates of the variables that can mend a row."""
    cdef size_t k, size = self.rows[row].size(), taken = 0
    cdef size_t first = below(&self.random, size) if size > SAMPLE else 0
    cdef Link entry
    for k in range(size):
        entry = self.rows[row][first + k - size if first + k >= size else first + k]
        self.work += 1
        if self.value[entry.index] != (self.upper[entry.index] if entry.coef > 0 else 0):
            if not self.is_candidate[entry.index]:
                self.is_candidate[entry.index] = True
                self.candidates.push_back(entry.index)
            taken += 1
            if taken == SAMPLE:
                break
    return 0


cdef int _raise_weights(JumpSearch self) except -1:
    cdef size_t k, size = self.violated.size()
    cdef int row
    self.work += 10 + size
    for row in self.violated:
        self.sides[row].weight += self.sides[row].step
    for k in range(min(size, SAMPLE)):
        _nominate(self, self.violated[k if size <= SAMPLE else below(&self.random, size)])
    return 0


cdef bint _jump(JumpSearch self) except -1:
    """Makes the best of a few jumps that help, if there is any."""
    cdef double change = 0, gain, best_change = 0, best_gain = 0
    cdef int var, best = -1, found = 0
    cdef size_t k
    while found < GOOD_JUMPS and not self.candidates.empty():
        k = below(&self.random, self.candidates.size())
        var = self.candidates[k]
        gain = _best_change(self, var, &change)
        if gain > EPSILON:
            found += 1
            if gain > best_gain:
                best, best_gain, best_change = var, gain, change
        else:
            self.is_candidate[var] = False
            self.candidates[k] = self.candidates.back()
            self.candidates.pop_back()
    if best >= 0:
        _move(self, best, best_change)
    return best >= 0


cdef inline double _jump_gain(JumpSearch self, int var, double change) noexcept:
    cdef Link entry
    cdef WeightedRow* side
    cdef double gain = 0
    self.work += 4 + self.columns[var].size()
    for entry in self.columns[var]:
        side = &self.sides[entry.index]
        gain += side.weight * (min(side.slack + entry.coef * change, 0) - min(side.slack, 0))
    return gain


cdef double _best_change(JumpSearch self, int var, double* change) except? -1:
    """Returns its gain. The weighted violation is convex in the variable, and bends where a row
    turns violated or satisfied."""
    cdef Link entry
    cdef WeightedRow* side
    cdef pair[double, double] bend
    cdef double slope = 0
    if self.upper[var] == 1:
        change[0] = 1 - 2 * self.value[var]
        return _jump_gain(self, var, change[0])
    for entry in self.columns[var]:
        if self.sides[entry.index].place >= 0:
            slope += self.sides[entry.index].weight * entry.coef
    cdef double way = 1 if slope > 0 else -1
    cdef double far = self.upper[var] - self.value[var] if slope > 0 else self.value[var]
    self.work += 4 + self.columns[var].size()
    if slope == 0 or far == 0:
        return 0
    self.breakpoints.clear()
    for entry in self.columns[var]:
        side = &self.sides[entry.index]
        if (side.place >= 0) == (entry.coef * way > 0):
            bend.first, bend.second = fabs(side.slack / entry.coef), side.weight * fabs(entry.coef)
            if bend.first < far:
                self.breakpoints.push_back(bend)
    sort(self.breakpoints.begin(), self.breakpoints.end())
    self.work += 2 * self.columns[var].size() + 5 * self.breakpoints.size()
    slope = fabs(slope)
    for bend in self.breakpoints:
        slope -= bend.second
        if slope <= EPSILON * bend.second:
            far = bend.first
            break
    change[0] = way * max(1, floor(far))
    cdef double other, gain = _jump_gain(self, var, change[0])
    if ceil(far) > fabs(change[0]):
        other = _jump_gain(self, var, way * ceil(far))
        if other > gain:
            gain, change[0] = other, way * ceil(far)
    return gain


cdef int _move(JumpSearch self, int var, double change) except -1:
    cdef Link entry
    self.value[var] += change
    self.work += 4 + 2 * self.columns[var].size()
    for entry in self.columns[var]:
        self.sides[entry.index].slack += entry.coef * change
        _file_jump_row(self, entry.index)
    return 0


cdef int _shift_down(JumpSearch self) except -1:
    """Shifts each variable with a cost as far its cheaper way as the rows' slacks allow."""
    cdef Link cost, entry
    cdef double way, far
    for cost in self.rows[OBJECTIVE]:
        way = 1 if cost.coef > 0 else -1
        far = self.upper[cost.index] - self.value[cost.index] if way > 0 else self.value[cost.index]
        for entry in self.columns[cost.index]:
            self.work += 2
            if far < 1:
                break
            if entry.coef * way < 0:
                far = min(far, floor(self.sides[entry.index].slack / fabs(entry.coef)))
        if far >= 1:
            _move(self, cost.index, way * far)
    return 0

"""Local search with row weights: stay under the cost limit, and repair a violated row.

It works in floats, so its points are suggestions until they are checked.
"""

cdef size_t MANY_VIOLATED = 30
cdef double TABU = -1e300

cdef struct FloatEntry:
    int index
    double coef

cdef struct Side:  # one `>=` row
    double rhs
    double slack
    double largest
    double weight
    int place  # in `violated`, or -1


@cython.final
cdef class RowWeighting:
    cdef vector[vector[FloatEntry]] rows, columns
    cdef vector[Side] sides
    cdef vector[int] violated
    cdef vector[int8_t] value
    cdef vector[double] score  # by variable: the weighted violation that a flip would remove
    cdef vector[int64_t] flipped  # the step of its last flip

    cdef vector[double] costs
    cdef vector[int] paying, paying_place  # the variables whose flip would lower the cost
    cdef double cost, limit, least_cost
    cdef int cost_shift
    cdef double samples  # to choose a saving from: about as much work as its flip

    # The last solution that it passed, and the variables that have been flipped since.
    cdef vector[int8_t] best, is_changed
    cdef vector[int] changed
    cdef double cost_unit
    cdef int64_t next_descent

    cdef int64_t step
    cdef bint stuck  # the last flips did not simply improve, so weights are to rise
    cdef uint64_t random
    cdef readonly int64_t work

    def __init__(self, int num_vars, PBRow objective, seed):
        cdef size_t k
        cdef double cost
        self.best.resize(num_vars)
        self.is_changed.resize(num_vars)
        self.columns.resize(num_vars)
        self.value.resize(num_vars)
        self.score.resize(num_vars)
        self.flipped.resize(num_vars, -10)
        self.costs.resize(num_vars)
        self.paying_place.resize(num_vars, -1)
        self.random = seeded(seed)
        self.cost_shift = max(0, objective.bits - 40)
        self.cost_unit = scaled_float(1, self.cost_shift)
        self.samples = 60
        self.limit = self.least_cost = INFINITY
        for k in range(objective.cols.size()):
            if objective.big is None:
                cost = objective.coefs[k] * self.cost_unit
            else:
                cost = scaled_float(objective.big[k], self.cost_shift)
            self.costs[objective.cols[k]] = cost
            self.least_cost = min(self.least_cost, max(1e-6, fabs(cost)))
        if objective.cols.empty():
            self.least_cost = 1

    def add_rows(self, list rows):
        """To be called before `move_to`."""
        cdef LpRow row
        cdef int sign
        cdef size_t k
        cdef double total, largest, unit
        for row in map(LpRow, paced(rows)):
            row.approximate()
            total = largest = 0
            for k in range(row.cols.size()):
                total += fabs(row.weights[k])
                largest = max(largest, fabs(row.weights[k]))
            unit = row.cols.size() / total if total else 1
            for sign in range(1, -2 if row.equal else 0, -2):
                self.rows.resize(self.rows.size() + 1)
                self.rows.back().reserve(row.cols.size())
                for k in range(row.cols.size()):
                    self.rows.back().push_back(
                        FloatEntry(row.cols[k], sign * unit * row.weights[k])
                    )
                    self.columns[row.cols[k]].push_back(
                        FloatEntry(self.sides.size(), sign * unit * row.weights[k])
                    )
                self.sides.push_back(Side(sign * unit * row.side, 0, unit * largest, 1, -1))
            self.samples += 4.0 * row.cols.size() * row.cols.size() / self.value.size()
            self.work += 10 * row.cols.size()

    def move_to(self, const int64_t[::1] values):
        """Goes to a point, FREE taken as 0, and computes slacks and scores from scratch."""
        cdef int i
        cdef FloatEntry entry
        self.cost = 0
        self.paying.clear()
        for i in range(values.shape[0]):
            self.best[i] = self.value[i] = values[i] == 1
            self.cost += self.costs[i] * self.value[i]
            self.score[i] = 0
            self.paying_place[i] = -1
            _file_variable(self, i)
        for i in range(<int>self.sides.size()):
            if i % 2000 == 1999:
                poll()
            self.sides[i].slack = -self.sides[i].rhs
            for entry in self.rows[i]:
                self.sides[i].slack += entry.coef * self.value[entry.index]
            _add_scores(self, i, self.sides[i].weight)
            _file_row(self, i)

    def point(self):
        """The last solution that `run` has found."""
        cdef int64_t[::1] point = np.empty(self.best.size(), np.int64)
        cdef size_t var
        for var in range(self.best.size()):
            point[var] = self.best[var]
        return np.asarray(point)

    def run(self, limit, lower, int64_t work):
        """Returns whether it has passed what seems to be a better solution, of cost at most
        `limit`. It stops at one that costs `lower`."""
        cdef int var, row
        cdef bint found = False
        cdef double least = scaled_float(lower, self.cost_shift)
        cdef int64_t next_poll = self.work + POLL_WORK
        self.limit = min(self.limit, scaled_float(limit, self.cost_shift) + EPSILON)
        work += self.work
        while self.work < work and self.limit >= least:
            if self.work > next_poll:
                next_poll = self.work + POLL_WORK
                poll()
            self.work += 10
            if self.cost > self.limit and not self.paying.empty():
                _flip(self, _cheapest_saving(self))
                self.stuck = True
                continue
            if self.violated.empty():
                if self.cost > self.limit:
                    self.work = work  # nothing is cheaper, as far as floats can tell
                    break
                _descend(self, work)
                _keep(self)
                found = True
                continue
            self.step += 1
            # A pass over many violated rows is worth it only now and then.
            if self.stuck and below(&self.random, self.violated.size()) < MANY_VIOLATED:
                for row in self.violated:
                    _add_scores(self, row, 1)
                    self.sides[row].weight += 1
            var = _best_repair(self, self.violated[below(&self.random, self.violated.size())])
            self.stuck = var < 0 or self.score[var] <= EPSILON
            if var >= 0:
                _flip(self, var)
        return found


cdef int _keep(RowWeighting self) except -1:
    """Takes the present point as the best, in time that does not grow with the program."""
    cdef int var
    for var in self.changed:
        self.best[var], self.is_changed[var] = self.value[var], False
    self.changed.clear()
    self.limit = self.cost - max(self.cost_unit, 1e-14 * fabs(self.cost), 4 * EPSILON) + EPSILON
    return 0


cdef inline double _negative_part(double number) noexcept:
    """min(number, 0), without a branch to mispredict."""
    return 0.5 * (number - fabs(number))


cdef inline double _gain(double slack, double change) noexcept:
    return _negative_part(slack + change) - _negative_part(slack)


cdef inline double _change(RowWeighting self, FloatEntry entry) noexcept:
    return entry.coef * (1 - 2 * self.value[entry.index])


cdef inline double _cost_change(RowWeighting self, int var) noexcept:
    return -self.costs[var] if self.value[var] else self.costs[var]


cdef inline void _add_scores(RowWeighting self, int row, double weight) noexcept:
    cdef double slack = self.sides[row].slack
    cdef FloatEntry entry
    self.work += 2 + self.rows[row].size()
    for entry in self.rows[row]:
        self.score[entry.index] += weight * _gain(slack, _change(self, entry))


cdef inline int _file_row(RowWeighting self, int row) except -1:
    cdef Side* side = &self.sides[row]
    if side.slack < -EPSILON and side.place < 0:
        side.place = self.violated.size()
        self.violated.push_back(row)
    elif side.slack >= -EPSILON and side.place >= 0:
        self.violated[side.place] = self.violated.back()
        self.sides[self.violated.back()].place = side.place
        self.violated.pop_back()
        side.place = -1
    return 0


cdef inline int _file_variable(RowWeighting self, int var) except -1:
    cdef int place = self.paying_place[var]
    if _cost_change(self, var) < 0:
        self.paying_place[var] = self.paying.size()
        self.paying.push_back(var)
    elif place >= 0:
        self.paying[place] = self.paying.back()
        self.paying_place[self.paying.back()] = place
        self.paying.pop_back()
        self.paying_place[var] = -1
    return 0


cdef int _flip(RowWeighting self, int var) except -1:
    cdef double* scores = self.score.data()
    cdef int8_t* value = self.value.data()
    cdef double old, new, weight, base, change, score = self.score[var]
    cdef FloatEntry occurrence, entry
    cdef Side* side
    self.cost += _cost_change(self, var)
    self.work += 4 + 3 * self.columns[var].size()
    for occurrence in self.columns[var]:
        side = &self.sides[occurrence.index]
        old = side.slack
        side.slack += -occurrence.coef if self.value[var] else occurrence.coef
        if min(old, side.slack) >= side.largest:
            continue
        self.work += self.rows[occurrence.index].size()
        new, weight = side.slack, side.weight
        base = min(old, 0) - min(new, 0)
        for entry in self.rows[occurrence.index]:
            change = entry.coef * (1 - 2 * value[entry.index])
            scores[entry.index] += weight * (
                base + _negative_part(new + change) - _negative_part(old + change)
            )
        _file_row(self, occurrence.index)
    self.value[var] ^= 1
    if not self.is_changed[var]:
        self.is_changed[var] = True
        self.changed.push_back(var)
    self.score[var] = -score
    self.flipped[var] = self.step
    return _file_variable(self, var)


cdef inline bint _prefers(
    RowWeighting self, double merit, int var, double best, int other
) noexcept:
    """The higher merit, and then the longer rest."""
    return other < 0 or merit > best + EPSILON or (
        merit > best - EPSILON and self.flipped[var] < self.flipped[other]
    )


cdef int _cheapest_saving(RowWeighting self) noexcept:
    """Among sampled flips that lower the cost, the one that violates least for what it saves."""
    cdef int k, var, best = -1, size = self.paying.size()
    cdef int samples = <int>min(self.samples, size)
    cdef double merit, best_merit = 0
    self.work += samples
    for k in range(samples):
        var = self.paying[k if size == samples else below(&self.random, size)]
        merit = self.score[var] / fabs(self.costs[var])
        if self.flipped[var] >= self.step - 1:
            merit = TABU
        if _prefers(self, merit, var, best_merit, best):
            best, best_merit = var, merit
    return best


cdef int _best_repair(RowWeighting self, int row) noexcept:
    """The flip in a violated row that mends most for what it costs; not one just made."""
    cdef int best = -1, tenure = 1 + below(&self.random, 3)
    cdef double merit, best_merit = 0, price
    cdef FloatEntry entry
    self.work += 2 * self.rows[row].size()
    for entry in self.rows[row]:
        if _change(self, entry) <= 0:
            continue
        merit = self.score[entry.index]
        if self.flipped[entry.index] >= self.step - tenure:
            merit = TABU
        elif merit > 0:
            price = max(_cost_change(self, entry.index), self.least_cost)
            merit *= self.least_cost / price
        if _prefers(self, merit, entry.index, best_merit, best):
            best, best_merit = entry.index, merit
    return best


cdef int _descend(RowWeighting self, int64_t until) except -1:
    """Makes every flip that lowers the cost and violates nothing."""
    if self.work < self.next_descent:
        return 0
    cdef vector[int] candidates = self.paying
    cdef int var
    self.next_descent = self.work + 5 * candidates.size()
    self.work += 200 + candidates.size()
    for var in candidates:
        if self.score[var] > -1e-7 and self.work < until:
            _flip(self, var)
            if not self.violated.empty():
                _flip(self, var)
    return 0

"""Builds a point by raising variables from their lower bounds, in about linear time.

Bounds are propagated, and a step that fails is taken back, but no earlier one. It works in floats,
so its points are suggestions until they are checked.
"""


ctypedef pair[float, int] Ranked

cdef int64_t CONSTRUCTION_POLL_WORK = 500_000

cdef struct Activity:  # the first three are left sides less the right side
    double excess  # at the lower bounds
    double most, least  # in the domain
    double reach  # no term can change by more
    float scale  # 1 over its largest coefficient
    char equal, queued

cdef struct OldRange:
    int var
    int64_t low, high  # before it


@cython.final
cdef class Construction:
    cdef Matrix matrix
    cdef Domain root
    #: Its lower bounds are the point so far, which breaks `violated` rows.
    cdef readonly Domain domain
    cdef readonly int violated
    #: Steps that failed both ways.
    cdef readonly int failures
    cdef readonly int64_t work

    cdef vector[Activity] rows
    cdef vector[int] queue
    cdef vector[int] newly_violated
    cdef vector[OldRange] trail  # of the present step
    cdef int64_t spare_work  # for steps that are taken back
    cdef int64_t next_poll

    def __init__(self, Matrix matrix, Domain domain):
        cdef RowView view
        cdef Activity* row
        cdef double coef, low, high
        cdef int64_t k
        cdef int i, var
        self.matrix, self.root, self.domain = matrix, domain, domain.copy()
        self.spare_work = 100_000 + 3 * matrix.nonzeros
        for view in matrix.views:
            self.queue.push_back(self.rows.size())
            self.rows.push_back(Activity(-view.rhs, -view.rhs, -view.rhs, 0, 1, view.equal, True))
        for var in range(matrix.num_vars):
            low, high = domain.low[var], domain.high[var]
            for k in range(matrix.starts[var], matrix.starts[var + 1]):
                row, coef = &self.rows[matrix.indices[k]], matrix.entries[k]
                row.excess += coef * low
                row.most += coef * (high if coef > 0 else low)
                row.least += coef * (low if coef > 0 else high)
                row.reach = max(row.reach, fabs(coef) * (high - low))
                row.scale = max(row.scale, fabs(coef))
            _spend(self, 1 + (matrix.starts[var + 1] - matrix.starts[var]) // 2)
        for i in range(<int>self.rows.size()):
            self.rows[i].scale = 1 / self.rows[i].scale
            self.violated += _is_violated(&self.rows[i])
        _propagate(self, False)

    def follow(self, const Py_ssize_t[::1] variables, const double[::1] point):
        """Raises each variable in turn to the point's value, rounded up."""
        cdef Py_ssize_t j
        for j in range(variables.shape[0]):
            _raise(self, variables[j], <int64_t>ceil(point[variables[j]] - 1e-2))
        self.newly_violated.clear()

    def complete(self, const double[::1] prices):
        """While a row is violated, raises the variable with the least price for its progress."""
        cdef vector[Ranked] heap
        cdef Ranked top
        cdef size_t stale = 0
        cdef int var
        cdef int64_t until = self.work + 1_000_000 + 60 * self.matrix.nonzeros
        for var in range(self.matrix.num_vars if self.violated else 0):
            _rank(self, heap, var, prices[var])
        make_heap(heap.begin(), heap.end())
        while self.violated and not heap.empty() and self.work < until:
            pop_heap(heap.begin(), heap.end())
            top, var = heap.back(), heap.back().second
            heap.pop_back()
            _spend(self, 20)
            if not _rank(self, heap, var, prices[var]):
                stale += 1
                if 16 * stale > heap.size() > 1000:
                    stale = 0
                    _rank_again(self, heap, prices)
                continue
            if heap.back().first >= top.first:
                _raise(self, var, self.domain.low[var] + _step(self, var))
            push_heap(heap.begin(), heap.end())
            _rank_helpers(self, heap, prices)

    def scarcity(self):
        """Prices that ignore the costs: each variable's share of the rows' capacity."""
        cdef Matrix matrix = self.matrix
        cdef double[::1] prices = np.full(matrix.num_vars, 1e-9)
        cdef int64_t k
        cdef int var
        for var in range(matrix.num_vars):
            for k in range(matrix.starts[var], matrix.starts[var + 1]):
                if matrix.entries[k] < 0:
                    prices[var] -= matrix.entries[k] / (1 + fabs(self.rows[matrix.indices[k]].most))
            _spend(self, 1 + (matrix.starts[var + 1] - matrix.starts[var]) // 2)
        return np.asarray(prices)

    def improved(self, const double[::1] duals=None):
        """The point, after each variable has moved as far to its cheaper side as the rows allow.

        Those go first that save most for the capacity they take, valued by the duals or slacks.
        """
        cdef Matrix matrix = self.matrix
        cdef int64_t[::1] point = self.domain.lower.copy()
        cdef vector[double] slacks, worth
        cdef vector[Ranked] order
        cdef Ranked entry
        cdef double sign, taken, step
        cdef int64_t k
        cdef int var, i
        for i in range(<int>self.rows.size()):
            slacks.push_back(self.rows[i].excess)
            worth.push_back(1 / (1 + fabs(slacks[i])) if duals is None else fabs(duals[i]))
        for var in range(matrix.num_vars):
            sign, taken = -1 if matrix.cost[var] > 0 else 1, 1e-9
            if matrix.cost[var] and point[var] != _bound(self.root, var, sign):
                for k in range(matrix.starts[var], matrix.starts[var + 1]):
                    taken += worth[matrix.indices[k]] * max(0, -sign * matrix.entries[k])
                order.push_back(Ranked(-fabs(matrix.cost[var]) / taken, var))
                _spend(self, 10 + matrix.starts[var + 1] - matrix.starts[var])
        sort(order.begin(), order.end())
        for entry in order:
            var = entry.second
            sign = -1 if matrix.cost[var] > 0 else 1
            step = sign * (_bound(self.root, var, sign) - point[var])
            for k in range(matrix.starts[var], matrix.starts[var + 1]):
                i = matrix.indices[k]
                if self.rows[i].equal:
                    step = 0
                elif sign * matrix.entries[k] < 0:
                    step = min(step, floor(slacks[i] / fabs(matrix.entries[k])))
                if step <= 0:
                    break
            else:
                point[var] += <int64_t>(sign * step)
                for k in range(matrix.starts[var], matrix.starts[var + 1]):
                    slacks[matrix.indices[k]] += sign * step * matrix.entries[k]
            _spend(self, 10)
        return np.asarray(point)


cdef inline int64_t _bound(Domain domain, int var, double sign) noexcept:
    return domain.high[var] if sign > 0 else domain.low[var]


cdef inline bint _is_violated(const Activity* row) noexcept:
    return row.excess < 0 or (row.equal and row.excess > 0)


cdef inline double _slack(const Activity* row) noexcept:
    return min(row.most, -row.least) if row.equal else row.most


cdef inline int _spend(Construction self, int64_t work) except -1:
    self.work += work
    if self.work > self.next_poll:
        self.next_poll = self.work + CONSTRUCTION_POLL_WORK
        poll()
    return 0


cdef inline double _mends(const Activity* row, double coef) noexcept:
    """The violation of the row, if that coefficient's variable lessens it by rising."""
    if coef > 0:
        return max(-row.excess, 0)
    return max(row.excess, 0) if row.equal else 0


cdef bint _rank(Construction self, vector[Ranked]& heap, int var, double price) except -1:
    """Appends the variable if raising it makes progress. The larger key is the better."""
    cdef Matrix matrix = self.matrix
    cdef double progress = 0
    cdef const Activity* row
    cdef int64_t k
    if is_fixed(self.domain, var):
        return False
    for k in range(matrix.starts[var], matrix.starts[var + 1]):
        row = &self.rows[matrix.indices[k]]
        progress += row.scale * min(_mends(row, matrix.entries[k]), fabs(matrix.entries[k]))
    _spend(self, 1 + (matrix.starts[var + 1] - matrix.starts[var]) // 2)
    if progress:
        price = price / progress if price > 0 else (price - 1e-9) * progress
        heap.push_back(Ranked(-price, var))
    return progress > 0


cdef int _rank_again(Construction self, vector[Ranked]& heap, const double[::1] prices) except -1:
    """Drops at once the entries that would come to the top only to be dropped."""
    cdef vector[int] variables
    cdef Ranked entry
    cdef int var
    for entry in heap:
        if not is_fixed(self.domain, entry.second):
            variables.push_back(entry.second)
    self.work += heap.size()
    heap.clear()
    for var in variables:
        _rank(self, heap, var, prices[var])
    make_heap(heap.begin(), heap.end())
    return 0


cdef int _rank_helpers(Construction self, vector[Ranked]& heap, const double[::1] prices) except -1:
    """Only in a row that has just been violated can a variable's progress have grown."""
    cdef RowView view
    cdef int i, k
    for i in self.newly_violated:
        view = self.matrix.views[i]
        for k in range(view.size if _is_violated(&self.rows[i]) else 0):
            if _mends(&self.rows[i], view.coefs[k]):
                if _rank(self, heap, view.cols[k], prices[view.cols[k]]):
                    push_heap(heap.begin(), heap.end())
            self.work += 1
    self.newly_violated.clear()
    return 0


cdef int64_t _step(Construction self, int var) noexcept:
    """How far the variable can rise at its present rate of progress."""
    cdef Matrix matrix = self.matrix
    cdef double step = width(self.domain, var), violation
    cdef int64_t k
    for k in range(matrix.starts[var], matrix.starts[var + 1] if step > 1 else 0):
        violation = _mends(&self.rows[matrix.indices[k]], matrix.entries[k])
        if violation:
            step = min(step, floor(violation / fabs(matrix.entries[k])))
    return <int64_t>max(step, 1)


cdef int _raise(Construction self, int var, int64_t value) except -1:
    """Raises the lower bound to the value or, if that fails, keeps the variable below it."""
    cdef int64_t low = self.domain.low[var], high = self.domain.high[var], began = self.work
    cdef OldRange change
    value = min(value, high)
    if value <= low:
        return 0
    self.trail.clear()
    _set(self, var, value, high)
    if _propagate(self, self.spare_work > 0):
        return 0
    while not self.trail.empty():
        change = self.trail.back()
        _set(self, change.var, change.low, change.high)
        self.trail.resize(self.trail.size() - 2)
    self.spare_work -= self.work - began
    _set(self, var, low, low + (value - 1 - low) // 2)
    _propagate(self, False)
    return 0


cdef int _set(Construction self, int var, int64_t low, int64_t high) except -1:
    cdef Matrix matrix = self.matrix
    cdef Domain domain = self.domain
    cdef double rise = low - domain.low[var], fall = high - domain.high[var], coef
    cdef bint was_violated
    cdef Activity* row
    cdef int64_t k
    self.trail.push_back(OldRange(var, domain.low[var], domain.high[var]))
    domain.low[var], domain.high[var] = low, high
    for k in range(matrix.starts[var], matrix.starts[var + 1]):
        row, coef = &self.rows[matrix.indices[k]], matrix.entries[k]
        row.most += coef * (fall if coef > 0 else rise)
        row.least += coef * (rise if coef > 0 else fall)
        if fall > rise:
            row.reach = max(row.reach, fabs(coef) * (high - low))
        if rise:
            was_violated = _is_violated(row)
            row.excess += coef * rise
            if _is_violated(row) != was_violated:
                self.violated += -1 if was_violated else 1
                if not was_violated:
                    self.newly_violated.push_back(matrix.indices[k])
        # A row that was past mending before this change stays out of it.
        if not row.queued and -fabs(coef) * (rise - fall) <= _slack(row) < row.reach:
            row.queued = True
            self.queue.push_back(matrix.indices[k])
    return _spend(self, 4 + matrix.starts[var + 1] - matrix.starts[var])


cdef bint _propagate(Construction self, bint may_fail) except -1:
    """Returns False at a row that cannot be met, if it may fail. Otherwise it passes over it."""
    cdef bint failed = False
    cdef Activity* row
    cdef int i
    while not self.queue.empty():
        i = self.queue.back()
        self.queue.pop_back()
        row = &self.rows[i]
        if not (failed and may_fail) and 0 <= _slack(row) < row.reach:
            _tighten(self, row, self.matrix.views[i])
        failed |= _slack(row) < 0
        row.queued = False
    self.failures += failed and not may_fail
    return not (failed and may_fail)


cdef int _tighten(Construction self, Activity* row, RowView view) except -1:
    """A wide range only shrinks by a good part, so that no bound creeps."""
    cdef Domain domain = self.domain
    cdef double size, span, with_sign, against, reach = 0
    cdef int64_t low, high
    cdef int k, var
    for k in range(view.size):
        var = view.cols[k]
        size, span = fabs(<double>view.coefs[k]), width(domain, var)
        if 0 <= _slack(row) < 0.9 * size * span or (span < 10 and 0 <= _slack(row) < size * span):
            with_sign = min(span, floor(row.most / size))
            against = min(span, floor(-row.least / size) if row.equal else INFINITY)
            if view.coefs[k] < 0:
                with_sign, against = against, with_sign
            low, high = domain.high[var] - <int64_t>with_sign, domain.low[var] + <int64_t>against
            _set(self, var, min(low, high), high)
        reach = max(reach, size * width(domain, var))
    row.reach = reach
    return _spend(self, 2 + view.size // 2)

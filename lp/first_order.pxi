"""A first-order LP method, for where the simplex is slow. Nothing that it returns is trusted.

It is the primal-dual hybrid gradient method with reflected Halpern steps and restarts (Lu and Yang,
2024) and diagonal step sizes (Pock and Chambolle, 2011). Where columns far outnumber rows, it
iterates on a working set of them, which pricing renews.
"""

cdef double LARGE = 1e38  # infinite scores mark the columns that are in or out anyway

cdef enum:
    PER_ROW = 4  # columns of each row that pricing takes
    FEW_COLUMNS = 1000
    FIRST_EPOCH = 20
    POLL_COLUMNS = 0xFFFF

cdef struct PrimalState:  # of the working set
    int var
    int64_t end  # of its entries
    double cost, low, high, step
    double value, anchor, latest

cdef struct SingleEntry:
    int row
    float coef

cdef struct DualState:
    double scale  # 1 over its largest term, or 0 if the domain satisfies it
    double rest  # the right side, less the columns outside the working set
    double step, anchor, latest

cdef struct Candidates:  # a row's best columns, worst first
    float scores[PER_ROW]
    int variables[PER_ROW]


@cython.final
cdef class FirstOrder:
    cdef Matrix matrix
    cdef Domain domain
    # As of the last pricing, in the units of the matrix. `value` is the duals' bound, and
    # `estimate` the point's cost with its violations paid for at the duals. Both near the optimum.
    cdef readonly object point, duals, reduced_costs
    cdef readonly double value, estimate
    cdef readonly int64_t iterations, work

    cdef const int64_t[::1] solution
    cdef bint has_solution
    cdef vector[PrimalState] columns
    cdef vector[SingleEntry] entries
    cdef vector[DualState] rows
    cdef vector[double] y, activity
    cdef double weight  # the primal weight: dual steps grow with it, and primal ones shrink
    cdef double natural_weight  # the ratio of the costs to the right sides
    cdef double first_residual, residual
    cdef int64_t epoch, age  # iterations since the last restart, and those that set its length
    cdef int64_t priced_at

    def __init__(self, Matrix matrix, Domain domain, solution=None):
        """A solution is where it starts, and keeps the working set's LP from being infeasible."""
        self.matrix = matrix
        self.point, self.duals = np.zeros(matrix.num_vars), np.zeros(len(matrix.rows))
        if solution is not None:
            self.point[:] = self.solution = solution
            self.has_solution = True
        self.restrict(domain)

    def copy(self):
        """One that goes on from the same point, once it has been given a domain."""
        cdef FirstOrder other = FirstOrder.__new__(FirstOrder)
        other.matrix, other.weight = self.matrix, self.weight
        other.natural_weight = self.natural_weight
        other.point, other.duals = self.point.copy(), self.duals.copy()
        return other

    def restrict(self, Domain domain):
        """Goes on within that domain."""
        cdef double[::1] duals = self.duals
        cdef double[::1] point = self.point
        cdef Matrix matrix = self.matrix
        cdef vector[double] least = vector[double](duals.shape[0])
        cdef vector[double] largest = vector[double](duals.shape[0])
        cdef double coef, low, high
        cdef int64_t k
        cdef int i, var
        self.domain = domain
        for var in range(matrix.num_vars):
            low, high = domain.low[var], domain.high[var]
            if not low <= point[var] <= high:
                point[var] = min(max(point[var], low), high)
            for k in range(matrix.starts[var], matrix.starts[var + 1] if high else 0):
                i, coef = matrix.indices[k], matrix.entries[k]
                least[i] += coef * (low if coef > 0 else high)
                largest[i] = max(largest[i], fabs(coef) * (high - low))
        self.rows.resize(duals.shape[0])
        for i in range(duals.shape[0]):
            if largest[i] and (matrix.views[i].equal or least[i] < matrix.views[i].rhs):
                self.rows[i].scale = 1 / largest[i]
            else:
                self.rows[i].scale = duals[i] = 0
        self.work += matrix.nonzeros // 2
        self.age = 0
        self.columns.clear()
        _price(self)

    def follow_domain(self):
        """After the domain has been tightened in place. Only now and then does it price."""
        cdef PrimalState* column
        cdef size_t j, lost = 0
        for j in range(self.columns.size()):
            column = &self.columns[j]
            column.low, column.high = self.domain.low[column.var], self.domain.high[column.var]
            column.anchor = column.value = min(max(column.value, column.low), column.high)
            lost += column.high == 0
        if _may_price(self) or 5 * lost > self.columns.size():
            self.restrict(self.domain)

    def advance(self, int64_t work):
        """Iterates for about that much work, or until a pricing. Returns whether there was one."""
        work += self.work
        while self.work < work:
            if _is_due(self, _iterate(self)):
                _restart(self)
                if _may_price(self):
                    _price(self)
                    return True
        return False

    def iterate(self, int count):
        """Makes that many iterations, and brings `point` and `duals` up to date."""
        for _ in range(count):
            _iterate(self)
            if self.entries.size() > POLL_COLUMNS:
                poll()
        _restart(self)

    def promising(self):
        """Marks the working set, and as many variables again of the least reduced costs."""
        sizes = np.abs(self.reduced_costs)
        cdef double[::1] view = sizes
        for column in self.columns:
            view[column.var] = 0
        count = min(2 * self.columns.size(), <size_t>len(sizes) - 1)
        return sizes <= np.partition(sizes, count)[count]


cdef inline bint _may_price(FirstOrder self) noexcept:
    """Pricing gets no more than about half of the work."""
    return self.work - self.priced_at > self.matrix.nonzeros + 4 * self.matrix.num_vars


cdef double _iterate(FirstOrder self) noexcept:
    """Returns the length of the step, which is 0 at an optimum."""
    cdef double* y = self.y.data()
    cdef double* activity = self.activity.data()
    cdef const SingleEntry* entries = self.entries.data()
    cdef double pull = 1.0 / (self.epoch + 2), shrink = 1 / self.weight
    cdef double reduced, new, reflected, primal = 0, dual = 0
    cdef int64_t k, start = 0
    cdef size_t j
    cdef PrimalState* column
    cdef DualState* row
    for j in range(self.columns.size()):
        column = &self.columns[j]
        reduced = column.cost
        for k in range(start, column.end):
            reduced -= y[entries[k].row] * entries[k].coef
        new = min(max(column.value - shrink * column.step * reduced, column.low), column.high)
        reflected = 2 * new - column.value
        if reflected != 0:
            for k in range(start, column.end):
                activity[entries[k].row] += reflected * entries[k].coef
            primal += (new - column.value) * (new - column.value) / column.step
        column.latest, column.value = new, reflected + pull * (column.anchor - reflected)
        start = column.end
    for j in range(self.rows.size()):
        row = &self.rows[j]
        if row.step:
            new = y[j] + self.weight * row.step * (row.rest - activity[j])
            if not self.matrix.views[j].equal:
                new = max(new, 0)
            dual += (new - y[j]) * (new - y[j]) / row.step
            reflected = 2 * new - y[j]
            row.latest, y[j], activity[j] = new, reflected + pull * (row.anchor - reflected), 0
    self.epoch += 1
    self.age += 1
    self.iterations += 1
    self.work += 20 + self.entries.size() // 4 + self.columns.size() + self.rows.size() // 2
    return sqrt(self.weight * primal + shrink * dual)


cdef bint _is_due(FirstOrder self, double residual) noexcept:
    """Whether to restart: after enough progress, after progress has turned, or after long."""
    cdef bint has_turned = self.residual < residual < 0.8 * self.first_residual
    self.residual = residual
    if self.epoch == 1:
        self.first_residual = residual
    if self.epoch < FIRST_EPOCH:
        return False
    return has_turned or residual <= 0.2 * self.first_residual or 3 * self.epoch > self.age


cdef int _restart(FirstOrder self) except -1:
    """Anchors at the latest step, and moves the primal weight towards the ratio of the moves."""
    cdef double[::1] point = self.point, duals = self.duals
    cdef double primal = 0, dual = 0
    cdef PrimalState* column
    cdef DualState* row
    cdef size_t j
    for j in range(self.columns.size()):
        column = &self.columns[j]
        primal += (column.latest - column.anchor) ** 2 / column.step
        point[column.var] = column.anchor = column.value = column.latest
    for j in range(self.rows.size()):
        row = &self.rows[j]
        if row.step:
            dual += (row.latest - row.anchor) ** 2 / row.step
            duals[j] = row.anchor = self.y[j] = row.latest
    if primal and dual:
        self.weight *= sqrt(min(max(sqrt(dual / primal) / self.weight, 0.1), 10))
        self.weight = min(max(self.weight, self.natural_weight / 1000), 1000 * self.natural_weight)
    self.epoch = 0
    return 0


cdef int _price(FirstOrder self) except -1:
    """One pass over all columns: reduced costs, the bound, and a new working set.

    A column's score is the distance, in steps, by which its reduced cost holds it at its bound.
    """
    cdef Matrix matrix = self.matrix
    cdef Domain domain = self.domain
    if self.reduced_costs is None:
        self.reduced_costs = np.empty(matrix.num_vars)
    cdef double[::1] point = self.point, duals = self.duals, reduced_costs = self.reduced_costs
    cdef vector[float] scores = vector[float](matrix.num_vars, INFINITY)
    cdef vector[Candidates] best
    cdef vector[double] excess = vector[double](duals.shape[0])
    cdef Candidates none
    cdef PrimalState column
    cdef double reduced, norm, value = 0, cost = 0
    cdef size_t inside = 0, free = 0, wanting = 0
    cdef int64_t k
    cdef int var, i
    cdef bint takes_all = matrix.num_vars < FEW_COLUMNS + 2 * duals.shape[0]
    for i in range(PER_ROW):
        none.scores[i], none.variables[i] = INFINITY, -1
    best.resize(0 if takes_all else duals.shape[0], none)
    for var in range(matrix.num_vars):
        if var & POLL_COLUMNS == POLL_COLUMNS:
            poll()
        if not domain.high[var]:
            reduced_costs[var] = 0
            continue
        reduced, norm = matrix.cost[var], 0
        for k in range(matrix.starts[var], matrix.starts[var + 1]):
            reduced -= duals[matrix.indices[k]] * matrix.entries[k]
            norm += self.rows[matrix.indices[k]].scale * fabs(matrix.entries[k])
        reduced_costs[var] = reduced
        value += reduced * (domain.low[var] if reduced > 0 else domain.high[var])
        if not norm:
            point[var] = domain.low[var] if reduced >= 0 else domain.high[var]
        if point[var]:
            cost += matrix.cost[var] * point[var]
            for k in range(matrix.starts[var], matrix.starts[var + 1]):
                excess[matrix.indices[k]] += point[var] * matrix.entries[k]
        if is_fixed(domain, var) or not norm:
            continue
        free += 1
        if (
            takes_all
            or domain.low[var] < point[var] < domain.high[var]
            or (self.has_solution and point[var] != self.solution[var])
        ):
            inside += 1
            scores[var] = -INFINITY
        else:
            # The factor breaks ties, which would otherwise go to the first columns.
            reduced *= 1 + 1e-12 * <uint32_t>(var * 2654435761U)
            reduced = (reduced if point[var] == domain.low[var] else -reduced) / norm
            scores[var] = min(max(reduced, -LARGE), LARGE)
            wanting += scores[var] < 0
            for k in range(matrix.starts[var], matrix.starts[var + 1]):
                if self.rows[matrix.indices[k]].scale:
                    _propose(&best[matrix.indices[k]], var, scores[var])
        self.work += matrix.starts[var + 1] - matrix.starts[var]
    for i in range(duals.shape[0]):
        excess[i] -= matrix.views[i].rhs
        value += duals[i] * matrix.views[i].rhs
        if excess[i] < 0 or matrix.views[i].equal:
            cost += fabs(duals[i] * excess[i])
        self.rows[i].rest = -excess[i]
    self.value, self.estimate = value, cost
    # While much is missing, no column leaves: the duals would swing back to where they were.
    if 10 * wanting > self.columns.size() and 3 * self.columns.size() < free:
        for column in self.columns:
            if fabs(scores[column.var]) != INFINITY:
                scores[column.var] = -INFINITY
                inside += 1
    wanting = max(inside // 4, min(wanting, inside))
    _choose(self, scores, best, min(free, FEW_COLUMNS + inside + wanting))
    _load(self, scores)
    self.work += 3 * (matrix.num_vars + self.rows.size()) + self.entries.size()
    self.priced_at = self.work
    return 0


cdef inline void _propose(Candidates* best, int var, float score) noexcept:
    cdef int place = 0
    if score < best.scores[0]:
        while place + 1 < PER_ROW and score < best.scores[place + 1]:
            best.scores[place] = best.scores[place + 1]
            best.variables[place] = best.variables[place + 1]
            place += 1
        best.scores[place], best.variables[place] = score, var


cdef int _choose(
    FirstOrder self, vector[float]& scores, vector[Candidates]& best, size_t count
) except -1:
    """Gives a score of minus infinity to that many of the best columns, and to each row's."""
    cdef vector[float] ranked = scores
    cdef size_t j, missed = 0
    cdef int place
    if not count:
        return 0
    nth_element(ranked.begin(), ranked.begin() + count - 1, ranked.end())
    cdef float threshold = ranked[count - 1]
    cdef size_t ties = count
    for j in range(count):
        ties -= ranked[j] < threshold
    for j in range(scores.size()):
        if scores[j] < threshold or (ties and scores[j] == threshold):
            ties -= scores[j] == threshold
            scores[j] = -INFINITY
        missed += -INFINITY < scores[j] < 0
    for j in range(best.size()):
        for place in range(PER_ROW):
            if best[j].variables[place] >= 0:
                scores[best[j].variables[place]] = -INFINITY
    if missed:
        self.age //= 2  # so that the next pricing comes soon
    return 0


cdef int _load(FirstOrder self, vector[float]& scores) except -1:
    """Makes the chosen columns the working set, and sets the step sizes for it."""
    cdef Matrix matrix = self.matrix
    cdef Domain domain = self.domain
    cdef double[::1] point = self.point, duals = self.duals
    cdef double norm, x, costs = 0, sides = 0
    cdef int64_t k
    cdef int var, i
    cdef DualState* row
    self.columns.clear()
    self.entries.clear()
    for i in range(duals.shape[0]):
        self.rows[i].step = 0
    for var in range(matrix.num_vars):
        if scores[var] != -INFINITY:
            continue
        norm, x = 0, point[var]
        for k in range(matrix.starts[var], matrix.starts[var + 1]):
            row = &self.rows[matrix.indices[k]]
            if row.scale:
                self.entries.push_back(SingleEntry(matrix.indices[k], matrix.entries[k]))
                norm += row.scale * fabs(matrix.entries[k])
                row.step += fabs(matrix.entries[k]) * width(domain, var)
                row.rest += x * matrix.entries[k]
        if norm:
            norm = width(domain, var) / norm
            costs += norm * matrix.cost[var] ** 2
            self.columns.push_back(
                PrimalState(
                    var, self.entries.size(), matrix.cost[var], domain.low[var], domain.high[var],
                    norm, x, x, x,
                )
            )
    self.y.resize(duals.shape[0])
    self.activity.assign(duals.shape[0], 0)
    for i in range(duals.shape[0]):
        row = &self.rows[i]
        row.step = 0.99 * row.scale / row.step if row.step else 0
        row.anchor = row.latest = self.y[i] = duals[i]
        sides += row.step * row.rest ** 2
    if not self.weight:
        self.weight = self.natural_weight = sqrt(costs / sides) if costs and sides else 1
    self.epoch = 0
    return 0

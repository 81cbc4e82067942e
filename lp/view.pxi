"""The float side of the relaxation: what runs per column or per non-zero around an LP solve."""

cdef double TOLERANCE = 1e-6
cdef int COST_BITS = 20  # larger costs are scaled down to this
cdef int ENTRY_BITS = 10
# With a larger unit, the tolerance of HiGHS would come near a step of the variable. A range of
# more than SPAN_BITS units is worse still, and gets more.
cdef int UNIT_BITS = 12
cdef int MAX_UNIT_BITS = 26
cdef int SPAN_BITS = 14
# A typical real value has so many bits in the LP, where tolerances are absolute.
cdef int VALUE_BITS = 6
# A real variable that can move no row by more than this many bits below its entries is no column.
cdef int NEGLIGIBLE_BITS = 24

cdef enum:
    NEGLIGIBLE = 1
    MATTERS = 2


cdef class Columns:
    """The variables that are columns of the LP, their bounds there, and the last point.

    A column counts its variable in a unit, a power of two, which is 1 for a binary one.
    """

    cdef readonly object variables  # by column
    cdef readonly object point  # by variable; one that is no column has its fixed value
    cdef readonly object units  # by variable
    cdef readonly object changed, lower, upper  # filled by `restrict`
    cdef int[::1] _variables, _column_of, _changed
    cdef double[::1] _point, _units, _lower, _upper
    cdef Domain root
    cdef Domain box  # the bounds that the LP has
    cdef bint has_integers

    def __init__(self, Domain root, list rows, PBRow objective):
        """Makes a column of each variable that is free and matters. The rows suggest the units."""
        self.root, self.box, self.has_integers = root, root.copy(), root.largest > 1
        self._units = self.units = _units(root, rows if self.has_integers else [])
        free = root.free & ~self._negligible(rows, objective)
        self._variables = self.variables = np.flatnonzero(free).astype(np.int32)
        self._column_of = np.where(free, np.cumsum(free) - 1, -1).astype(np.int32)
        self._point = self.point = root.lower.astype(np.float64)
        self._changed = self.changed = np.empty(len(self), np.int32)
        self._lower = self.lower = (root.lower / self.units)[free]
        self._upper = self.upper = (root.upper / self.units)[free]

    cdef object _negligible(self, list rows, PBRow objective):
        """The real variables that the LP's tolerance stands in for, such as a row's leeway."""
        marks = (self.root.whole | (objective.signs(self.root.size) < 0)) * np.int8(MATTERS)
        cdef int8_t[::1] mark = marks
        cdef bint is_tiny
        cdef PBRow row
        cdef size_t k
        cdef int most, var
        for row in paced(rows if self.root.reals else []):
            most = 0
            for k in range(row.cols.size()):
                most = max(most, _bits(row, k) + ilogb(self._units[row.cols[k]]))
            for k in range(row.cols.size()):
                var = row.cols[k]
                is_tiny = _bits(row, k) + bit_length(width(self.root, var)) < most - NEGLIGIBLE_BITS
                mark[var] |= NEGLIGIBLE if is_tiny else MATTERS
        return marks == NEGLIGIBLE

    def __len__(self):
        return self._variables.shape[0]

    def restrict(self, Domain domain):
        """Lists the columns whose bounds differ from the domain's, and returns their number."""
        cdef Domain box = self.box
        cdef int column, var, count = 0
        for column in range(self._variables.shape[0]):
            var = self._variables[column]
            if domain.low[var] != box.low[var] or domain.high[var] != box.high[var]:
                box.low[var], box.high[var] = domain.low[var], domain.high[var]
                self._changed[count] = column
                self._lower[count] = box.low[var] / self._units[var]
                self._upper[count] = box.high[var] / self._units[var]
                count += 1
        return count

    def fits(self, Domain domain):
        """Whether the domain only tightens the LP's bounds, and the point lies within it."""
        cdef Domain box = self.box
        cdef int column, var
        for column in range(self._variables.shape[0]):
            var = self._variables[column]
            if domain.low[var] != box.low[var] or domain.high[var] != box.high[var]:
                if domain.low[var] < box.low[var] or domain.high[var] > box.high[var]:
                    return False
                if not (
                    domain.low[var] - TOLERANCE <= self._point[var] <= domain.high[var] + TOLERANCE
                ):
                    return False
        return True

    def read(self, list solution):
        cdef Domain box = self.box
        cdef int column, var
        cdef double value
        for column in range(min(len(solution), self._variables.shape[0])):
            var = self._variables[column]
            value = <double>solution[column] * self._units[var]
            self._point[var] = min(value, box.high[var]) if value > box.low[var] else box.low[var]

    def costs(self, LpRow objective):
        """Gives the objective its float view, and returns that by column."""
        cdef double[::1] costs = np.zeros(len(self))
        cdef size_t k
        cdef int var, least, most
        self._span(objective, &least, &most)
        objective.scale(max(0, most - COST_BITS))
        for k in range(objective.cols.size()):
            var = objective.cols[k]
            if self._column_of[var] >= 0:
                costs[self._column_of[var]] = objective.weights[k] * self._units[var]
        return np.asarray(costs)

    cdef int _span(self, PBRow row, int* least, int* most) except -1:
        """The bits of the row's least and of its largest coefficient, in the columns' units."""
        cdef size_t k
        cdef int bits
        least[0], most[0] = 1 << 30, 0
        for k in range(row.cols.size()):
            if self._column_of[row.cols[k]] >= 0:
                bits = _bits(row, k) + ilogb(self._units[row.cols[k]])
                least[0], most[0] = min(least[0], bits), max(most[0], bits)
        least[0] = min(least[0], most[0])
        return 0

    cdef int _approximate(self, LpRow row) except -1:
        """Beside a big-M, the coefficient of an integer is small but matters in full. So such a
        row is scaled to have 1 in the middle of its entries."""
        cdef int least, most
        if not self.has_integers or row.is_binary_in(self.root):
            return row.approximate()
        self._span(row, &least, &most)
        return row.scale(max((least + most) // 2 - 1, most - ENTRY_BITS))

    def matrix(self, list rows):
        """(lower, upper, starts, columns, entries) of rows that have no fixed variable."""
        cdef LpRow row
        cdef int i = 0, filled = 0, size = sum([len(row) for row in rows])
        cdef size_t k
        arrays = (
            np.empty(len(rows)), np.empty(len(rows)), np.empty(len(rows), np.int32),
            np.empty(size, np.int32), np.empty(size),
        )
        cdef double[::1] lower = arrays[0], upper = arrays[1], entries = arrays[4]
        cdef int[::1] starts = arrays[2], columns = arrays[3]
        for row in paced(rows):
            self._approximate(row)
            lower[i] = row.side
            upper[i] = row.side if row.equal else INFINITY
            starts[i] = filled
            for k in range(row.cols.size()):
                if self._column_of[row.cols[k]] >= 0:
                    columns[filled] = self._column_of[row.cols[k]]
                    entries[filled] = row.weights[k] * self._units[row.cols[k]]
                    filled += 1
            i += 1
        return (*arrays[:3], arrays[3][:filled], arrays[4][:filled])


cdef inline int _bits(PBRow row, size_t k) except -1:
    return bit_length(magnitude(row.coefs[k])) if row.big is None else row.big[k].bit_length()


cdef object _units(Domain root, list rows):
    """Units that bring each wide variable's entries near the others in their rows."""
    cdef vector[int] exponents = vector[int](root.size), gaps, counts
    cdef PBRow row
    cdef int _, var, most, room, typical = _typical_bits(root, rows) - VALUE_BITS
    cdef size_t k
    for var in range(root.size):
        if is_real(root, var):
            exponents[var] = max(0, min(typical, bit_length(width(root, var)) - 4))
    for _ in range(2 if rows else 0):
        gaps.assign(root.size, 0)
        counts.assign(root.size, 0)
        for row in paced(rows):
            most = 0
            for k in range(row.cols.size()):
                most = max(most, _bits(row, k) + exponents[row.cols[k]])
            for k in range(row.cols.size()):
                var = row.cols[k]
                gaps[var] += min(most - _bits(row, k), MAX_UNIT_BITS + max(0, typical))
                counts[var] += 1
        for var in range(root.size):
            most = bit_length(width(root, var))
            room = max(typical, 0) if is_real(root, var) else 0
            most = min(max(UNIT_BITS + room, most - SPAN_BITS), most - 4)
            exponents[var] = max(0, min(most, gaps[var] // max(1, counts[var])))
    cdef double[::1] units = np.empty(root.size)
    for var in range(root.size):
        units[var] = ldexp(1, exponents[var])
    return np.asarray(units)


cdef int _typical_bits(Domain root, list rows) except -1:
    """Of a real variable's value: the median of what its range and the right sides suggest."""
    cdef vector[int] samples
    cdef PBRow row
    cdef size_t k
    cdef int var, most
    if not root.reals:
        return 0
    for var in range(root.size):
        if is_real(root, var) and width(root, var):
            samples.push_back(bit_length(width(root, var)))
    for row in rows:
        most = 0
        for k in range(row.cols.size()):
            most = max(most, _bits(row, k) * is_real(root, row.cols[k]))
        if most and row.rhs:
            samples.push_back(max(0, row.rhs.bit_length() - most))
    sort(samples.begin(), samples.end())
    return samples[samples.size() // 2] if samples.size() else 0


def in_float_units(number, PBRow objective):
    """A number of objective units as the LP sees it."""
    return scaled_float(number * (1 << 30) // 1, shift_of(objective) + 30)


def to_array(list numbers):
    result = np.empty(len(numbers))
    cdef double[::1] view = result
    cdef Py_ssize_t i
    for i in range(len(numbers)):
        view[i] = numbers[i]
    return result


def age_rows(list rows, const double[::1] duals, int limit):
    """Counts the solves since each row last had a dual, and returns how many reached `limit`."""
    cdef LpRow row
    cdef Py_ssize_t i
    cdef int stale = 0
    for i in range(min(len(rows), duals.shape[0])):
        row = rows[i]
        row.age = 0 if duals[i] != 0 or row.equal else row.age + 1
        stale += row.age >= limit
    return stale


def take_violated(list rows, const double[::1] point, size_t limit, bint tight_too):
    """Removes from the list, and returns, up to `limit` rows that the point violates most.

    Rows that share few variables with those before them go first: they cut off the most.
    """
    cdef vector[pair[double, int]] violated
    cdef pair[double, int] entry
    cdef LpRow row
    cdef double excess
    cdef int i, var
    cdef bint any_violated = False
    for i in range(len(rows)):
        row = rows[i]
        if row.weights.empty():
            row.approximate()
        excess = row.excess(&point[0])
        if excess < (TOLERANCE if tight_too else -TOLERANCE):
            any_violated |= excess < -TOLERANCE
            violated.push_back(pair[double, int](excess / length(row), i))
    if not any_violated:
        return []
    sort(violated.begin(), violated.end())
    cdef vector[int8_t] touched = vector[int8_t](point.shape[0])
    cdef list taken = []
    cdef size_t shared
    for fresh_only in [True, False] if violated.size() > limit else [False]:
        for entry in violated:
            row = rows[entry.second]
            if row is None or <size_t>len(taken) == limit:
                continue
            shared = 0
            for var in row.cols:
                shared += touched[var]
            if not fresh_only or 2 * shared <= row.cols.size():
                for var in row.cols:
                    touched[var] = True
                taken.append(row)
                rows[entry.second] = None
    rows[:] = [row for row in rows if row is not None]
    return taken

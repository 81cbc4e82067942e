"""A program's variables as the log knows them, and the steps of rows over them."""


@cython.final
cdef class Space:
    def __init__(self, Log log, const int[::1] variables, const int64_t[::1] shifts):
        self.log = log
        if variables.shape[0]:
            self.variables.assign(&variables[0], &variables[0] + variables.shape[0])
            self.shifts.assign(&shifts[0], &shifts[0] + shifts.shape[0])

    def arrays(self):
        """The log's variables, and the shifts."""
        cdef size_t var, size = self.variables.size()
        cdef int[::1] variables = np.empty(size, np.int32)
        cdef int64_t[::1] shifts = np.empty(size, np.int64)
        for var in range(size):
            variables[var], shifts[var] = self.variables[var], self.shifts[var]
        return np.asarray(variables), np.asarray(shifts)

    def copy(self):
        """For a kernel, which adds variables of its own."""
        cdef Space other = Space.__new__(Space)
        other.log, other.variables, other.shifts = self.log, self.variables, self.shifts
        return other

    cpdef int adopt(self, int var, int logged) except -1:
        if var >= self.variables.size():
            self.variables.resize(var + 1)
            self.shifts.resize(var + 1)
        self.variables[var], self.shifts[var] = logged, 0
        return 0

    def variable(self, int var):
        return self.variables[var]

    def shift(self, int var):
        return self.shifts[var]

    def literal(self, int lit):
        return logged_literal(self, lit)

    cpdef PBRow lift(self, PBRow row):
        """Its `>=` half over the log's variables."""
        cdef PBRow result = PBRow.__new__(PBRow)
        cdef size_t k
        result.cols.resize(row.cols.size())
        for k in range(row.cols.size()):
            result.cols[k] = self.variables[row.cols[k]]
        result.coefs, result.big = row.coefs, row.big
        return result.seal(_lifted_rhs(self, row), False)

    def says(self, Step step, PBRow row):
        """Whether the step is that of the row's `>=` half, term by term."""
        cdef PBRow said = step.row
        cdef size_t k
        if said.coefs != row.coefs or said.big != row.big:
            return False
        for k in range(row.cols.size()):
            if said.cols[k] != self.variables[row.cols[k]]:
                return False
        return said.rhs == _lifted_rhs(self, row)

    cpdef Step step(self, PBRow row, bint opposite=False):
        """Of the `>=` half of a row, or else of the `<=` half of an equation."""
        if opposite:
            if row.opposite_step is None:
                row.opposite_step = self.step(row.negated())
            return row.opposite_step
        if row.step is None:
            self.derive(row, None, [])
        return row.step

    cpdef list terms(self, rows):
        """Takes (row, multiplier) pairs to steps and positive multipliers."""
        return [
            (self.step(row, multiplier < 0), abs(multiplier))
            for row, multiplier in rows
            if multiplier
        ]

    cpdef PBRow derive(self, PBRow row, str kind, list terms, divisor=1):
        """Gives the row its step, as `implied` derives it, and returns the row."""
        cdef PBRow target = self.lift(row)
        row.step = self.log.lazy(
            target, kind, terms, implied, (self.log, terms, target, divisor)
        )
        return row

    cpdef PBRow simplified(self, PBRow row, Domain domain):
        """`PBRow.simplified`, in a domain that is proven."""
        cdef PBRow result = row.simplified(domain)
        if result is None or result is row:
            return result
        halves = [[(self.step(row, half), 1)] for half in range(1 + row.equal)]
        if result.cols.empty():
            refute_row(self.log, halves)
            return result
        divisor = divisor_of(row, result)
        if row.equal:
            result.opposite_step = self.derive(result.negated(), None, halves[1], divisor).step
        return self.derive(result, None, halves[0], divisor)


cdef object _lifted_rhs(Space self, PBRow row):
    cdef int128 total = 0
    cdef size_t k
    if not self.log.has_integers:
        return row.rhs
    if row.big is not None:
        return row.rhs + sum([row.big[k] * self.shifts[row.cols[k]] for k in range(len(row))])
    for k in range(row.cols.size()):
        total += <int128>row.coefs[k] * self.shifts[row.cols[k]]
    return row.rhs + to_int(total)


def divisor_of(PBRow row, PBRow result):
    """By which `PBRow.simplified` divided: the least coefficient is saturated only in a clause."""
    cdef size_t k = 0, j
    cdef int64_t ours = <int64_t>1 << 62, theirs = ours
    if row.big is not None or result.big is not None:
        coefs = dict(zip(row.cols, row.coefficients))
        least = min([abs(coefs[var]) for var in result.cols])
        return least // min(map(abs, result.coefficients))
    for j in range(result.cols.size()):
        while row.cols[k] != result.cols[j]:
            k += 1
        ours = min(ours, magnitude[int64_t](row.coefs[k]))
        theirs = min(theirs, magnitude[int64_t](result.coefs[j]))
    return ours // theirs


def refute_row(Log log, list halves):
    """Takes the sums of a row's halves, if no point within the proven bounds meets the row."""
    cdef PBRow row, free
    cdef list rounded = []
    cdef int var
    for terms in halves if not log.is_finished else ():
        row, free = log.total(terms), PBRow.__new__(PBRow)
        rhs, most = row.rhs, 0
        for var, coef in zip(row.cols, row.coefficients):
            if log.low[var] == log.high[var]:
                rhs -= coef * log.low[var]
            else:
                free.push(var, coef)
                most += coef * (log.high[var] if coef > 0 else log.low[var])
        if most < rhs:
            return log.refute(implied(log, terms, PBRow((), (), 1)))
        free, divisor = free.seal(0, False).primitive()
        rounded.append((implied(log, terms, free.with_rhs(-(-rhs // divisor)), divisor), 1))
    log.refute(added(log, rounded))

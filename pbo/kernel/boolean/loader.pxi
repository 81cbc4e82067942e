"""Adds variables and rows to the kernel, each row to the store that suits it."""


@cython.final
cdef class Loader:
    def __init__(self, Database database, VariableOrder order):
        self.database, self.order = database, order
        self.trail, self.proof = database.trail, database.proof
        self.bounds, self.linear = order.bounds, database.propagator.linear
        self.terms = Terms(self.trail)

    # Variables.

    cdef int grow(self, int num_vars) except -1:
        self.trail.grow(num_vars)
        self.order.grow(num_vars)
        self.database.propagator.watchers.resize(2 * num_vars)
        if self.linear is not None:
            self.linear.grow(num_vars)
        return 0

    cdef int add_variable(self) except -1:
        self.grow(self.trail.num_vars + 1)
        return self.trail.num_vars - 1

    cdef int declare(self, int var, int64_t span, bint deferred) except -1:
        """Makes a variable an integer from 0 to `span`."""
        self.bounds.declare(var, span, deferred)
        if deferred:
            self.order.defer(var, -2)
        return 0

    cdef int order_literal(self, int var, int64_t value) except -1:
        cdef IntegerTrail bounds = self.bounds
        if bounds is None or not is_integer(bounds, var):
            return 2 * var
        if not floor_of(bounds, 2 * var) < value <= bounds.ceiling[2 * var]:
            raise ValueError(f"the bounds of variable {var} settle whether it reaches {value}")
        cdef int new, lit = bounds.find(2 * var + 1, bounds.span[var] - value)
        if lit >= 0:
            return lit
        if bounds.spare.empty():
            bounds.spare.push_back(self.add_variable())
        new = bounds.spare.back()
        bounds.spare.pop_back()
        bounds.link(new, 2 * var + 1, bounds.span[var] - value)
        self.order.bumped[new] = -1
        if self.proof is not None:
            self.proof.define_literal(new, var, value)
        self.database.propagator.work += 50
        if self.debug_solution is not None:
            self.note_debug_value(new, self.debug_solution[var] >= value)
        return 2 * new

    def _span(self, int var):
        return self.bounds.span[var]

    def _new_carry(self, most, PBRow low, int shift):
        cdef int var = self.add_variable()
        self.declare(var, most, False)
        self.order.defer(var, -3)
        if self.debug_solution is not None:
            self.note_debug_value(var, (low.activity(self.debug_solution) - low.rhs) >> shift)
        return var

    cdef int note_debug_value(self, int var, value) except -1:
        known = self.debug_solution
        self.debug_solution = np.append(known, np.zeros(max(0, var + 1 - len(known)), np.int64))
        self.debug_solution[var] = value
        return 0

    cdef int fill_domain(self, Domain domain, int level) except -1:
        """With the bounds as of a level, or the present ones if that is negative."""
        cdef int var, position, lit, size = self.trail.size
        if 0 <= level < self.trail.level:
            size = self.trail.starts[level]
        if self.bounds is None:
            for var in range(domain.size):
                domain.low[var], domain.high[var] = 0, 1
        else:
            self.bounds.fill(domain, self.trail.level if level < 0 else level)
        for position in range(size):
            lit = self.trail.lits[position]
            if lit >> 1 < domain.size:
                domain.low[lit >> 1] = domain.high[lit >> 1] = not lit & 1
        return 0

    # Rows.

    cdef Constraint* add(self, PBRow row, Tier tier) except? NULL:
        """Adds the `>=` half of a row. NULL if it has an integer variable, or if the root's values
        settle it either way."""
        if _has_integer(self, row):
            _add_linear(self, row, tier)
            return NULL
        self.check(row)
        if row.big is not None:
            row = _within_root(self, row)
            if row is None:
                return NULL
        step = None if self.proof is None else self.trail.space.step(row)
        cdef Constraint* constraint
        if row.big is not None:
            constraint = self.database.add_big(row, tier)
            if step is not None:
                self.proof.keep(constraint, step)
            return constraint
        if step is not None:
            self.terms.derivation.start(step)
        self.terms.load_row(row)
        constraint = self.store(self.terms, tier)
        if constraint and step is not None:
            self.proof.keep(constraint, self.terms.derivation.deferred())
            if step.stand_in is not None:
                self.proof.stand_ins[<size_t>constraint] = step.stand_in
        return constraint

    cdef Constraint* store(self, Terms terms, Tier tier) except? NULL:
        terms.normalise()
        if terms.total() < terms.degree:
            self.refute(terms)
        elif terms.degree:
            return self.database.add(terms, tier)
        return NULL

    cdef int bound_objective(self, PBRow row, bint reformulated) except -1:
        if self.objective_bounds[reformulated]:
            self.database.discard(self.objective_bounds[reformulated])
            self.objective_bounds[reformulated] = NULL
        cdef LinearRow* old
        if _has_integer(self, row):
            for old in self.linear_objective:
                self.linear.discard(old)
            self.linear_objective = _add_linear(self, row, PERMANENT)
            return 0
        cdef Constraint* constraint = self.add(row, PERMANENT)
        if constraint and constraint.kind == CLAUSE:
            constraint = NULL  # clean-up frees a satisfied clause by itself
        self.objective_bounds[reformulated] = constraint
        return 0

    cdef int refute(self, Terms contradiction) except -1:
        self.refuted = True
        if self.proof is not None:
            self.proof.log.refute(contradiction.derivation.finish())
        return 0

    cdef int check(self, PBRow row, str what=None) except -1:
        """In debug mode, raises if the row excludes the known solution."""
        if self.debug_solution is None or _has_real(self, row):
            return 0
        if row.activity(self.debug_solution) < row.rhs:
            what = what or (f"a {row.family} cut" if row.family else "a derived row")
            raise UnsoundError(f"{what} excludes the debug solution: {row}")
        return 0


cdef bint _has_integer(Loader self, PBRow row) except -1:
    cdef int col
    cdef bint found = False
    for col in row.cols:
        if not 0 <= col < self.trail.num_vars:
            raise ValueError(f"there is no variable {col}")
        found |= self.bounds is not None and is_integer(self.bounds, col)
    return found


cdef bint _has_real(Loader self, PBRow row) noexcept:
    cdef int col
    if self.bounds is not None:
        for col in row.cols:
            if self.bounds.real[col]:
                return True
    return False


cdef PBRow _within_root(Loader self, PBRow row):
    root = Domain.binary(self.trail.num_vars)
    self.fill_domain(root, 0)
    return simplified(self.trail.space, row.with_rhs(row.rhs), root)


cdef PBRow _relaxed(Loader self, PBRow row):
    """A weaker row in words. An LP has the last word on real variables anyway."""
    if self.sum is None:
        self.sum, self.lowest = Combination(self.start), self.start.fixing(self.start.lower)
    self.sum.clear()
    self.sum.add(row, 1)
    return self.sum.to_row(59 - bit_length(row.cols.size()), self.lowest, NULL)


cdef vector[LinearRow*] _add_linear(Loader self, PBRow row, Tier tier) except *:
    cdef vector[LinearRow*] added
    cdef LinearRow* stored
    self.check(row)
    parts = [row]
    if row.big is not None and _has_real(self, row):
        parts = [_relaxed(self, row)]
    elif row.big is not None:
        row = _within_root(self, row)
        parts = [] if row is None else word_rows(row, self._span, self._new_carry, self.trail.space)
    for row in parts:
        stored = self.linear.add(row, tier)
        if stored:
            added.push_back(stored)
    return added

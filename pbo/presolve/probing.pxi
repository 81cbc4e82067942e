"""Probing: failed literals, what both values of a variable imply, and equivalent literals."""


cdef class Prober:
    """Probes each variable of a solver at its root, and leaves what it fixes there."""

    cdef Solver solver
    cdef vector[int] parent  # by variable: an equivalent literal, of a lower variable or itself
    cdef vector[int] implied_by  # by literal: the last variable whose truth implied it
    cdef vector[int] order
    cdef size_t tried  # of the variables in that order
    cdef vector[char] is_probed  # by representative
    cdef readonly int found
    cdef readonly list implications  # behind the equivalences, for a proof: (if, then, step)

    def __init__(self, Solver solver, order):
        self.solver, self.order, self.implications = solver, order, []
        self.parent = range(0, 2 * solver.num_vars, 2)
        self.implied_by.resize(2 * solver.num_vars, -1)
        self.is_probed.resize(solver.num_vars)

    def run(self, int64_t work):
        """Goes on for about that much work. Returns whether there are variables left."""
        cdef Solver solver = self.solver
        cdef int var
        work += solver.propagator.work
        while self.tried < self.order.size() and solver.propagate():
            if solver.propagator.work > work:
                return True
            var = self.order[self.tried]
            if solver.trail.value[2 * var] == OPEN and not self.is_probed[self.find(2 * var) >> 1]:
                self.probe(var)
                self.is_probed[self.find(2 * var) >> 1] = True
            self.tried += 1
        solver.propagate()
        return False

    cdef int probe(self, int var) except -1:
        cdef Solver solver = self.solver
        cdef vector[int] units, equivalent  # the second are true just where the variable is
        cdef int lit, position, other
        cdef list tightened = [], bounds = []
        for lit in range(2 * var, 2 * var + 2):
            if not solver.probe(lit):
                if solver.proof is not None:
                    prove_failure(solver)
                solver.backtrack(0)
                self.found += 1
                solver.add_rows([at_least(1, [lit ^ 1])])
                return 0
            for position in range(solver.trail.starts[0] + 1, solver.trail.size):
                other = solver.trail.lits[position]
                if not lit & 1:
                    self.implied_by[other] = var
                elif self.implied_by[other] == var:
                    units.push_back(other)
                elif self.implied_by[other ^ 1] == var and self.find(lit) != self.find(other):
                    equivalent.push_back(other ^ 1)
            if solver.bounds is not None:
                tightened.append(solver.tightened())
                solver.propagator.work += 20 * len(tightened[lit & 1])
            solver.backtrack(0)
        if tightened and tightened[0] and tightened[1]:
            bounds = _common_bounds(*tightened)
        if not (units.size() or equivalent.size() or bounds):
            return 0
        if solver.proof is not None and not self.prove(var, units, equivalent, bounds):
            return 0
        for other in equivalent:
            self.unite(2 * var, other)
        self.found += units.size()
        solver.add_rows([bound_row(*bound) for bound in bounds])
        solver.add_rows([at_least(1, [lit]) for lit in units])
        return 0

    cdef bint prove(self, int var, list units, list equivalent, list bounds) except -1:
        """Probes again, now that it knows what matters. Returns whether that found the same."""
        cdef Solver solver = self.solver
        cdef list literal_steps = [], bound_steps = []
        cdef int lit
        for lit in range(2 * var, 2 * var + 2):
            implied = units + [other ^ (lit & 1) for other in equivalent]
            is_same = solver.probe(lit) and all([solver.is_true(other) for other in implied])
            for integer, bound, is_upper in bounds if is_same else ():
                low, high = solver.range_of(integer)
                is_same &= high <= bound if is_upper else low >= bound
            if is_same:
                literal_steps.append(implication(solver, implied) if implied else None)
                bound_steps.append([bound_implication(solver, *bound) for bound in bounds])
            solver.backtrack(0)
            if not is_same:
                return False
        prove_common(solver.space, var, units, literal_steps, bounds, bound_steps)
        for other in equivalent:
            self.implications.append((2 * var, other, literal_steps[0]))
            self.implications.append((2 * var + 1, other ^ 1, literal_steps[1]))
        return True

    cdef int find(self, int lit) noexcept:
        cdef int var
        while self.parent[lit >> 1] >> 1 != lit >> 1:
            var = lit >> 1
            self.parent[var] = self.parent[self.parent[var] >> 1] ^ (self.parent[var] & 1)
            lit = self.parent[var] ^ (lit & 1)
        return lit

    cdef int unite(self, int a, int b) except -1:
        a, b = sorted([self.find(a), self.find(b)])
        if a == b ^ 1:
            self.solver.loader.refuted = True
            if self.solver.proof is not None:
                refute_equivalence(self.solver.space, a, self.implications)
        elif a != b:
            self.parent[b >> 1] = a ^ (b & 1)
            self.found += 1
        return 0

    def representatives(self):
        """An equivalent literal for each variable. One with a value stands for itself."""
        cdef int[::1] result = np.empty(self.parent.size(), np.int32)
        cdef int var
        for var in range(result.shape[0]):
            result[var] = 2 * var
            if self.solver.trail.value[2 * var] == OPEN:
                result[var] = self.find(2 * var)
        return np.asarray(result)


def _common_bounds(list first, list second):
    """The weaker of each two bounds on the same side of a variable."""
    known = {(var, is_upper): bound for var, bound, is_upper in first}
    return [
        (var, (max if is_upper else min)(bound, known[var, is_upper]), is_upper)
        for var, bound, is_upper in second
        if (var, is_upper) in known
    ]

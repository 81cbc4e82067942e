"""Where cuts are made, and the dependency sets that make a cut from below the root valid
everywhere (Manquinho and Marques-Silva 2005, section 5).

A separator keeps the node's fixed variables in its derivation, which gives the `lifted` cut.
With their values put in, that is the cut of the node's own rows, which holds as long as no
literal of its dependency set is true: the negated `decisions`, or (`tight`, equation 6) the
false literals of the rows used. True literals need not be there: taking one as true only weakens
a `>=` row. An integer variable always stays, and is measured from its bounds at the root.
"""

#: A mixed program takes cuts of up to this many terms, and one more for so many variables.
LONG, LONG_SHARE = 100, 7


@cython.final
cdef class Node:
    def __init__(self, relaxation, program, graph, str rule, Space space=None, implication=None):
        self.relaxation = relaxation
        self.rows = program.rows
        self.implied = program.implied.view(np.uint8)
        self.deferred = program.deferred.view(np.uint8)
        size = program.num_vars
        self.longest = LONG + size // LONG_SHARE if program.is_mixed else size
        self.graph = graph
        self.rule = rule
        self.scratch, self.random = Combination(program.domain), seeded(0)
        self.space, self.implication = space, implication
        if space is not None and graph is not None:
            self.cliques = CliqueProof(space, graph)

    def move(self, Domain domain, Domain root, list path, int limit):
        """Goes to the node whose LP was solved last."""
        self.point = self.relaxation.point
        self.domain = root.fixing(np.where(root.upper > 1, -1, domain.values()))
        self.scratch.root = self.root = root
        self.range_bits = max(0, bit_length(root.largest) - 1)
        self.units = np.where(self.deferred, self.relaxation.columns.units, 1.0)
        self.round += 1
        self.path = path
        self.limit = limit
        if self.space is not None:
            self.from_top = (2 * self.relaxation.point > root.lower + root.upper).tobytes()

    cdef bint is_local(self, int var) noexcept:
        return is_fixed(self.domain, var) and not is_fixed(self.root, var)

    cdef int false_literals(self, PBRow row, int sign, vector[int]& literals) except -1:
        """Appends those of the row times `sign`, leaving out what the root has fixed."""
        cdef size_t k
        cdef bint negated
        for k in range(row.cols.size()):
            if self.is_local(row.cols[k]):
                negated = (coefficient[object](row, k, 0) < 0) != (sign < 0)
                if is_false(self.domain, 2 * row.cols[k] + negated):
                    literals.push_back(2 * row.cols[k] + negated)
        return 0

    cdef PBRow globalise(self, PBRow cut, list used, prove):
        """Applies the dependency rule to a lifted cut from `used`, a list of (row, multiplier).
        None if the cut says nothing.

        In a proof, `prove(row, domain)` gives its step to the lifted cut, with no domain, or to a
        row that holds by the false literals of `used` in that domain. It returns whether it could.
        """
        cdef vector[int] dependencies
        cdef PBRow row
        if self.rule == "lifted" or not self.path:
            if self.space is not None and not prove(cut, None):
                return None
            return simplified(self.space, cut, self.root)
        # An order literal is no column of the LP, so a path with one cannot guard a cut.
        cdef bint by_decisions = self.rule == "decisions" and max(self.path) < 2 * self.root.size
        if by_decisions:
            dependencies = [lit ^ 1 for lit in self.path]
        else:
            for row, multiplier in used:
                self.false_literals(row, -1 if multiplier < 0 and row.equal else 1, dependencies)
        row = self.guarded(cut, dependencies)
        if row is not None and self.space is not None:
            if not (prove(cut, None) if by_decisions else prove(row, self.domain)):
                return None
            if by_decisions:
                _prove_by_decisions(self, row, cut)
            else:
                self.space.derive(row, "tight", [(row.step, 1)])
        return None if row is None else simplified(self.space, row, self.root)

    cdef PBRow guarded(self, PBRow cut, vector[int]& dependencies):
        """The cut with the node's values put in, and each dependency with a coefficient that
        satisfies that alone."""
        cdef PBRow result = PBRow.__new__(PBRow)
        cdef int lit, var
        rhs = degree = cut.rhs
        for var, coef in zip(cut.variables, cut.coefficients):
            least = coef * (self.domain.high[var] if coef < 0 else self.domain.low[var])
            degree -= least
            if is_fixed(self.domain, var):
                rhs -= least
            else:
                result.push(var, coef)
        if degree <= 0:
            return None
        sort(dependencies.begin(), dependencies.end())
        dependencies.erase(unique(dependencies.begin(), dependencies.end()), dependencies.end())
        for lit in dependencies:
            rhs = push_literal[object](result, lit, degree, rhs)
        return result.seal(rhs, False)


cdef int _prove_by_decisions(Node self, PBRow guarded, PBRow lifted) except -1:
    cdef vector[int] literals
    self.false_literals(lifted, 1, literals)
    implied = list({lit ^ 1 for lit in literals}.difference(self.path))
    summands = [(lifted.step, 1)]
    if implied:
        summands.append((self.implication(implied), max(map(abs, lifted.coefficients))))
    self.space.derive(guarded, "decisions", summands)
    return 0

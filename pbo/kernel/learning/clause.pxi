"""First-UIP clause learning. A PB reason gives the false literals that its implication needs."""


cdef class ClauseLearning(Scheme):
    def __init__(self, Database database, VariableOrder order):
        super().__init__(database, order)
        self.reason.derivation = None  # the reasons propagate the clause

    cdef int analyze(self, Constraint* conflict) except -2:
        cdef int var
        self.marks.resize(self.trail.num_vars)
        if self.proof is not None:
            self.proof.note_reason(conflict, self.trail.size)
        self.mark_reason(conflict, -1)
        self.uip = _find_uip(self)
        self.learned.terms.clear()
        self.learned.degree = 1
        for var in self.marked:
            if self.marks[var]:
                self.marks[var] = False
                self.learned.terms.push_back(Term(1, 2 * var + (self.trail.value[2 * var] > 0)))
        self.marked.clear()
        if self.uip >= 0:
            unassign(self.trail, self.uip)
            self.minimise()
        if self.proof is not None:
            self.proof.derive_by_reasons(self.learned, False)
        return REFUTED if self.uip < 0 else self.assertion_level(self.learned)

    cdef int mark_false(self, Constraint* constraint) except -1:
        cdef int* lits = literals(constraint)
        cdef int k
        self.database.propagator.work += 10 + (constraint.size >> 1)
        for k in range(constraint.size):
            if self.trail.value[lits[k]] == FALSE:
                _mark(self, lits[k] >> 1)
        return 0

    cdef int mark_reason(self, Constraint* constraint, int pivot) except -1:
        """Marks false literals that imply the pivot, or with pivot -1 violate the constraint."""
        if constraint.kind == CLAUSE or (constraint.kind == CARDINALITY and pivot >= 0):
            self.database.bump(constraint)
            return self.mark_false(constraint)

        self.database.use(constraint, pivot, self.reason)
        if pivot < 0 and constraint.tier == TRANSIENT:
            self.reason.weaken_unneeded()
        # Marked literals come free; of the others, take the heaviest until the slack is gone.
        cdef int64_t slack = -self.reason.degree
        cdef Term term
        for term in self.reason.terms:
            if term.lit != pivot and not (
                self.marks[term.lit >> 1] and self.trail.value[term.lit] == FALSE
            ):
                slack += term.coef
        for term in self.reason.terms:
            if slack < 0:
                break
            if self.trail.value[term.lit] == FALSE and not self.marks[term.lit >> 1]:
                slack -= term.coef
                _mark(self, term.lit >> 1)
        return 0


cdef inline int _mark(ClauseLearning self, int var) except -1:
    """Puts the variable's false literal into the clause."""
    if not self.marks[var] and self.trail.of[var].level:
        self.marks[var] = True
        self.marked.push_back(var)
        bump(self.order, var)
    return 0


cdef int _find_uip(ClauseLearning self) except -2:
    """Resolves until one marked literal is alone at the last level. -1 if none is marked."""
    cdef int position = self.trail.size, level = 0, unresolved = 0, lit, var
    cdef size_t counted = 0
    for var in self.marked:
        level = max(level, self.trail.of[var].level)
    if level == 0:
        return -1
    while True:
        while counted < self.marked.size():
            var = self.marked[counted]
            unresolved += self.marks[var] & (self.trail.of[var].level == level)
            counted += 1
        while True:
            position -= 1
            lit = self.trail.lits[position]
            if self.marks[lit >> 1]:
                break
            unassign(self.trail, lit)
        if unresolved == 1:
            return lit ^ 1
        self.marks[lit >> 1] = False
        unresolved -= 1
        if self.proof is not None:
            self.proof.note_reason(reason_for(self.database, lit), position)
        self.mark_reason(reason_for(self.database, lit), lit)
        unassign(self.trail, lit)

"""What every learning scheme has: its contract, minimisation and the level to jump to."""


cdef enum:
    IMPLIED = 1  # by the clause's other literals, or one of them
    NEEDED = 2
    MAX_DEPTH = 40
    MAX_WORK = 1_000_000


cdef class Scheme:
    def __init__(self, Database database, VariableOrder order):
        self.database, self.proof = database, database.proof
        self.order = order
        self.trail = database.trail
        self.learned = Terms(self.trail)
        self.reason = Terms(self.trail)

    cdef int analyze(self, Constraint* conflict) except -2:
        """Derives `learned` from a violated constraint. Returns an earlier level, at which
        `learned` implies a literal or is violated again; or REFUTED, if it is a contradiction.

        It may open variables above that level: the caller backtracks at once.
        """
        raise NotImplementedError

    cdef size_t companion_budget(self, int64_t conflicts) noexcept:
        """How many companions to keep."""
        return 0

    cdef int minimise(self) except -1:
        """Drops from `learned`, a clause, the false literals that its others imply. A proof gets
        the reasons."""
        cdef size_t k
        cdef int var
        cdef Term term
        cdef int64_t until = self.database.propagator.work + MAX_WORK
        self.marks.resize(self.trail.num_vars)
        for term in self.learned.terms:
            if self.trail.value[term.lit] == FALSE:
                self.marks[term.lit >> 1] = IMPLIED
                self.marked.push_back(term.lit >> 1)
        for k in range(self.learned.terms.size()):
            term = self.learned.terms[k]
            if self.database.propagator.work > until:
                break
            if self.trail.value[term.lit] == FALSE and _is_implied(self, term.lit >> 1, 0):
                self.learned.terms[k].coef = 0
        self.learned.saturate()
        for var in self.marked:
            self.marks[var] = 0
        self.marked.clear()
        return 0

    cdef int assertion_level(self, Terms terms) except -2:
        """The first level at which the terms imply a literal or are violated."""
        cdef Assignment* of = self.trail.of.data()
        cdef int level, last = 0
        cdef int64_t slack = -terms.degree, heaviest_open = 0
        cdef Term term
        for term in terms.terms:
            level = of[term.lit >> 1].level
            last = max(last, level * (level != NEVER))
        self.lost.assign(last + 2, 0)
        self.heaviest.assign(last + 1, 0)
        for term in terms.terms:
            slack += term.coef
            level = min(of[term.lit >> 1].level, last + 1)
            self.heaviest[level - 1] = max(self.heaviest[level - 1], term.coef)
            self.lost[level] += term.coef * (self.trail.value[term.lit] == FALSE)
        self.database.propagator.work += terms.terms.size() + (last >> 1)
        if slack < 0:
            return REFUTED
        # heaviest[level] becomes the largest coefficient that is open at that level.
        for level in range(last, -1, -1):
            heaviest_open = self.heaviest[level] = max(heaviest_open, self.heaviest[level])
        for level in range(last + 1):
            slack -= self.lost[level]
            if slack < self.heaviest[level]:
                return level
        raise AssertionError("the learned constraint implies nothing")


cdef int _is_implied(Scheme self, int var, int depth) except -1:
    """Whether the false literals of the variable's reason all follow from the marked ones."""
    cdef Assignment* of = self.trail.of.data()
    cdef int k, lit, other
    if of[var].reason == NULL or depth > MAX_DEPTH:
        return False
    cdef Constraint* reason = reason_for(self.database, 2 * var + (self.trail.value[2 * var] < 0))
    for k in range(reason.size):
        lit = literals(reason)[k]
        other = lit >> 1
        if self.trail.value[lit] != FALSE or self.marks[other] == IMPLIED:
            continue
        if of[other].level == 0 or of[other].position > of[var].position:
            continue
        if not self.marks[other]:
            self.marks[other] = IMPLIED if _is_implied(self, other, depth + 1) else NEEDED
            self.marked.push_back(other)
        if self.marks[other] == NEEDED:
            self.database.propagator.work += 2 + (k >> 1)
            return False
    self.database.propagator.work += 2 + (reason.size >> 1)
    if self.proof is not None:
        self.proof.note_reason(reason, of[var].position)
    return True

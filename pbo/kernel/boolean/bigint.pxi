"""Constraints whose sums do not fit a machine word: counted slack in Python ints."""


@cython.final
cdef class BigRow:
    pass


@cython.final
cdef class Big:
    def __init__(self, Trail trail):
        self.trail = trail
        self.rows = {}
        self.occurrences = {}

    cdef int attach(self, Constraint* constraint, PBRow row) except -1:
        """Fills in the constraint's literals from a big `>=` row, and starts to count."""
        cdef BigRow big = BigRow()
        cdef int k, lit
        terms = sorted(
            [(abs(coef), 2 * col + (coef < 0)) for col, coef in zip(row.cols, row.big)],
            reverse=True,
        )
        if not self.rows:
            self.head = self.trail.size
        big.constraint = constraint
        big.coefs = [term[0] for term in terms]
        big.degree = row.rhs - sum([coef for coef in row.big if coef < 0])
        big.total = sum(big.coefs)
        big.slack = big.total - big.degree
        for k, (coef, lit) in enumerate(terms):
            literals(constraint)[k] = lit
            self.occurrences.setdefault(lit, []).append((big, coef))
            if self.trail.value[lit] == FALSE and self.trail.of[lit >> 1].position < self.head:
                big.slack -= coef
        self.rows[<size_t>constraint] = big
        return 0

    cdef int sweep(self) except -1:
        """Forgets the constraints that are marked as removed."""
        cdef BigRow big
        self.rows = {key: big for key, big in self.rows.items() if not big.constraint.removed}
        for entries in self.occurrences.values():
            entries[:] = [(big, coef) for big, coef in entries if not big.constraint.removed]
        return 0

    cdef int examine(self, Constraint* constraint) except -1:
        """Assigns what the constraint implies. Returns whether it can still hold."""
        cdef BigRow big = self.rows[<size_t>constraint]
        cdef int k
        if big.slack < 0:
            return False
        for k in range(constraint.size):
            if big.coefs[k] <= big.slack:
                break
            if self.trail.value[literals(constraint)[k]] == OPEN:
                assign(self.trail, literals(constraint)[k], constraint)
        return True

    cdef int64_t propagate(self, Constraint** conflict) except -1:
        """Counts the rest of the trail, and examines each constraint whose slack fell.
        Returns the work."""
        cdef BigRow big
        cdef dict woken = {}
        cdef int64_t work = 20 * (self.trail.size - self.head)
        while self.head < self.trail.size:
            for big, coef in self.occurrences.get(self.trail.lits[self.head] ^ 1, ()):
                big.slack -= coef
                woken[big] = None
                work += 40
            self.head += 1
        for big in woken:
            if not self.examine(big.constraint):
                conflict[0] = big.constraint
                break
        return work

    cdef int backtrack(self, int size) except -1:
        cdef BigRow big
        while self.head > size:
            self.head -= 1
            for big, coef in self.occurrences.get(self.trail.lits[self.head] ^ 1, ()):
                big.slack += coef
        return 0

    cdef int load(self, Constraint* constraint, int pivot, Terms terms) except -1:
        """Divides the constraint down to words, as `Terms.divide` does, for conflict analysis."""
        cdef BigRow big = self.rows[<size_t>constraint]
        cdef int* lits = literals(constraint)
        cdef bint is_false
        cdef int k, lit
        cdef list kept = []
        cdef Derivation derivation = terms.derivation
        degree = big.degree
        for k in range(constraint.size):
            lit = lits[k]
            if self.trail.of[lit >> 1].level:
                kept.append((lit, big.coefs[k]))
                continue
            if self.trail.value[lit] == TRUE:
                degree -= big.coefs[k]
            if derivation is not None:
                _log_big_weakening(self, derivation, lit, big.coefs[k])
        divisor = (sum([entry[1] for entry in kept]) >> 58) + 1
        for lit, coef in kept:
            if lit == pivot:
                divisor = max(divisor, coef)
        terms.terms.clear()
        for lit, coef in kept:
            is_false = self.trail.value[lit] == FALSE or lit == pivot
            quotient = divided[object](coef, divisor, is_false)
            if not is_false:
                degree -= coef - quotient * divisor
                if derivation is not None:
                    _log_big_weakening(self, derivation, lit, coef - quotient * divisor)
            terms.terms.push_back(Term(quotient, lit))
        # A degree past every sum says the same as any other such degree.
        degree = ceil_div[object](degree, divisor)
        terms.degree = min(degree, terms.total() + 1)
        if derivation is not None:
            derivation.divide(divisor)
            derivation.lower(degree - terms.degree)
        terms.saturate()
        return 0


cdef int _log_big_weakening(Big self, Derivation derivation, int lit, amount) except -1:
    """Takes that much off a literal's coefficient, and off the degree unless the root has it
    false. What else the proof knows of the literal must not count."""
    cdef int logged = logged_literal(self.trail.space, lit)
    if self.trail.value[lit] == FALSE:
        derivation.add_bound(logged >> 1, amount if lit & 1 else -amount)
    elif amount:
        derivation.add_large_literal(logged ^ 1, amount)
    return 0

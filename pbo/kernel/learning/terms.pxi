"""A constraint being worked on, and the cutting-planes rules that act on one constraint."""


cdef inline bint _heavier(const Term& a, const Term& b) noexcept nogil:
    return (a.coef > b.coef) | ((a.coef == b.coef) & (a.lit < b.lit))


cdef inline Term* _append(Terms self, Term* end, int64_t coef, int lit) except NULL:
    """Writes a term at `end`, unless its literal is fixed at the root. Returns the new end."""
    if self.trail.of[lit >> 1].level:
        end.coef = coef
        end.lit = lit
        return end + 1
    if self.trail.value[lit] == TRUE:
        self.degree -= coef
    if self.derivation is not None:
        _log_fixed(self, coef, lit)
    return end


cdef int _log_fixed(Terms self, int64_t coef, int lit) except -1:
    cdef int logged = logged_literal(self.trail.space, lit)
    if self.trail.value[lit] == TRUE:
        self.derivation.weaken(logged >> 1)
    elif not self.derivation.log.is_finished:
        self.derivation.add(unit_step(self.derivation.log, logged ^ 1), coef)
    return 0


cdef inline void _log_weakening(Terms self, Term term, int64_t amount) noexcept:
    if amount and amount == term.coef:
        self.derivation.weaken(self.trail.space.variables[term.lit >> 1])
    elif amount:
        self.derivation.add_literal(logged_literal(self.trail.space, term.lit) ^ 1, amount)


cdef bint _log_remainders(Terms self, int64_t divisor, int pivot, int64_t most) noexcept:
    """Weakens the non-false literals but the pivot to multiples, if that takes at most `most`.
    Returns whether it did for all."""
    cdef Term term
    cdef bint is_complete = True
    for term in self.terms:
        if self.trail.value[term.lit] != FALSE and term.lit != pivot:
            if term.coef % divisor <= most:
                _log_weakening(self, term, term.coef % divisor)
            else:
                is_complete = False
    return is_complete


cdef int _log_rounding(Terms self, int64_t divisor, int64_t unit) except -1:
    """The checker's own rounding complements no literal. This is `proof/rounding.pyx`'s proof."""
    cdef Subproof subproof = Subproof(self.derivation.log)
    cdef Derivation inner = Derivation(self.derivation.log, subproof)
    self.derivation.log.note("complemented MIR")
    negation = subproof.deny(self.trail.space.lift(self.to_row()))
    inner.add_derivation(self.derivation, 1)
    inner.add(negation, 1)
    inner.divide_by(divisor - unit)
    inner.multiply_by(unit)
    inner.add(negation, 1)
    inner.finish()
    self.derivation.start(subproof.close())
    return 0


@cython.final
cdef class Terms:
    def __init__(self, Trail trail):
        self.trail = trail
        self.terms.reserve(1)
        if trail.space is not None:
            self.derivation = Derivation(trail.space.log)

    cdef int assign(self, Terms other) except -1:
        self.terms, self.degree = other.terms, other.degree
        if self.derivation is not None:
            self.derivation.assign(other.derivation)
        return 0

    cdef int load(self, Constraint* constraint) except -1:
        """Copies a word-sized constraint."""
        cdef int* lits = literals(constraint)
        cdef int64_t* coefs = coefs_of(constraint)
        cdef int k
        self.terms.resize(constraint.size)
        self.degree = degree_of(constraint)
        cdef Term* end = self.terms.data()
        for k in range(constraint.size):
            end = _append(self, end, coefs[k] if coefs else 1, lits[k])
        self.terms.resize(end - self.terms.data())
        return 0

    cpdef int load_row(self, PBRow row) except -1:
        """Copies a word-sized `>=` row."""
        cdef size_t k
        self.terms.resize(row.cols.size())
        self.degree = row.rhs
        cdef Term* end = self.terms.data()
        for k in range(row.cols.size()):
            if row.coefs[k] > 0:
                end = _append(self, end, row.coefs[k], 2 * row.cols[k])
            else:
                self.degree -= row.coefs[k]
                end = _append(self, end, -row.coefs[k], 2 * row.cols[k] + 1)
        self.terms.resize(end - self.terms.data())
        return 0

    cpdef PBRow to_row(self):
        cdef PBRow row = PBRow.__new__(PBRow)
        cdef int64_t rhs = self.degree
        cdef Term term
        for term in self.terms:
            if term.coef:
                rhs = push_literal[int64_t](row, term.lit, term.coef, rhs)
        return row.seal(rhs, False)

    cdef int64_t total(self) noexcept:
        cdef int64_t total = 0
        cdef Term term
        for term in self.terms:
            total += term.coef
        return total

    cdef int64_t slack(self) noexcept:
        cdef int64_t slack = -self.degree
        cdef Term term
        for term in self.terms:
            slack += term.coef * (self.trail.value[term.lit] != FALSE)
        return slack

    cdef int64_t coefficient(self, int lit) noexcept:
        cdef Term term
        for term in self.terms:
            if term.lit == lit:
                return term.coef
        return 0

    cdef bint is_clause(self) noexcept:
        cdef Term term
        for term in self.terms:
            if term.coef < self.degree:
                return False
        return self.degree > 0

    cdef void weaken(self, size_t k) noexcept:
        """Takes term k as satisfied. It stays, with coefficient 0, until `saturate`."""
        if self.derivation is not None:
            _log_weakening(self, self.terms[k], self.terms[k].coef)
        self.degree -= self.terms[k].coef
        self.terms[k].coef = 0

    cdef void saturate(self) noexcept:
        """Cuts coefficients down to the degree, and drops the terms that have none."""
        cdef Term* terms = self.terms.data()
        cdef int64_t coef, degree = max(self.degree, 0)
        cdef size_t k, kept = 0
        for k in range(self.terms.size() if self.derivation is not None else 0):
            if terms[k].coef > degree:
                self.derivation.saturate()
                break
        for k in range(self.terms.size()):
            coef = min(terms[k].coef, degree)
            terms[kept].lit = terms[k].lit
            terms[kept].coef = coef
            kept += coef != 0
        self.degree = degree
        self.terms.erase(self.terms.begin() + kept, self.terms.end())

    cpdef void divide(self, int64_t divisor, int pivot) noexcept:
        """Divides, after weakening each non-false literal but the pivot to a multiple.

        A violated constraint stays violated, and one that implied the pivot still does.
        """
        cdef int8_t* value = self.trail.value.data()
        cdef size_t k
        cdef Term* term
        cdef bint is_false
        cdef int64_t quotient, degree = self.degree
        if self.derivation is not None:
            _log_remainders(self, divisor, pivot, divisor)
            self.derivation.divide_by(divisor)
        for k in range(self.terms.size()):
            term = &self.terms[k]
            is_false = (value[term.lit] == FALSE) | (term.lit == pivot)
            quotient = divided(term.coef, divisor, is_false)
            degree -= (term.coef - quotient * divisor) * (not is_false)
            term.coef = quotient
        self.degree = ceil_div(degree, divisor)
        self.saturate()

    cdef int round(self, int64_t divisor, int pivot) except -1:
        """Mixed-integer rounding, with each non-false literal but the pivot complemented.

        It keeps what `divide` keeps, and is at least as strong. No coefficient grows.
        """
        cdef int8_t* value = self.trail.value.data()
        cdef size_t k
        cdef Term* term
        cdef int64_t quotient, rest, missing = self.degree
        for k in range(self.terms.size()):
            term = &self.terms[k]
            missing -= term.coef * ((value[term.lit] != FALSE) & (term.lit != pivot))
        cdef int64_t steps = ceil_div(missing, divisor)
        cdef int64_t unit = missing - (steps - 1) * divisor
        cdef bint is_logged = self.derivation is None or unit == divisor
        if not is_logged and _log_remainders(self, divisor, pivot, divisor - unit):
            self.derivation.round_by(divisor)
            is_logged = True
        self.degree = steps * unit
        for k in range(self.terms.size()):
            term = &self.terms[k]
            quotient = divided(term.coef, divisor, False)
            rest = term.coef - quotient * divisor
            if value[term.lit] == FALSE or term.lit == pivot:
                term.coef = quotient * unit + min(rest, unit)
            else:
                term.coef = quotient * unit + max(rest + unit - divisor, 0)
                self.degree += term.coef
        if not is_logged:
            _log_rounding(self, divisor, unit)
        self.saturate()
        return 0

    cdef void shrink(self, int bits, int pivot) noexcept:
        """Divides, if need be, so that the coefficients sum to at most 2^bits plus their number."""
        cdef int64_t divisor = self.total() >> bits
        if divisor:
            self.divide(divisor + 1, pivot)

    cdef void normalise(self) noexcept:
        """Saturates, divides by the gcd and sorts, largest coefficient first."""
        cdef int64_t divisor = 0
        cdef size_t k
        cdef bint in_order = True
        self.saturate()
        for k in range(self.terms.size()):
            if divisor != 1 and self.terms[k].coef < self.degree:
                divisor = gcd(self.terms[k].coef, divisor)
            if k and self.terms[k - 1].coef < self.terms[k].coef:
                in_order = False
        if divisor == 0:
            divisor = self.degree
        if divisor > 1:
            if self.derivation is not None:
                self.derivation.divide_by(divisor)
            for k in range(self.terms.size()):
                self.terms[k].coef = divided(self.terms[k].coef, divisor, True)
            self.degree = ceil_div(self.degree, divisor)
        if not in_order:
            sort(self.terms.begin(), self.terms.end(), _heavier)

    cdef void weaken_non_false(self, int pivot) noexcept:
        """Keeps only the pivot and the false literals."""
        cdef size_t k
        for k in range(self.terms.size()):
            if self.trail.value[self.terms[k].lit] != FALSE and self.terms[k].lit != pivot:
                self.weaken(k)
        self.saturate()

    cdef void weaken_unneeded(self) noexcept:
        """Weakens the false literals that a conflict can do without, deepest first."""
        cdef int64_t slack = self.slack()
        cdef vector[pair[int, int]] falsified
        cdef pair[int, int] entry
        cdef int k, lit
        for k in range(<int>self.terms.size()):
            lit = self.terms[k].lit
            if self.trail.value[lit] == FALSE and slack + self.terms[k].coef < 0:
                falsified.push_back(pair[int, int](-self.trail.of[lit >> 1].position, k))
        sort(falsified.begin(), falsified.end())
        for entry in falsified:
            if slack + self.terms[entry.second].coef < 0:
                slack += self.terms[entry.second].coef
                self.weaken(entry.second)
        self.saturate()

    cpdef void reduce_to_cardinality(self) noexcept:
        """Counts the literals that must be true, then drops the light ones that the count spares.

        Requires coefficients that can reach the degree.
        """
        cdef int64_t reached = 0
        cdef size_t k, needed = 0
        self.normalise()
        if self.degree == 0:
            return
        while reached + self.terms[needed].coef < self.degree:
            reached += self.terms[needed].coef
            needed += 1
        needed += 1
        while self.terms.size() > needed and reached + self.terms.back().coef < self.degree:
            reached += self.terms.back().coef
            if self.derivation is not None:
                _log_weakening(self, self.terms.back(), self.terms.back().coef)
            self.terms.pop_back()
        if self.derivation is not None:
            reached = self.terms[needed - 1].coef
            for k in range(needed):
                _log_weakening(self, self.terms[k], self.terms[k].coef - reached)
            self.derivation.divide_by(reached)
        for k in range(self.terms.size()):
            self.terms[k].coef = 1
        self.degree = needed

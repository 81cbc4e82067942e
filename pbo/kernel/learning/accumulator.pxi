"""The dense resolvent of conflict analysis, reused from one conflict to the next."""


@cython.final
cdef class Accumulator:
    def __init__(self, Trail trail):
        self.trail = trail
        if trail.space is not None:
            self.derivation = Derivation(trail.space.log)

    cdef int load(self, Terms terms) except -1:
        """Becomes the terms, and focuses on their last level."""
        cdef int var
        for var in self.support:
            self.coefs[var] = 0
            self.listed[var] = 0
        self.coefs.resize(self.trail.num_vars)
        self.listed.resize(self.trail.num_vars)
        self.support.clear()
        self.current.clear()
        self.degree = self.largest = self.largest_current = self.slack_before = 0
        self.total = 0
        self.level = self.trail.level
        if self.derivation is not None:
            self.derivation.start(None)
        self.add(terms, 1)
        if self.slack_before < 0:
            self.focus()
        return 0

    cdef int store(self, Terms terms) except -1:
        cdef int var
        terms.terms.resize(self.support.size())
        terms.degree = self.degree
        if self.derivation is not None:
            terms.derivation.assign(self.derivation)
        cdef Term* end = terms.terms.data()
        for var in self.support:
            end.coef = llabs(self.coefs[var])
            end.lit = 2 * var + (self.coefs[var] < 0)
            end += end.coef != 0
        terms.terms.resize(end - terms.terms.data())
        return 0

    cdef int first_violated_level(self) except -1:
        """Requires a resolvent that the levels before `level` violate."""
        cdef vector[int64_t] lost = vector[int64_t](self.level)
        cdef int64_t slack = self.slack_before
        cdef int var, level = self.level - 1
        for var in self.support:
            if self.trail.value[2 * var + (self.coefs[var] < 0)] == FALSE:
                if self.trail.of[var].level < self.level:
                    lost[self.trail.of[var].level] += llabs(self.coefs[var])
        while level and slack + lost[level] < 0:
            slack += lost[level]
            level -= 1
        return level

    cdef int focus(self) except -1:
        """Moves `level` to the last at which a literal became false; 0 if none did."""
        cdef int var, lit
        self.level = 0
        for var in self.support:
            lit = 2 * var + (self.coefs[var] < 0)
            if self.coefs[var] and self.trail.value[lit] == FALSE:
                self.level = max(self.level, self.trail.of[var].level)
        self.current.clear()
        self.slack_before = -self.degree
        self.largest_current = 0
        for var in self.support:
            if self.trail.of[var].level >= self.level:
                self.current.push_back(var)
                self.largest_current = max(self.largest_current, llabs(self.coefs[var]))
                self.slack_before += llabs(self.coefs[var])
            elif self.trail.value[2 * var + (self.coefs[var] < 0)] != FALSE:
                self.slack_before += llabs(self.coefs[var])
        return 0

    cdef int add(self, Terms terms, int64_t multiplier) except -1:
        """Adds a multiple and saturates. The caller has checked `total` against overflow."""
        cdef int8_t* value = self.trail.value.data()
        cdef Assignment* of = self.trail.of.data()
        cdef int64_t* coefs = self.coefs.data()
        cdef int64_t degree = self.degree + multiplier * terms.degree
        cdef int64_t slack = self.slack_before - multiplier * terms.degree
        cdef int64_t added, old, new, cancelled, largest = 0, total = terms.degree
        cdef Term term
        cdef int var
        cdef int8_t* listed = self.listed.data()
        cdef int level = self.level
        cdef int64_t sign, largest_current = self.largest_current
        cdef bint recent, is_false
        # Signs and values are as good as random, so this loop computes where it could branch.
        for term in terms.terms:
            var = term.lit >> 1
            sign = 1 - 2 * (term.lit & 1)
            added = multiplier * term.coef
            total += term.coef
            old = sign * coefs[var]
            new = old + added
            coefs[var] = sign * new
            largest = max(largest, new)
            recent = of[var].level >= level
            largest_current = max(largest_current, new * recent)
            if not listed[var]:
                listed[var] = True
                self.support.push_back(var)
                if recent:
                    self.current.push_back(var)
            is_false = value[term.lit] == FALSE
            cancelled = min(added, max(-old, 0))
            degree -= cancelled
            slack += added * (recent | (not is_false)) - cancelled * recent
        self.degree = degree
        self.slack_before = slack
        self.total += <double>multiplier * total
        if self.derivation is not None:
            self.derivation.add_derivation(terms.derivation, multiplier)
            if max(self.largest, largest) > degree:
                self.derivation.saturate()
        if self.largest > degree:
            for var in self.support:
                _saturate(self, var)
        elif largest > degree:
            for term in terms.terms:
                _saturate(self, term.lit >> 1)
        self.largest = min(max(self.largest, largest), degree)
        self.largest_current = min(largest_current, degree)
        return 0

    cdef void multiply(self, int64_t multiplier) noexcept:
        cdef int var
        for var in self.support:
            self.coefs[var] *= multiplier
        if self.derivation is not None:
            self.derivation.multiply_by(multiplier)
        self.degree *= multiplier
        self.total *= multiplier
        self.largest *= multiplier
        self.slack_before *= multiplier
        self.largest_current *= multiplier

    cdef int64_t slack(self) noexcept:
        cdef int64_t slack = -self.degree
        cdef int var, lit
        for var in self.support:
            lit = 2 * var + (self.coefs[var] < 0)
            slack += llabs(self.coefs[var]) * (self.trail.value[lit] != FALSE)
        return slack

    cdef bint is_asserting(self) noexcept:
        """Whether the earlier levels imply a literal."""
        cdef int var
        if self.largest_current > self.slack_before:
            self.largest_current = 0
            for var in self.current:
                self.largest_current = max(self.largest_current, llabs(self.coefs[var]))
        return self.largest_current > self.slack_before


cdef inline void _saturate(Accumulator self, int var) noexcept:
    cdef int64_t surplus = llabs(self.coefs[var]) - self.degree
    cdef int lit = 2 * var + (self.coefs[var] < 0)
    if surplus > 0:
        self.coefs[var] = -self.degree if lit & 1 else self.degree
        if self.trail.value[lit] != FALSE or self.trail.of[var].level >= self.level:
            self.slack_before -= surplus

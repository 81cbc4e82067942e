"""The dense resolvent of conflict analysis, reused from one conflict to the next."""

cimport cython

from pbo.kernel.terms cimport Term
from pbo.kernel.trail cimport FALSE, OPEN, Assignment


@cython.final
cdef class Accumulator:
    def __init__(self, Trail trail):
        self.trail = trail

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
        self.add(terms, 1)
        if self.slack_before < 0:
            self.focus()
        return 0

    cdef int store(self, Terms terms) except -1:
        cdef int var
        terms.terms.clear()
        terms.degree = self.degree
        for var in self.support:
            if self.coefs[var]:
                terms.terms.push_back(Term(abs(self.coefs[var]), 2 * var + (self.coefs[var] < 0)))
        return 0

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
            lit = 2 * var + (self.coefs[var] < 0)
            self.listed[var] = 1
            if self.trail.value[lit] != FALSE:
                self.slack_before += abs(self.coefs[var])
            elif self.trail.of[var].level == self.level:
                self.slack_before += abs(self.coefs[var])
                _note_current(self, lit, abs(self.coefs[var]))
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
        cdef bint earlier
        for term in terms.terms:
            var = term.lit >> 1
            added = multiplier * term.coef
            total += term.coef
            old = -coefs[var] if term.lit & 1 else coefs[var]
            new = old + added
            coefs[var] = -new if term.lit & 1 else new
            largest = max(largest, new)
            if not self.listed[var]:
                self.listed[var] = 1
                self.support.push_back(var)
            earlier = value[term.lit] != OPEN and of[var].level < self.level
            if old < 0:
                cancelled = min(added, -old)
                degree -= cancelled
                if not earlier:
                    slack -= cancelled
            if value[term.lit] != FALSE:
                slack += added
            elif not earlier:
                slack += added
                _note_current(self, term.lit, new)
        self.degree = degree
        self.slack_before = slack
        self.total += <double>multiplier * total
        if self.largest > degree:
            for var in self.support:
                _saturate(self, var)
        elif largest > degree:
            for term in terms.terms:
                _saturate(self, term.lit >> 1)
        self.largest = min(max(self.largest, largest), degree)
        self.largest_current = min(self.largest_current, degree)
        return 0

    cdef bint is_asserting(self) noexcept:
        """Whether the earlier levels imply a literal that is false at `level`."""
        cdef size_t kept = 0
        cdef int lit
        if self.largest_current <= self.slack_before:
            return False
        self.largest_current = 0
        for lit in self.current:
            if self.trail.value[lit] == FALSE and coefficient_of(self, lit) > 0:
                self.largest_current = max(self.largest_current, coefficient_of(self, lit))
                self.current[kept] = lit
                kept += 1
            else:
                self.listed[lit >> 1] = 1
        self.current.erase(self.current.begin() + kept, self.current.end())
        return self.largest_current > self.slack_before


cdef inline int _note_current(Accumulator self, int lit, int64_t coef) except -1:
    self.largest_current = max(self.largest_current, coef)
    if self.listed[lit >> 1] != 3:
        self.listed[lit >> 1] = 3
        self.current.push_back(lit)
    return 0


cdef inline void _saturate(Accumulator self, int var) noexcept:
    cdef int64_t surplus = abs(self.coefs[var]) - self.degree
    cdef int lit = 2 * var + (self.coefs[var] < 0)
    if surplus > 0:
        self.coefs[var] = -self.degree if lit & 1 else self.degree
        if self.trail.value[lit] != FALSE or self.trail.of[var].level >= self.level:
            self.slack_before -= surplus

"""Constraints whose sums do not fit a machine word: counted slack in Python ints."""

cimport cython
from libc.stdint cimport int64_t

from pbo.kernel.constraint cimport literals
from pbo.kernel.terms cimport Term, divided
from pbo.kernel.trail cimport FALSE, OPEN, TRUE, assign
from pbo.core.row cimport ceil_div
from pbo.proof.rules cimport Derivation
from pbo.proof.space cimport logged_literal


@cython.final
cdef class WideRow:
    pass


@cython.final
cdef class Wide:
    def __init__(self, Trail trail):
        self.trail = trail
        self.rows = {}
        self.occurrences = {}

    cdef int attach(self, Constraint* constraint, PBRow row) except -1:
        """Fills in the constraint's literals from a big `>=` row, and starts to count."""
        cdef WideRow wide = WideRow()
        cdef int k, lit
        terms = sorted(
            [(abs(coef), 2 * col + (coef < 0)) for col, coef in zip(row.cols, row.big)],
            reverse=True,
        )
        if not self.rows:
            self.head = self.trail.size
        wide.constraint = constraint
        wide.coefs = [term[0] for term in terms]
        wide.degree = row.rhs - sum([coef for coef in row.big if coef < 0])
        wide.total = sum(wide.coefs)
        wide.slack = wide.total - wide.degree
        for k, (coef, lit) in enumerate(terms):
            literals(constraint)[k] = lit
            self.occurrences.setdefault(lit, []).append((wide, coef))
            if self.trail.value[lit] == FALSE and self.trail.of[lit >> 1].position < self.head:
                wide.slack -= coef
        self.rows[<size_t>constraint] = wide
        return 0

    cdef int sweep(self) except -1:
        """Forgets the constraints that are marked as removed."""
        cdef WideRow wide
        self.rows = {key: wide for key, wide in self.rows.items() if not wide.constraint.removed}
        for entries in self.occurrences.values():
            entries[:] = [(wide, coef) for wide, coef in entries if not wide.constraint.removed]
        return 0

    cdef int examine(self, Constraint* constraint) except -1:
        """Assigns what the constraint implies. Returns whether it can still hold."""
        cdef WideRow wide = self.rows[<size_t>constraint]
        cdef int k
        if wide.slack < 0:
            return False
        for k in range(constraint.size):
            if wide.coefs[k] <= wide.slack:
                break
            if self.trail.value[literals(constraint)[k]] == OPEN:
                assign(self.trail, literals(constraint)[k], constraint)
        return True

    cdef int64_t propagate(self, Constraint** conflict) except -1:
        """Counts the rest of the trail, and examines each constraint whose slack fell.
        Returns the work."""
        cdef WideRow wide
        cdef dict woken = {}
        cdef int64_t work = 20 * (self.trail.size - self.head)
        while self.head < self.trail.size:
            for wide, coef in self.occurrences.get(self.trail.lits[self.head] ^ 1, ()):
                wide.slack -= coef
                woken[wide] = None
                work += 40
            self.head += 1
        for wide in woken:
            if not self.examine(wide.constraint):
                conflict[0] = wide.constraint
                break
        return work

    cdef int backtrack(self, int size) except -1:
        cdef WideRow wide
        while self.head > size:
            self.head -= 1
            for wide, coef in self.occurrences.get(self.trail.lits[self.head] ^ 1, ()):
                wide.slack += coef
        return 0

    cdef int load(self, Constraint* constraint, int pivot, Terms terms) except -1:
        """Divides the constraint down to words, as `Terms.divide` does, for conflict analysis."""
        cdef WideRow wide = self.rows[<size_t>constraint]
        cdef int* lits = literals(constraint)
        cdef bint is_false
        cdef int k, lit
        cdef list kept = []
        cdef Derivation derivation = terms.derivation
        degree = wide.degree
        for k in range(constraint.size):
            lit = lits[k]
            if self.trail.of[lit >> 1].level:
                kept.append((lit, wide.coefs[k]))
                continue
            if self.trail.value[lit] == TRUE:
                degree -= wide.coefs[k]
            if derivation is not None:
                _log_weakening(self, derivation, lit, wide.coefs[k])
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
                    _log_weakening(self, derivation, lit, coef - quotient * divisor)
            terms.terms.push_back(Term(quotient, lit))
        # A degree past every sum says the same as any other such degree.
        degree = ceil_div[object](degree, divisor)
        terms.degree = min(degree, terms.total() + 1)
        if derivation is not None:
            derivation.divide(divisor)
            derivation.lower(degree - terms.degree)
        terms.saturate()
        return 0


cdef int _log_weakening(Wide self, Derivation derivation, int lit, amount) except -1:
    """Takes that much off a literal's coefficient, and off the degree unless the root has it
    false. What else the proof knows of the literal must not count."""
    cdef int logged = logged_literal(self.trail.space, lit)
    if self.trail.value[lit] == FALSE:
        derivation.add_bound(logged >> 1, amount if lit & 1 else -amount)
    elif amount:
        derivation.add_large_literal(logged ^ 1, amount)
    return 0

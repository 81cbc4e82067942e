cdef class Accumulator:
    # The resolvent, always saturated. A negative entry is the coefficient of a negated literal.
    cdef Trail trail
    cdef vector[int64_t] coefs  # by variable
    cdef vector[int] support  # every variable with an entry, and some whose entry cancelled
    cdef vector[int8_t] listed  # by variable: is in `support`
    cdef int64_t degree
    cdef Derivation derivation  # if a proof is written
    cdef double total  # at least the sum of the coefficients and the degree
    cdef int64_t largest  # at least the largest coefficient

    # Kept up to date by `add`, so that a step costs the size of the reason, not of the resolvent.
    cdef int level  # of the conflict
    cdef int64_t slack_before  # the slack under the earlier levels alone
    cdef vector[int] current  # the variables of `support` that the earlier levels leave open
    cdef int64_t largest_current  # at least the largest coefficient among them

    cdef int load(self, Terms terms) except -1
    cdef int store(self, Terms terms) except -1
    cdef int first_violated_level(self) except -1
    cdef int focus(self) except -1
    cdef int add(self, Terms terms, int64_t multiplier) except -1
    cdef void multiply(self, int64_t multiplier) noexcept
    cdef int64_t slack(self) noexcept
    cdef bint is_asserting(self) noexcept


cdef inline int64_t coefficient_of(Accumulator resolvent, int lit) noexcept:
    """Negative where the resolvent has the opposite literal."""
    return -resolvent.coefs[lit >> 1] if lit & 1 else resolvent.coefs[lit >> 1]

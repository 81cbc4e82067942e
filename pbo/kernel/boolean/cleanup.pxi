"""When the kernel deletes constraints and order literals, and how many it keeps."""

cdef int FIRST_HALVING = 1000
cdef int HALVING_GROWTH = 100
# The learned constraints' size grows with the search, up to a limit that keeps memory level.
cdef int64_t FIRST_SIZE_LIMIT = 200_000
cdef int64_t LAST_SIZE_LIMIT = 1_500_000
# Rows with integer variables that are kept: certificates, and learned ones.
cdef size_t LINEAR_CERTIFICATES = 8
cdef size_t LINEAR_LEMMAS = 200
cdef int FIRST_SWEEP = 2000


@cython.final
cdef class CleanUp:
    def __init__(self, Database database, VariableOrder order):
        self.database, self.order, self.linear = database, order, database.propagator.linear
        self.next_halving = FIRST_HALVING
        self.size_limit = FIRST_SIZE_LIMIT
        self.literal_sweep = FIRST_SWEEP

    cdef int limit_learned(self, int64_t conflicts) except -1:
        """Halves the learned constraints that are not precious, if that is due."""
        cdef Database database = self.database
        if conflicts < self.next_halving and database.learned_size <= self.size_limit:
            return 0
        cdef size_t keep = database.constraints[<int>LEARNED].size() + database.count_precious()
        self.count += 1
        keep //= 2
        database.reduce(LEARNED, keep)
        self.size_limit = min(
            FIRST_SIZE_LIMIT + <int64_t>(sqrt(self.count) * FIRST_SIZE_LIMIT / 8), LAST_SIZE_LIMIT
        )
        # The useful half may be the long one.
        while keep and 4 * database.learned_size > 3 * self.size_limit:
            keep = 3 * keep // 4
            database.reduce(LEARNED, keep)
        self.next_halving = conflicts + FIRST_HALVING + HALVING_GROWTH * self.count
        self.size_limit = max(self.size_limit, 4 * database.learned_size // 3)
        return 0

    cdef int limit_tier(self, Tier tier, size_t budget) except -1:
        """Cuts back to the budget at twice the budget, so that one sweep serves many rows."""
        if self.database.constraints[tier].size() >= 2 * budget:
            self.database.reduce(tier, budget)
        return 0

    cdef int limit_certificates(self, size_t budget) except -1:
        self.limit_tier(TRANSIENT, budget)
        if self.linear is not None:
            _limit_linear(self.linear, TRANSIENT, LINEAR_CERTIFICATES)
        return 0

    cdef int limit_integers(self, vector[int]& assumptions, int* cursor) except -1:
        """Rows with integers, and order literals. `cursor`, a position on the trail, is kept."""
        cdef IntegerTrail bounds = self.order.bounds
        cdef int var, lit
        cdef vector[int] spared
        _limit_linear(self.linear, LEARNED, LINEAR_LEMMAS)
        _limit_linear(self.linear, TRANSIENT, LINEAR_CERTIFICATES)
        if bounds.order_literals >= self.literal_sweep:
            spared = self.pinned
            for lit in assumptions:
                spared.push_back(lit >> 1)
            free_order_literals(self.database, spared, cursor)
            for var in bounds.spare:
                self.order.bumped[var] = -1  # so that it is never decided
            if self.database.proof is not None:
                self.database.proof.proven = root_size(self.database.trail)
            self.simplified_size = min(self.simplified_size, self.database.trail.size)
            self.literal_sweep = FIRST_SWEEP + 3 * bounds.order_literals // 2
        return 0

    cdef int simplify(self) except -1:
        """Deletes what new values at the root satisfy, within a twentieth of the work."""
        cdef Database database = self.database
        cdef int64_t before = database.propagator.work
        if database.trail.size > self.simplified_size and before >= self.next_simplification:
            self.simplified_size = database.trail.size
            database.remove_satisfied()
            self.next_simplification = before + 20 * (database.propagator.work - before)
        return 0

    cdef int shed(self) except -1:
        self.database.reduce(LEARNED, 0)
        self.database.reduce(TRANSIENT, 0)
        self.database.reduce(COMPANION, 0)
        if self.linear is not None:
            self.linear.reduce(LEARNED, 0)
            self.linear.reduce(TRANSIENT, 0)
        return 0


cdef int _limit_linear(LinearPropagator linear, Tier tier, size_t budget) except -1:
    if linear.rows[tier].size() >= 2 * budget + linear.reasons[tier]:
        linear.reduce(tier, budget)
    return 0

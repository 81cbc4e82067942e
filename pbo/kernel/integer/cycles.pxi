"""The sum of rows round which bounds creep, as they do in `x < y < x` over a big range."""

cdef double MAX_CYCLE_SUM = 2.0 ** 60  # for the sum of the coefficients' sizes


@cython.final
cdef class CycleSum:
    def __init__(self, IntegerTrail bounds):
        self.bounds = bounds

    cdef PBRow of(self, vector[int]& sides, vector[LinearRow*]& rows):
        """Row k lowered side k because side k + 1 fell, and the last because the first fell.

        Each row is added so that its side cancels. None unless the sum is word-sized, and is
        violated or takes a sixteenth off a range.
        """
        cdef int var
        self.coefs.resize(self.bounds.span.size())
        self.listed.resize(self.bounds.span.size())
        self.rhs, self.norm = 0, 0
        row = _row(self) if _add_all(self, sides, rows) else None
        for var in self.support:
            self.coefs[var] = self.listed[var] = 0
        self.support.clear()
        return row


cdef bint _add_all(CycleSum self, vector[int]& sides, vector[LinearRow*]& rows) except -1:
    """Returns whether the sum fits."""
    cdef int64_t ours, theirs, common
    cdef size_t k
    cdef int j, var
    self.multipliers.assign(rows.size(), 0)
    self.multipliers[0] = 1
    if not _add_to_sum(self, rows[0], 1):
        return False
    for k in range(1, rows.size()):
        ours = self.coefs[sides[k] >> 1] * (-1 if sides[k] & 1 else 1)
        if ours <= 0:
            continue
        j = 0
        while rows[k].terms[j].side != sides[k] ^ 1:
            j += 1
        theirs = rows[k].terms[j].coef
        common = gcd(ours, theirs)
        if theirs != common:
            self.norm *= theirs // common
            if self.norm > MAX_CYCLE_SUM:
                return False
            self.rhs *= theirs // common
            for var in self.support:
                self.coefs[var] *= theirs // common
            for j in range(<int>k):
                self.multipliers[j] *= theirs // common
        self.multipliers[k] = ours // common
        if not _add_to_sum(self, rows[k], ours // common):
            return False
    return True


cdef bint _add_to_sum(CycleSum self, LinearRow* row, int64_t multiplier) except -1:
    """Adds a multiple of the row, over variables, unless it might overflow."""
    cdef LinearTerm term
    cdef int64_t coef
    cdef int k, var
    # This keeps the right side below 2^120.
    self.norm += multiplier * fabs(<double>row.degree) / MAX_CYCLE_SUM
    for k in range(row.size):
        self.norm += <double>multiplier * row.terms[k].coef
    if self.norm > MAX_CYCLE_SUM:
        return False
    self.rhs += row.degree * multiplier
    for k in range(row.size):
        term, var = row.terms[k], row.terms[k].side >> 1
        coef = multiplier * term.coef
        if term.side & 1:
            coef = -coef
            self.rhs += <int128>coef * self.bounds.span[var]
        if not self.listed[var]:
            self.listed[var] = True
            self.support.push_back(var)
        self.coefs[var] += coef
    return True


cdef PBRow _row(CycleSum self):
    cdef IntegerTrail bounds = self.bounds
    cdef int64_t coef, divisor = 0
    cdef int128 slack, reach = 0
    cdef int var
    cdef bint has_real = False
    for var in self.support:
        has_real |= bounds.real[var] and self.coefs[var] != 0
        divisor = gcd(magnitude(self.coefs[var]), divisor) if divisor != 1 else 1
    self.divisor = divisor = max(divisor, 1)
    self.rhs = floor_div[int128](self.rhs + (0 if has_real else divisor - 1), divisor)
    slack = -self.rhs
    for var in self.support:
        coef = self.coefs[var] = self.coefs[var] // divisor
        slack += <int128>coef * (bounds.ceiling[2 * var] if coef > 0 else floor_of(bounds, 2 * var))
        if <int128>magnitude(coef) * width_of(bounds, 2 * var) > reach:
            reach = <int128>magnitude(coef) * width_of(bounds, 2 * var)
    self.is_violated = slack < 0
    if slack >= reach - (reach >> 4):
        return None
    cdef PBRow row = PBRow.__new__(PBRow)
    for var in self.support:
        if self.coefs[var]:
            row.cols.push_back(var)
            row.coefs.push_back(self.coefs[var])
    return row.seal(to_int(self.rhs), False)

"""Sums of rows with integer variables, in words."""

cdef double MAX_SUM_NORM = 2.0 ** 60


@cython.final
cdef class RowSum:
    def __init__(self, IntegerTrail bounds):
        self.bounds = bounds

    cdef int clear(self) except -1:
        cdef int var
        for var in self.support:
            self.coefs[var] = self.listed[var] = 0
        self.support.clear()
        self.multipliers.clear()
        self.coefs.resize(self.bounds.span.size())
        self.listed.resize(self.bounds.span.size())
        self.rhs, self.norm = 0, 0
        return 0

    cdef bint add(self, LinearRow* row, int64_t own, int64_t multiplier) except -1:
        """Becomes `own` times itself plus a multiple of the row, unless that might overflow."""
        cdef LinearTerm term
        cdef int64_t coef
        cdef int k, var
        # This keeps the right side below 2^120.
        cdef double norm = self.norm * own + multiplier * fabs(<double>row.degree) / MAX_SUM_NORM
        for k in range(row.size):
            norm += <double>multiplier * row.terms[k].coef
        if norm > MAX_SUM_NORM:
            return False
        self.norm = norm
        if own != 1:
            for var in self.support:
                self.coefs[var] *= own
            for k in range(<int>self.multipliers.size()):
                self.multipliers[k] *= own
        self.multipliers.push_back(multiplier)
        self.rhs = self.rhs * own + row.degree * multiplier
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

    cdef void divide(self) noexcept:
        """By the coefficients' gcd, as the last step."""
        cdef int64_t divisor = 0
        cdef int var
        cdef bint has_real = False
        for var in self.support:
            has_real |= self.bounds.real[var] and self.coefs[var] != 0
            divisor = gcd(magnitude(self.coefs[var]), divisor) if divisor != 1 else 1
        self.divisor = divisor = max(divisor, 1)
        self.rhs = floor_div[int128](self.rhs + (0 if has_real else divisor - 1), divisor)
        for var in self.support:
            self.coefs[var] //= divisor

    cdef int128 slack(self) noexcept:
        cdef IntegerTrail bounds = self.bounds
        cdef int128 slack = -self.rhs, coef
        cdef int var
        for var in self.support:
            coef = self.coefs[var]
            slack += coef * (bounds.ceiling[2 * var] if coef > 0 else floor_of(bounds, 2 * var))
        return slack

    cdef PBRow row(self):
        cdef PBRow row = PBRow.__new__(PBRow)
        cdef int var
        for var in self.support:
            if self.coefs[var]:
                row.cols.push_back(var)
                row.coefs.push_back(self.coefs[var])
        return row.seal(to_int(self.rhs), False)


cdef int64_t coefficient_in(LinearRow* row, int side) noexcept:
    """Requires that the row has the side."""
    cdef int k = 0
    while row.terms[k].side != side:
        k += 1
    return row.terms[k].coef


cdef PBRow as_row(IntegerTrail bounds, LinearRow* row):
    cdef PBRow result = PBRow.__new__(PBRow)
    cdef LinearTerm term
    cdef int128 rhs = row.degree
    cdef int k
    for k in range(row.size):
        term = row.terms[k]
        result.cols.push_back(term.side >> 1)
        result.coefs.push_back(-term.coef if term.side & 1 else term.coef)
        rhs -= <int128>term.coef * bounds.span[term.side >> 1] * (term.side & 1)
    return result.seal(to_int(rhs), False)

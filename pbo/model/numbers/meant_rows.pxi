"""Rewrites rows with their rounded numbers as meant, and with slack for a computed right side."""

# The most relative error that is put down to adding up a row. Sums of float32s reach it.
cdef double MAX_SUM_ERROR = 5e-7
# A rounded right side this far below every coefficient is what cancellation left of a zero.
cdef double NEGLIGIBLE = 1e-12
# A right side whose slack is a larger part of the step between whole values is near one by chance.
cdef double MAX_SLACK_SHARE = 1e-3
cdef object gcd = math.gcd, lcm = math.lcm


cdef struct Sizes:  # of the coefficients of a row
    double least
    double cancelling  # twice the lesser of the positive and the negative sum
    # Of those that are not whole: their number, their sum, and that of their leading powers of ten.
    Py_ssize_t count
    double fractional, leading


cdef inline double quotient(object top, object bottom) except? -1:
    cdef int64_t top_word, bottom_word
    if as_word(top, &top_word) and as_word(bottom, &bottom_word):
        return <double>top_word / bottom_word
    try:
        return top / bottom
    except OverflowError:
        return 1e300 if top > 0 else -1e300


@cython.final
cdef class MeantRows:
    # For the notices: the first number that has changed, and the first that only seems a fraction.
    cdef readonly Rounded changed, repeating
    # Of the last call: the rows that got slack, and what `FlatModel` keeps of the rows.
    cdef readonly list slack_rows
    cdef readonly dict scales, spans
    # The rows so far. The last, from `first` on, is `terms >= ...` over `scale`, and `error` is the
    # largest of its coefficients. It `is_noisy` if one of them is.
    cdef vector[int32_t] cols
    cdef list coefs
    cdef Py_ssize_t first
    cdef object scale
    cdef double error
    cdef bint is_noisy
    # Whether its columns are all integers. A continuous one would use up any slack.
    cdef bint is_discrete

    def reread(self, rows, dict scales, dict roundings, bint with_slack, frozenset continuous):
        cdef const int64_t[::1] starts = rows.starts
        cdef const int32_t[::1] cols = rows.cols
        cdef list coefs = rows.coefs.tolist(), sides = rows.rhs.tolist(), new_starts = [0]
        cdef Py_ssize_t index, k
        self.coefs, self.slack_rows, self.scales, self.spans = [], [], dict(scales), {}
        self.cols.clear()
        for index in range(len(sides)):
            PyErr_CheckSignals()
            self.first = self.cols.size()
            self.coefs += coefs[starts[index]:starts[index + 1]]
            for k in range(starts[index], starts[index + 1]):
                self.cols.push_back(cols[k])
            if (rounding := roundings.get(index)) is not None:
                self.is_discrete = not continuous or (
                    continuous.isdisjoint(rounding.terms)
                    and continuous.isdisjoint(rows.cols[starts[index]:starts[index + 1]].tolist())
                )
                sides[index] = self.reread_row(index, rounding, sides[index], with_slack)
            new_starts.append(self.cols.size())
        cdef int32_t[::1] new_cols = np.empty(self.cols.size(), np.int32)
        for k in range(new_cols.shape[0]):
            new_cols[k] = self.cols[k]
        starts = np.array(new_starts, np.int64)
        return Rows(starts.base, new_cols.base, integers(self.coefs), integers(sides), rows.equal)

    cpdef void note(self, Rounded number):
        if self.changed is None and is_changed(number):
            self.changed = number
        if self.repeating is None and number.repeats is not None:
            self.repeating = number

    cdef object reread_row(self, object index, object rounding, object stated, bint with_slack):
        """Returns the new right side."""
        cdef dict terms
        cdef Rounded rhs
        relation, terms, rhs, self.error, _ = <tuple>rounding[:]
        self.is_noisy = self.error > 0
        cdef bint negated = relation in ("<=", "<"), strict = relation in ("<", ">")
        self.scale = scale = self.scales.get(index, 1)
        top = stated = stated - 1 if strict else stated
        bottom = scale
        if rhs is not None:
            self.note(rhs)
            top, bottom = -rhs.meant_top if negated else rhs.meant_top, rhs.meant_bottom
            # A copy of a coefficient is rounded just as that is.
            coefs = self.coefs[self.first:]
            with_slack &= stated not in coefs and -stated not in coefs
        if terms:
            self.take_as_meant(terms, negated)
        equals = None
        if with_slack and (self.is_noisy or rhs is not None) and self.first < len(self.coefs):
            equals = self.equal_values(quotient(stated, scale), top, bottom, rhs, negated)
        top *= self.scale
        if equals is None:
            factor = bottom // gcd(top, bottom)
            side = top * factor // bottom
            if factor > 1:
                self.coefs[self.first:] = [coef * factor for coef in self.coefs[self.first:]]
                self.scale *= factor
        else:
            # A strict row excludes what counts as equal, and any other admits it.
            low, high = equals
            side = high if strict else low
            if low < high and relation in ("=", "!="):
                self.spans[index] = high - low
            if side * bottom != top or index in self.spans:
                self.slack_rows.append(index)
        self.scales[index] = self.scale
        return side + 1 if strict else side

    cdef int take_as_meant(self, dict terms, bint negated) except -1:
        """Puts those numbers in, and the row over their common denominator with the others."""
        cdef Py_ssize_t k, found = 0
        cdef Rounded number
        cdef int64_t word, common = 1, bottom_word
        cdef list bottoms = []
        for k in range(self.first, len(self.coefs)):
            number = terms.get(self.cols[k])
            if number is None:
                divisor = gcd(self.coefs[k], self.scale)
                self.coefs[k] //= divisor
                bottoms.append(self.scale // divisor)
            else:
                found += 1
                self.coefs[k] = self.meant_top(number, negated)
                bottoms.append(number.meant_bottom)
        if found < len(terms):  # some cancel as written
            for col in terms.keys() - {self.cols[k] for k in range(self.first, len(self.coefs))}:
                self.cols.push_back(col)
                self.coefs.append(self.meant_top(terms[col], negated))
                bottoms.append((<Rounded>terms[col]).meant_bottom)
        self.scale = lcm(*set(bottoms))
        cdef bint words = as_word(self.scale, &common)
        found = self.first
        for k in range(self.first, len(self.coefs)):
            top, bottom = self.coefs[k], bottoms[k - self.first]
            if words and as_word(top, &word) and fabs(<double>word * common) < 4e18:
                bottom_word = bottom
                top = word * (common // bottom_word)
            else:
                top *= self.scale // bottom
            if top:
                self.cols[found], self.coefs[found] = self.cols[k], top
                found += 1
        self.cols.resize(found)
        del self.coefs[found:]
        return 0

    cdef inline object meant_top(self, Rounded number, bint negated):
        self.note(number)
        self.error = max(self.error, number.error)
        self.is_noisy |= number.is_noisy
        return -number.meant_top if negated else number.meant_top

    cdef inline bint is_printed(self) noexcept:
        """Whether the coefficients' error is that of a file's digits, and not of floats."""
        return 1e-15 < self.error < SINGLE

    cdef Sizes sizes(self) except *:
        cdef Sizes sizes = Sizes(INFINITY, 0, 0, 0, 0)
        cdef double coef, total = 0
        cdef int64_t word, scale_word
        cdef bint words = as_word(self.scale, &scale_word), is_whole
        cdef Py_ssize_t k
        for k in range(self.first, len(self.coefs)):
            if words and as_word(self.coefs[k], &word):
                coef, is_whole = <double>word / scale_word, word % scale_word == 0
            else:
                coef, is_whole = quotient(self.coefs[k], self.scale), not self.coefs[k] % self.scale
            total += coef
            sizes.least = min(sizes.least, fabs(coef))
            sizes.cancelling += fabs(coef)
            if not is_whole:
                sizes.count += 1
                sizes.fractional += fabs(coef)
                if self.is_printed():
                    sizes.leading += pow(10, floor(log10(fabs(coef))))
        sizes.cancelling = max(0, sizes.cancelling - fabs(total))
        return sizes

    cdef tuple equal_values(self, double written, top, bottom, Rounded rhs, bint negated):
        """The least and the greatest value of the left side that rounding could have made into the
        right side, or None. As meant, that side is `top / bottom`."""
        cdef double coarsest = self.error if rhs is None else max(self.error, rhs.error)
        if not coarsest:
            return None
        cdef Sizes sizes = self.sizes()
        if rhs is not None and rhs.error and fabs(written) < NEGLIGIBLE * sizes.least:
            return 0, 0
        if not self.is_discrete:
            return None
        # The sizes of the terms add up to the right side's, and twice that of those that cancel.
        # Whole coefficients, such as big-Ms, cancel each other without error.
        cdef double mass = fabs(written) + min(sizes.cancelling, 2 * sizes.fractional)
        cdef double adding = sizes.count * (SINGLE if coarsest >= SINGLE else DOUBLE)
        cdef double slack = mass * self.error, shift = 0
        if self.is_printed() and sizes.fractional:
            # Printing errs by less than half a unit of the last digit, for each time a term counts.
            times = max(1, fabs(written) / sizes.fractional)
            slack = min(slack, 0.999 * self.error * sizes.leading * times)
        slack += mass * min(adding, MAX_SUM_ERROR)
        if rhs is not None:
            slack += rhs.radius
            if is_changed(rhs):
                shift = quotient(rhs.top * bottom - rhs.meant_top * rhs.bottom, rhs.bottom * bottom)
                shift = -shift if negated else shift
        # The values are the multiples of a step. They are counted from the one nearest to the side.
        step = gcd(*self.coefs[self.first:])
        bottom *= step
        nearest, rest = divmod(2 * top * self.scale + bottom, 2 * bottom)
        cdef double spacing = quotient(step, self.scale), off = quotient(rest - bottom, 2 * bottom)
        if not off and spacing > 4 * mass * coarsest or not slack < 1e300 * spacing:
            return None
        if not sizes.count and slack > MAX_SLACK_SHARE * spacing:
            return None  # no sum of whole numbers was rounded to it
        low = math.ceil(off + min(shift - slack, 0) / spacing)
        high = math.floor(off + max(shift + slack, 0) / spacing)
        return ((nearest + low) * step, (nearest + high) * step) if low <= high else None

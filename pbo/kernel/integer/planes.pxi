"""Cutting planes from a conflict among rows with integer variables, beside its clause.

The violated row is added to the reasons of its bounds, latest first, as long as the sum stays
violated (Nieuwenhuis 2014). That may end early, so the clause decides the jump.
"""

cdef size_t LONGEST_PLANE = 300
cdef double LARGEST_PLANE = 2.0 ** 45  # for the sum of its coefficients' sizes


@cython.final
cdef class IntegerPlanes:
    def __init__(self, LinearPropagator linear):
        self.linear, self.bounds, self.resolvent = linear, linear.bounds, RowSum(linear.bounds)

    cdef PBRow analyze(self):
        """None if it gets no further than the violated row."""
        cdef IntegerTrail bounds = self.bounds
        cdef RowSum resolvent = self.resolvent
        cdef KernelProof proof = self.linear.proof
        cdef size_t k, time = bounds.changes.size()
        resolvent.clear()
        if self.linear.violated == NULL or not resolvent.add(self.linear.violated, 1, 1):
            return None
        if proof is not None:
            self.steps = [step_of(proof, self.linear.violated)]
        try:
            _resolve_back(self, &time)
        finally:
            for k in range(time, bounds.changes.size()):
                bounds.ceiling[bounds.changes[k].side] = bounds.changes[k].ceiling
        if resolvent.multipliers.size() == 1:
            return None
        resolvent.divide()
        cdef PBRow row = resolvent.row()
        if proof is not None:
            summands = list(zip(self.steps, resolvent.multipliers))
            proof.space.derive(row, "integer plane", summands, resolvent.divisor)
        return row


cdef int _resolve_back(IntegerPlanes self, size_t* time) except -1:
    """Undoes the changes from `time` on in the ceilings, and nowhere else."""
    cdef IntegerTrail bounds = self.bounds
    cdef RowSum resolvent = self.resolvent
    cdef int128 slack = resolvent.slack()
    cdef Change* change
    cdef LinearRow* reason
    cdef int64_t ours, theirs, common
    while time[0] and resolvent.support.size() <= LONGEST_PLANE and resolvent.norm < LARGEST_PLANE:
        time[0] -= 1
        change = &bounds.changes[time[0]]
        bounds.ceiling[change.side] = change.before
        ours = side_coefficient(resolvent, change.side)
        self.linear.work += 1
        if ours <= 0:
            continue
        slack += <int128>ours * (change.before - change.ceiling)
        if slack < 0:
            continue
        if change.row == NULL or _is_alone(self, time[0]):
            break
        reason, theirs = change.row, coefficient_in(change.row, change.side ^ 1)
        if theirs > 1 and _divide(self, reason, theirs):
            reason, theirs = &self.reduced, 1
        common = gcd(ours, theirs)
        self.linear.work += 10 + 3 * reason.size
        if not _stays_violated(self, slack, reason, theirs // common, ours // common):
            break
        if not resolvent.add(reason, theirs // common, ours // common):
            break
        slack = resolvent.slack()
        if self.linear.proof is not None:
            self.steps.append(_step_of_reason(self, change, reason))
    return 0


cdef bint _is_alone(IntegerPlanes self, int time) noexcept:
    """Whether no other bound of the resolvent has changed at that change's level."""
    cdef Change* changes = self.bounds.changes.data()
    cdef int var, index
    self.linear.work += 2 * self.resolvent.support.size()
    for var in self.resolvent.support:
        if self.resolvent.coefs[var] and var != changes[time].side >> 1:
            index = self.bounds.last[2 * var + (self.resolvent.coefs[var] < 0)]
            while index >= time:
                index = changes[index].previous
            if index >= 0 and changes[index].level == changes[time].level:
                return False
    return True


cdef bint _divide(IntegerPlanes self, LinearRow* row, int64_t divisor) except -1:
    """Makes `reduced`, unless the row has a real variable. Each coefficient is rounded the way
    that loses less at the present ceilings."""
    cdef IntegerTrail bounds = self.bounds
    cdef int128 degree = row.degree, rest
    cdef int64_t top, bottom, now
    cdef LinearTerm term
    cdef int k
    self.terms.clear()
    for k in range(row.size):
        term = row.terms[k]
        if bounds.real[term.side >> 1]:
            return False
        top, now = bounds.root_ceiling[term.side], bounds.ceiling[term.side]
        bottom = bounds.span[term.side >> 1] - bounds.root_ceiling[term.side ^ 1]
        rest, term.coef = term.coef % divisor, term.coef // divisor
        if rest * (top - now) <= (divisor - rest) * (now - bottom):
            degree -= rest * top
        else:
            degree += (divisor - rest) * bottom
            term.coef += 1
        if term.coef:
            self.terms.push_back(term)
    self.reduced.terms, self.reduced.size = self.terms.data(), self.terms.size()
    self.reduced.degree = ceil_div[int128](degree, divisor)
    return True


cdef bint _stays_violated(
    IntegerPlanes self, int128 slack, LinearRow* reason, int64_t own, int64_t multiplier
) noexcept:
    """In floats, as any sum of rows is valid."""
    cdef double total = own * <double>slack, opposed
    cdef int128 theirs = -reason.degree
    cdef LinearTerm term
    cdef int k
    for k in range(reason.size):
        term = reason.terms[k]
        theirs += <int128>term.coef * self.bounds.ceiling[term.side]
        opposed = <double>own * side_coefficient(self.resolvent, term.side ^ 1)
        if opposed > 0:
            total -= min(opposed, <double>multiplier * term.coef) * width_of(self.bounds, term.side)
    return total + multiplier * <double>theirs < 0


cdef Step _step_of_reason(IntegerPlanes self, Change* change, LinearRow* reason):
    cdef KernelProof proof = self.linear.proof
    cdef Step step = step_of(proof, change.row)
    if reason == change.row:
        return step
    divisor = coefficient_in(change.row, change.side ^ 1)
    return proof.space.derive(as_row(self.bounds, reason), "division", [(step, 1)], divisor).step

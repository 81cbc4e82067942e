"""The steps of Chvátal-Gomory and MIR cuts, from the multipliers that `cuts/rounding.pyx` had."""


@cython.final
cdef class RoundingProof:
    """A sum of rows less their slacks, rounded, and then divided by `scale`."""

    cdef Space space
    cdef list used  # (row, multiplier)
    cdef object divisor, scale
    cdef bint is_mixed
    # Each variable is measured from one of these bounds: the upper where just one of these has it.
    cdef Domain root
    cdef bytes from_top
    cdef set flipped

    def __init__(self, Space space, list used, divisor, bint is_mixed, scale, Domain root,
                 bytes from_top, flipped):
        self.space, self.used, self.root = space, list(used), root
        self.divisor, self.is_mixed, self.scale = divisor, is_mixed, scale
        self.from_top, self.flipped = from_top, set(flipped)

    def __call__(self, PBRow cut, Domain node):
        """Gives the cut its step. Given the node, each row first loses its true literals there."""
        cdef Space space = self.space
        cdef PBRow row, target = space.lift(cut)
        cdef Step deepest = space.log.zero
        for row, _ in self.used:
            if row.step is not None and (<Step>row.step).depth > deepest.depth:
                deepest = row.step
        cut.step = space.log.lazy(target, None, [(deepest, 1)], self.derive, (target, node))
        return True

    def derive(self, PBRow target, Domain node):
        cdef list parts = _parts(self, node)
        cdef Log log = self.space.log
        cdef PBRow base, row
        cdef int var
        cdef list terms = []
        divisor, rest = self.divisor, 1
        if self.is_mixed:
            base = log.total([part[:2] for part in parts])
            rhs = base.rhs
            for var, coef in zip(base.cols, base.coefficients):
                bound = _bound(self, var)
                terms.append((var, coef, _is_from_top(self, var), bound))
                if bound:
                    rhs -= coef * bound
            rest = (rhs - 1) % divisor + 1
        if rest == divisor:
            summands = [(row.step, multiplier) for row, multiplier, equal in parts if equal]
            return implied(log, summands, target, self.scale)
        if rest > 1:
            return implied(log, [(_mixed(self, parts, terms, rhs, rest), 1)], target, self.scale)
        summands = [
            (row.step, multiplier if equal else multiplier % divisor)
            for row, multiplier, equal in parts
            if equal or multiplier % divisor
        ]
        return implied(log, summands, target, divisor * self.scale)


cdef list _parts(RoundingProof self, Domain node):
    """(row with a step, multiplier, is an equation's half, whose multiplier is positive)."""
    cdef PBRow row
    cdef list parts = []
    for row, multiplier in self.used:
        is_equation = row.equal
        if is_equation and multiplier < 0:
            row, multiplier = row.negated(), -multiplier
        if node is not None:
            row = _without_true(self.space, row, self.root, node)
        if multiplier:
            self.space.step(row)
            parts.append((row, multiplier, is_equation))
    return parts


cdef inline bint _is_from_top(RoundingProof self, int var) except -1:
    return self.from_top[var] != (len(self.flipped) > 0 and var in self.flipped)


cdef inline int64_t _bound(RoundingProof self, int var) except -1:
    return self.root.high[var] if _is_from_top(self, var) else self.root.low[var]


cdef Step _mixed(RoundingProof self, list parts, list terms, rhs, rest):
    """The sum is `d Z + S >= d (k - 1) + rest`, where Z is whole and S has the small remainders.
    The cut is `rest Z + S >= rest k`. With its negation the sum gives `Z >= k`, and so `S < 0`."""
    cdef Log log = self.space.log
    cdef PBRow row, rounded = PBRow.__new__(PBRow)
    cdef int var
    cdef bint from_top
    cdef list slacks = [], raised = [], kept = [], raised_rows = [], kept_rows = []
    divisor = self.divisor
    rhs = -(-rhs // divisor) * rest
    for var, coef, from_top, bound in terms:
        quotient, remainder = divmod(-coef if from_top else coef, divisor)
        if remainder >= rest:
            coef = (quotient + 1) * rest
            raised.append((var, remainder - divisor if from_top else divisor - remainder))
        else:
            coef = quotient * rest + remainder
            # The checker itself sees that a free literal is not negative.
            if remainder and log.bounds[2 * self.space.variables[var] + from_top] is not None:
                kept.append((var, -remainder if from_top else remainder))
        coef = -coef if from_top else coef
        rounded.push(var, coef)
        if bound:
            rhs += coef * bound
    for row, multiplier, equal in parts:
        quotient, remainder = divmod(-multiplier, divisor)
        if equal:
            raised_rows.append((row.step, multiplier))
            continue
        slacks.append((row, quotient * rest + min(remainder, rest)))
        if remainder >= rest:
            raised_rows.append((row.step, divisor - remainder))
        elif remainder:
            kept_rows.append((row.step, remainder))
    slacks.append((rounded.seal(rhs, False), 1))

    cdef Subproof subproof = Subproof(log)
    cdef Step negation = subproof.deny(self.space.lift(log.total(slacks)))
    cdef Derivation derivation = Derivation(log, subproof)
    derivation.add_all(raised_rows)
    for var, coef in raised:
        derivation.add_bound(self.space.variables[var], coef)
    derivation.add(negation, 1)
    derivation.divide(divisor - rest)
    derivation.multiply(rest)
    derivation.add(negation, 1)
    derivation.add_all(kept_rows)
    for var, coef in kept:
        derivation.add_bound(self.space.variables[var], coef)
    derivation.finish()
    return subproof.close()


cdef PBRow _without_true(Space space, PBRow row, Domain root, Domain node):
    cdef PBRow result = PBRow.__new__(PBRow)
    cdef int var
    rhs = row.rhs
    for var, coef in zip(row.cols, row.coefficients):
        if is_fixed(node, var) and not is_fixed(root, var) and node.low[var] == (coef > 0):
            rhs -= coef * node.low[var]
        else:
            result.push(var, coef)
    return space.derive(result.seal(rhs, False), None, [(space.step(row), 1)])

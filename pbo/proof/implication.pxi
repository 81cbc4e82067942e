"""Derives a given row from a sum of steps, by the proven bounds, saturation and division.

The search says what it added and what it divided by. The rounding of each coefficient is worked
out here, so the search's own loops need keep no record of it.
"""


ctypedef fused Large:
    int128
    object

cdef int FAN_OUT = 32


cpdef Step added(Log log, terms, PBRow row=None):
    """The sum of steps times multipliers. `row` is what that comes to, if it is of use later."""
    cdef Derivation derivation = Derivation(log)
    derivation.add_all(terms)
    return derivation.finish(row)


cpdef Step implied(Log log, terms, PBRow target, divisor=1, bint saturating=True):
    """Just the target. Requires that `divisor` times its left side passes that many times its
    right side less 1, wherever the sum holds: by the bounds and, if `saturating`, by saturation."""
    if log.is_finished:
        return log.zero
    cdef list parts = list(terms)
    degree = None
    if saturating:
        degree = target.rhs - _least(log, target)
        if degree <= 0:
            parts, divisor, degree = [], 1, None
    cdef Derivation derivation = Derivation(log)
    if len(parts) == 1 and parts[0][1] == 1:
        derivation.start(parts[0][0])
    else:
        derivation.add_all(parts)
    log.combine(parts)
    cdef double most = 2.0 ** (74 if log.has_integers else 118)
    if not log.scratch.is_big and log.scratch.norm < most and divisor.bit_length() < 118:
        if (target.norm + 1) * <double>divisor < most:
            return _implied[int128](derivation, parts, target, to_int128(divisor), degree)
    return _implied[object](derivation, parts, target, divisor, degree)


cdef object _least(Log log, PBRow row):
    """Of its left side, within the proven bounds."""
    cdef int128 total = 0
    cdef size_t k
    cdef int var
    if row.big is not None:
        return sum([
            coef * (log.low[var] if coef > 0 else log.high[var])
            for var, coef in zip(row.cols, row.big)
        ])
    for k in range(row.cols.size()):
        var = row.cols[k]
        total += <int128>row.coefs[k] * (log.low[var] if row.coefs[k] > 0 else log.high[var])
    return to_int(total)


cdef inline object _number(Large number):
    if Large is int128:
        return to_int(number)
    else:
        return number


cdef inline Large _from(object number, Large _kind):
    if Large is int128:
        return to_int128(number)
    else:
        return number


cdef inline Large _coefficient(PBRow row, size_t k, Large _kind):
    if Large is int128:
        return row.coefs[k]
    else:
        return row.coefs[k] if row.big is None else row.big[k]


cdef Step _implied(Derivation derivation, list parts, PBRow target, Large divisor, object degree):
    """The sum is in the log's scratch row. `degree` is the target's, within the proven bounds."""
    cdef Log log = derivation.log
    cdef Combination total = log.scratch
    cdef Large ours, wanted, rhs = _from(total.rhs(), divisor), least = 0, largest = 0
    cdef bint is_plain = True, saturates = False
    cdef size_t k
    cdef int var
    for k in range(target.cols.size()):
        wanted = _coefficient(target, k, divisor)
        is_plain &= is_boolean(log, target.cols[k])
        largest = max(largest, magnitude(wanted))
        least += min(wanted, 0)
    # The checker saturates Boolean variables only, and knows none of their values.
    cdef Large cap = _from(target.rhs, divisor) - least
    is_plain &= largest <= cap
    if degree is None:
        cap = largest + 1
    elif not is_plain:
        cap = _from(degree, divisor)

    cdef list changes = []
    cdef vector[int] weakened
    cdef vector[char] is_saturated = vector[char](target.cols.size())
    for k in range(target.cols.size()):
        var, wanted = target.cols[k], _coefficient(target, k, divisor)
        ours = entry(total, var, divisor)
        if magnitude(wanted) >= cap and (
            ours > wanted * divisor if wanted > 0 else ours < wanted * divisor
        ):
            saturates = is_saturated[k] = True
            largest = max(largest, magnitude(ours))
            if wanted < 0:
                rhs += wanted * divisor - ours
            continue
        ours = wanted * divisor - ours
        if not ours:
            continue
        if log.bounds[2 * var + (ours < 0)] is None and is_boolean(log, var):
            if (ours > 0) == (wanted > 0) and magnitude(ours) < divisor:
                rhs += min(ours, 0)  # the division rounds it up
                continue
        rhs += ours * (log.low[var] if ours > 0 else log.high[var])
        changes.append((var, _number(ours)))
    if saturates and not is_plain:
        return _saturated(
            log, parts, target, _number(divisor), degree, is_saturated, _number(largest) + 1
        )
    for var in target.cols:
        total.listed[var] <<= 1
    for var in total.support:
        if total.listed[var] > 1:
            total.listed[var] = 1
            continue
        ours = -entry(total, var, divisor)
        if not ours:
            continue
        rhs += ours * (log.low[var] if ours > 0 else log.high[var])
        # Without `saturating`, the sum may have a variable that is spelt with this one.
        if degree is not None and log.bounds[2 * var + (ours < 0)] is None:
            weakened.push_back(var)
        else:
            changes.append((var, _number(ours)))
    for var, change in changes:
        derivation.add_bound(var, change)
    for var in weakened:
        derivation.weaken(var)
    derivation.lower(_number(rhs) - _number(divisor) * target.rhs)
    derivation.divide(_number(divisor))
    if saturates:
        derivation.saturate()
    return derivation.finish(target)


cdef Step _saturated(
    Log log, list parts, PBRow target, divisor, degree, vector[char]& is_saturated, large
):
    """With each term measured from its bound: either no saturated term counts, and the others
    reach the degree, or one does and reaches it alone."""
    cdef PBRow steps = PBRow.__new__(PBRow), others = PBRow.__new__(PBRow)
    cdef size_t k
    for k, coef in enumerate(target.coefficients):
        if is_saturated[k]:
            steps.push(target.cols[k], 1 if coef > 0 else -1)
        else:
            others.push(target.cols[k], coef * divisor)
    steps = steps.seal(0, False).with_rhs(_least(log, steps))
    others = others.seal(0, False).with_rhs(_least(log, others))
    rise = divisor * (degree - 1) + 1
    cdef PBRow loose = log.total([(others, 1), (steps, large)])
    cdef Step step = lifted(
        log,
        implied(log, (), others, 1, False),
        implied(log, parts, loose.with_rhs(loose.rhs + rise), 1, False),
        steps,
        rise,
        large,
    )
    return implied(log, [(step, 1)], target, divisor, False)


def lifted(Log log, Step low, Step high, PBRow steps, rise, large):
    """From `X >= b` and `X + large * Z >= b + rise`, that `X + rise * Z >= b + rise`. Z is the
    slack of the row `steps`, and `large` is more than `rise`."""
    cdef PBRow claim = log.total([(low, 1), (steps, rise)])
    cdef Subproof subproof = Subproof(log)
    cdef Step negation = subproof.deny(claim.with_rhs(claim.rhs + rise))
    cdef Derivation derivation = Derivation(log, subproof)
    derivation.add_all([(negation, 1), (low, 1)])
    derivation.divide(rise)
    derivation.multiply(large - rise)
    derivation.add_all([(negation, 1), (high, 1)])
    derivation.finish()
    return subproof.close()


cpdef int fix(Log log, list literals, list hints) except -1:
    """Proves literals that the hints propagate. Many go through a tree of conjunctions, lest the
    checker read a long row once for each."""
    cdef int lit, start, size = 1 + (len(literals) - 1) // FAN_OUT
    if len(literals) > 1:
        hints = [by_propagation(log, at_least(len(literals), literals), hints)]
    if size > 1:
        for start in range(0, len(literals), size):
            fix(log, literals[start:start + size], hints)
        return 0
    for lit in literals:
        step = by_propagation(log, bound_row(lit >> 1, 1 - (lit & 1), lit & 1), hints)
        log.set_bound(lit >> 1, 1 - (lit & 1), lit & 1, step)
    return 0


cpdef int tighten(Log log, Step step, list bounds) except -1:
    """Proves (variable, bound, is an upper one) for bounds that a step implies. Many are halved
    again and again, each half with the step cut down to its own variables."""
    cdef PBRow part, rest
    if log.is_finished:  # then the step is `log.zero`, which has none of the variables
        return 0
    coefs = dict(zip(step.row.cols, step.row.coefficients))
    if len(bounds) <= 4:
        for var, value, is_upper in bounds:
            bound = implied(log, [(step, 1)], bound_row(var, value, is_upper), abs(coefs[var]))
            bound.number()
            log.set_bound(var, value, is_upper, bound)
        return 0
    for half in (bounds[:len(bounds) // 2], bounds[len(bounds) // 2:]):
        part = PBRow([bound[0] for bound in half], [coefs[bound[0]] for bound in half], 0)
        rest = log.total([(part, 1), (step, -1)])
        part = part.with_rhs(step.row.rhs + _least(log, rest))
        tighten(log, implied(log, [(step, 1)], part, 1, False), half)
    return 0

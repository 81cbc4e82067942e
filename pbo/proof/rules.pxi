"""The checker's rules: cutting planes, propagation, contradiction and new variables."""


cdef inline int _put_step(string& text, Step step, Subproof subproof) except -1:
    """A subproof's own steps are counted back from its end, as their ids are not known yet."""
    cdef int64_t number = step.number()
    put_word(text, number if number > 0 else -number - subproof.count - 1)
    return 0


cdef inline Step _commit(Log log, Subproof subproof, string& line, PBRow row):
    return log.commit(line, 1, row) if subproof is None else subproof.commit(line, row)


@cython.final
cdef class Subproof:
    """Proofs by contradiction, one inside another. They are written once the outermost is closed,
    so that the steps from outside that they need can be written before them."""

    def __init__(self, Log log):
        self.log, self.claims = log, []

    cdef Step commit(self, string& line, PBRow row):
        cdef Step step = Step.__new__(Step)
        self.text.append(line)
        self.count += 1
        step.log, step.id, step.row = self.log, -self.count, row
        return step

    cpdef Step deny(self, PBRow claim):
        """Opens the proof of a claim, and returns its negation."""
        cdef string line = b"pbc"
        self.log.put_row(line, claim)
        put(line, b" : subproof\n")
        self.claims.append(claim)
        return self.commit(line, claim.negated().with_rhs(1 - claim.rhs))

    cpdef Step close(self):
        """Returns the last claim. Requires that the last step is a contradiction."""
        cdef Step step = self.commit(b"qed : -1;\n", self.claims.pop())
        return step if self.claims else self.log.commit(self.text, self.count, step.row)


@cython.final
cdef class Derivation:
    """A constraint in the making, by cutting planes. It keeps the operations, not their result."""

    def __init__(self, Log log, Subproof subproof=None):
        self.log, self.subproof = log, subproof

    cdef void start(self, Step base) noexcept:
        self.base, self.summands = base, 0
        self.text.clear()
        self.axioms.clear()
        self.weakenings.clear()

    cdef void assign(self, Derivation other) noexcept:
        _settle(other)
        self.start(other.base)
        self.text = other.text

    cpdef int add(self, Step step, multiplier) except -1:
        _begin_summand(self)
        _put_step(self.text, step, self.subproof)
        if multiplier != 1:
            put_number(self.text, multiplier)
            put(self.text, b" *")
        _end_summand(self)
        return 0

    cpdef int add_all(self, terms) except -1:
        for step, multiplier in terms:
            self.add(step, multiplier)
        return 0

    cdef int add_derivation(self, Derivation other, int64_t multiplier) except -1:
        _settle(other)
        _begin_summand(self)
        if other.base is not None:
            _put_step(self.text, other.base, self.subproof)
        self.text.append(other.text)
        if multiplier != 1:
            put_word(self.text, multiplier)
            put(self.text, b" *")
        _end_summand(self)
        return 0

    cdef void add_literal(self, int lit, int64_t multiplier) noexcept:
        """Adds a multiple of `lit >= 0`."""
        self.log.put_literal(self.axioms, lit)
        if multiplier != 1:
            put_word(self.axioms, multiplier)
            put(self.axioms, b" *")
        put(self.axioms, b" +")

    cdef int add_large_literal(self, int lit, multiplier) except -1:
        self.log.put_literal(self.axioms, lit)
        if multiplier != 1:
            put_number(self.axioms, multiplier)
            put(self.axioms, b" *")
        put(self.axioms, b" +")
        return 0

    cpdef int add_bound(self, int var, coef) except -1:
        """Adds `coef` to a variable's coefficient, by its proven bound."""
        cdef int side = 2 * var + (coef < 0)
        if self.log.bounds[side] is None:
            return self.add_large_literal(side, abs(coef))
        return self.add(self.log.bounds[side], abs(coef))

    cdef void weaken(self, int var) noexcept:
        self.log.put_literal(self.weakenings, 2 * var)
        put(self.weakenings, b" w")

    cdef void saturate(self) noexcept:
        _settle(self)
        put(self.text, b" s")

    cdef void multiply_by(self, int64_t factor) noexcept:
        _apply(self, factor, b" *")

    cdef void divide_by(self, int64_t divisor) noexcept:
        _apply(self, divisor, b" d")

    cdef void round_by(self, int64_t divisor) noexcept:
        """Mixed-integer rounding. Requires a degree that is no multiple of the divisor."""
        _apply(self, divisor, b" n")

    cpdef int multiply(self, factor) except -1:
        return 0 if factor == 1 else _apply_number(self, factor, b" *")

    cpdef int divide(self, divisor) except -1:
        return 0 if divisor == 1 else _apply_number(self, divisor, b" d")

    cdef int lower(self, amount) except -1:
        """Lowers the degree."""
        if amount >= <int64_t>1 << 62:
            # VeriPB 3.0.2 skips a step past a word on what it stores as a clause or a cardinality
            # constraint. Doubled and halved, the same constraint is stored as a general one.
            self.multiply_by(2)
            self.divide_by(2)
        return _apply_number(self, amount, b" -") if amount > 0 else 0

    cpdef Step finish(self, PBRow row=None):
        """Writes it. `row` is what it comes to, if that is of use later."""
        cdef string line = b"pol"
        _settle(self)
        if self.text.empty() and self.subproof is None:
            if row is None or self.base.row is not None:
                return self.base
        if self.base is not None:
            _put_step(line, self.base, self.subproof)
        line.append(self.text)
        put(line, b";\n")
        return _commit(self.log, self.subproof, line, row)

    cdef Step deferred(self):
        """As `finish`, but written only once it is needed."""
        _settle(self)
        if self.text.empty():
            return self.base
        cdef Derivation copy = Derivation(self.log)
        copy.assign(self)
        return self.log.lazy(None, None, (), copy.finish, ())


cdef inline void _begin_summand(Derivation self) noexcept:
    """What it had before counts as the first summand."""
    if not self.summands:
        self.summands = self.base is not None or not self.text.empty()


cdef inline void _end_summand(Derivation self) noexcept:
    """Sums are balanced, as the checker copies both sides of each addition."""
    self.summands += 1
    cdef int count = self.summands
    while not count & 1:
        put(self.text, b" +")
        count >>= 1


cdef int _settle(Derivation self) except -1:
    while self.summands & (self.summands - 1):
        put(self.text, b" +")
        self.summands &= self.summands - 1
    self.summands = 0
    if self.base is None and self.text.empty():
        self.base = self.log.zero
    self.text.append(self.axioms)
    self.text.append(self.weakenings)
    self.axioms.clear()
    self.weakenings.clear()


cdef inline void _apply(Derivation self, int64_t number, const char* operation) noexcept:
    _settle(self)
    put_word(self.text, number)
    put(self.text, operation)


cdef int _apply_number(Derivation self, number, const char* operation) except -1:
    _settle(self)
    put_number(self.text, number)
    put(self.text, operation)
    return 0


cpdef Step by_propagation(Log log, PBRow row, list hints, Subproof subproof=None):
    """The negation of the row propagates to a conflict with the hints, best in their order.
    With None for those, the checker tries all that it has."""
    cdef string line = b"rup"
    log.put_row(line, row)
    if hints is not None:
        put(line, b" : ~")
        for step in hints:
            _put_step(line, step, subproof)
    put(line, b";\n")
    return _commit(log, subproof, line, row)


def by_witness(Log log, PBRow row, witness):
    """A row on new Boolean variables. The witness gives each a value that meets this row and the
    earlier ones: False, True, or that of another variable."""
    cdef string line = b"red"
    log.put_row(line, row)
    put(line, b" :")
    for var, value in witness:
        log.put_literal(line, 2 * var)
        put(line, b" ->")
        if isinstance(value, bool):
            put_word(line, value)
        else:
            log.put_literal(line, 2 * value)
    put(line, b";\n")
    return log.commit(line, 1, row)


def define(Log log, PBRow row):
    """A new variable that is true just if the row holds, and the steps for both its values."""
    cdef int var = log.add_variable()
    cdef PBRow bits = log.spelt(row)
    coefs = bits.coefficients
    least = sum([coef for coef in coefs if coef < 0])
    below, above = max(1, bits.rhs - least), max(1, sum(coefs) - least - bits.rhs + 1)
    holds = log.total([(row, 1), (PBRow([var], [-1], -1), below)])
    fails = log.total([(row, -1), (PBRow([var], [above], 1), 1)])
    return var, by_witness(log, holds, [(var, False)]), by_witness(log, fails, [(var, True)])

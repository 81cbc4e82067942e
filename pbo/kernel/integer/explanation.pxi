"""Clauses for what bounds have implied, made when conflict analysis asks (lazy clause generation).

A bound is replaced by the bounds that its row used, latest first, until only literals are left.
Whatever slack a step has goes to leave bounds out, or to ask for weaker and earlier ones.
"""


cdef inline bint _loses_less(const Fallen& a, const Fallen& b) noexcept nogil:
    return a.loss < b.loss or (a.loss == b.loss and a.change > b.change)


@cython.final
cdef class Explainer:
    def __init__(self, LinearPropagator linear, VariableOrder order):
        self.linear = linear
        self.bounds = linear.bounds
        self.order = order
        if linear.proof is not None:
            self.chain = Chain(linear.proof)

    def __dealloc__(self):
        cdef Constraint* reason
        free(self.last_conflict)
        for reason in self.reasons:
            free(reason)

    cdef Constraint* conflict(self) except NULL:
        """A violated clause, after the bounds have met a conflict."""
        cdef IntegerTrail bounds = self.bounds
        cdef Meaning said
        cdef int64_t ceiling
        self.linear.conflicts += 1
        _begin(self, self.linear.violated)
        if self.linear.violated:
            _expand(self, self.linear.violated, bounds.changes.size(), -1, 0)
        else:
            said = bounds.meaning[self.linear.crossing]
            _emit(self, self.linear.crossing, 1)
            ceiling = bounds.span[said.side >> 1] - said.ceiling - 1
            _require(self, said.side ^ 1, bounds.last[said.side ^ 1], ceiling, 1)
        return _finish_explanation(self, &self.last_conflict)

    cdef Constraint* reason(self, int literal) except NULL:
        """The clause that implies a literal which a bound has assigned below the root."""
        cdef IntegerTrail bounds = self.bounds
        cdef Meaning said = bounds.meaning[literal]
        cdef int index = _earliest(bounds, bounds.last[said.side], said.ceiling)
        cdef Change* change = &bounds.changes[index]
        cdef int64_t coef
        _begin(self, change.row if change.literal == literal else NULL)
        _emit(self, literal ^ 1, 1)
        if change.literal == literal:
            coef = _expand(self, change.row, index, said.side, said.ceiling)
            if self.chain is not None:
                self.chain.premises[0].coef = coef
        else:
            _emit(self, change.literal, 1)
        self.reasons.resize(bounds.span.size())
        return _finish_explanation(self, &self.reasons[literal >> 1])

    cdef Step bound(self, int side):
        """The step of a side's present ceiling, which holds while all of `clause` is false."""
        _begin(self, NULL)
        _require(self, side, self.bounds.last[side], self.bounds.ceiling[side], 1)
        _explain_changes(self)
        return self.chain.derive()


cdef inline int _begin(Explainer self, LinearRow* row) except -1:
    if self.chain is not None:
        self.chain.clear()
        self.chain.link(row, -1)
    self.in_clause.resize(self.bounds.span.size())
    self.needed.resize(self.bounds.changes.size(), -1)
    self.clause.clear()
    return 0


cdef inline void _use(Explainer self, Ground ground, int index, int64_t coef) noexcept:
    """Tells the proof what bounds a term with that coefficient."""
    if self.chain is not None:
        self.chain.use(ground, index, coef)


cdef inline int _emit(Explainer self, int true_literal, int64_t coef) except -1:
    _use(self, LITERAL, true_literal, coef)
    if not self.in_clause[true_literal >> 1]:
        self.in_clause[true_literal >> 1] = True
        self.clause.push_back(true_literal ^ 1)
    return 0


cdef inline int _earliest(IntegerTrail bounds, int index, int64_t ceiling) noexcept:
    """From a change that is at most the ceiling, the side's first such; -1 if the root is."""
    while index >= 0 and bounds.changes[index].before <= ceiling:
        index = bounds.changes[index].previous
    return index


cdef int _require(Explainer self, int side, int index, int64_t ceiling, int64_t coef) except -1:
    """Asks for a reason why the side, which had that change, is at most the ceiling."""
    cdef IntegerTrail bounds = self.bounds
    index = _earliest(bounds, index, ceiling)
    if index < 0:
        _use(self, ROOT, side, coef)
        return 0
    cdef int literal = bounds.changes[index].literal
    if literal >= 0 and bounds.meaning[literal].ceiling <= ceiling:
        return _emit(self, literal, coef)
    _use(self, CHANGE, index, coef)
    if self.needed[index] < 0:
        self.open_changes.push(index)
        self.needed[index] = ceiling
    self.needed[index] = min(self.needed[index], ceiling)
    return 0


cdef int64_t _expand(Explainer self, LinearRow* row, int time, int side, int64_t ceiling) except -1:
    """Requires changes before `time` under which the row is violated if the side passes the
    ceiling, or with side -1 is violated outright. Returns the side's coefficient."""
    cdef IntegerTrail bounds = self.bounds
    cdef Change* changes = bounds.changes.data()
    cdef int128 spare = row.degree - 1, step
    cdef LinearTerm* term
    cdef Fallen fallen
    cdef int k, index, literal
    cdef int64_t then, own = 1
    if row.used >= 0:
        row.used = self.linear.conflicts
    self.linear.work += 10 + 2 * row.size
    self.fallen.clear()
    for k in range(row.size):
        term = &row.terms[k]
        if term.side == side ^ 1:
            spare -= <int128>term.coef * (bounds.span[side >> 1] - ceiling - 1)
            if bounds.real[side >> 1]:  # which may pass the ceiling by next to nothing
                spare -= term.coef - 1
            own = term.coef
            continue
        index = bounds.last[term.side]
        while index >= time:
            index = changes[index].previous
        then = bounds.root_ceiling[term.side] if index < 0 else changes[index].ceiling
        spare -= <int128>term.coef * then
        if index < 0:
            _use(self, ROOT, term.side, term.coef)
            continue
        literal = changes[index].literal
        if literal >= 0 and self.in_clause[literal >> 1]:
            if bounds.meaning[literal].ceiling == then:
                _use(self, LITERAL, literal, term.coef)
                continue
        fallen.loss = <int128>term.coef * (bounds.root_ceiling[term.side] - then)
        fallen.coef, fallen.change = term.coef, index
        self.fallen.push_back(fallen)
    if spare < 0:
        raise AssertionError("a row does not imply its bound")
    if spare:
        sort(self.fallen.begin(), self.fallen.end(), _loses_less)
    self.linear.work += 6 * self.fallen.size()
    for fallen in self.fallen:
        if fallen.loss <= spare and self.needed[fallen.change] < 0:
            spare -= fallen.loss
            _use(self, ROOT, changes[fallen.change].side, fallen.coef)
            continue
        then = changes[fallen.change].ceiling
        if spare >= fallen.coef and fallen.loss > spare:
            step = spare // fallen.coef
            spare -= step * fallen.coef
            then += <int64_t>step
        _require(self, changes[fallen.change].side, fallen.change, then, fallen.coef)
    return own


cdef int _explain_changes(Explainer self) except -1:
    """Those that are still open."""
    cdef IntegerTrail bounds = self.bounds
    cdef Change* change
    cdef int64_t ceiling, coef
    cdef int index, lit
    while not self.open_changes.empty():
        index = self.open_changes.top()
        self.open_changes.pop()
        change, ceiling = &bounds.changes[index], self.needed[index]
        self.needed[index] = -1
        if is_integer(bounds, change.side >> 1):
            bump(self.order, change.side >> 1)
        if self.chain is not None:
            self.chain.link(change.row, index)
        coef = _expand(self, change.row, index, change.side, ceiling)
        if self.chain is not None:
            self.chain.links.back().divisor = coef
    for lit in self.clause:
        self.in_clause[lit >> 1] = False
    return 0


cdef Constraint* _finish_explanation(Explainer self, Constraint** place) except NULL:
    """Completes the clause, and stores it in place of an older one."""
    cdef size_t k
    _explain_changes(self)
    if self.chain is not None:
        self.chain.proof.forget(place[0])
    free(place[0])
    place[0] = <Constraint*>calloc(1, sizeof(Constraint) + sizeof(int) * self.clause.size())
    if place[0] == NULL:
        raise MemoryError
    place[0].kind, place[0].tier, place[0].size = CLAUSE, EXPLANATION, self.clause.size()
    for k in range(self.clause.size()):
        literals(place[0])[k] = self.clause[k]
    if self.chain is not None:
        proof = self.chain.proof
        clause = proof.space.lift(at_least(1, self.clause))
        proof.keep(place[0], by_propagation(proof.log, clause, [self.chain.derive()]))
    return place[0]

"""The steps of a kernel's constraints, of the clauses that they propagate, and of its root."""

cdef int LOOSE_UNITS = 16  # of the root's literals, and a 16th more, stay out of the conjunction


@cython.final
cdef class KernelProof:
    def __init__(self, Trail trail):
        self.trail, self.space, self.log = trail, trail.space, trail.space.log
        self.steps, self.stand_ins, self.meanings = {}, {}, {}

    cdef int keep(self, void* stored, Step step) except -1:
        self.steps[<size_t>stored] = step
        return 0

    cdef int forget(self, void* stored) except -1:
        self.steps.pop(<size_t>stored, None)
        self.stand_ins.pop(<size_t>stored, None)
        return 0

    cdef int rename(self, void* old, void* new) except -1:
        for steps in self.steps, self.stand_ins:
            if <size_t>old in steps:
                steps[<size_t>new] = steps.pop(<size_t>old)
        return 0

    cdef int note_reason(self, Constraint* constraint, int position) except -1:
        self.reasons.push_back(pair[int, size_t](position, <size_t>constraint))

    cdef list take_hints(self):
        """Steps that propagate as the noted reasons do, in that order."""
        cdef list units = [], steps = []
        cdef pair[int, size_t] entry
        cdef Constraint* constraint
        cdef bint needs_root = False
        cdef int k, lit
        self.stamp += 1
        self.stamps.resize(self.trail.num_vars)
        sort(self.reasons.begin(), self.reasons.end())
        for entry in self.reasons:
            constraint = <Constraint*>entry.second
            if constraint.tier == TRANSIENT and entry.second in self.stand_ins:
                steps.append(self.stand_ins[entry.second])
                needs_root = True
                continue
            steps.append(self.steps[entry.second])
            for k in range(constraint.size if self.proven else 0):
                lit = literals(constraint)[k]
                if self.trail.of[lit >> 1].level or self.stamps[lit >> 1] == self.stamp:
                    continue
                if lateness(self.trail, lit) < self.proven:
                    self.stamps[lit >> 1] = self.stamp
                    units.append(unit(self.log, logged_literal(self.space, lit ^ 1)))
        self.reasons.clear()
        if self.log.is_finished:
            return []
        return (_whole_root(self) if needs_root else units) + steps

    cdef int derive_by_reasons(self, Terms terms, bint from_itself) except -1:
        """Derives a clause from the noted reasons, and maybe from what it was derived as so far."""
        cdef list hints = self.take_hints()
        if from_itself:
            hints.append(terms.derivation.finish())
        self.log.note("minimisation" if from_itself else "clause")
        terms.derivation.start(by_propagation(self.log, self.space.lift(terms.to_row()), hints))
        return 0

    cdef int prove_root(self) except -1:
        """Proves the root's new literals, before their reasons can be deleted."""
        cdef Trail trail = self.trail
        cdef Constraint* reason
        cdef int end, lit, size = root_size(trail)
        cdef list new
        while self.proven < size and not self.log.is_finished:
            reason, end, new = trail.of[trail.lits[self.proven] >> 1].reason, self.proven, []
            while end < size and trail.of[trail.lits[end] >> 1].reason == reason:
                if not is_proven(self.log, logged_literal(self.space, trail.lits[end])):
                    new.append(trail.lits[end])
                end += 1
            if reason.kind == UNEXPLAINED:
                for lit in new:
                    _prove_by_bound(self, lit)
            elif new:
                self.log.note("root literal")
                self.note_reason(reason, 0)
                fix(self.log, [logged_literal(self.space, lit) for lit in new], self.take_hints())
                for lit in new if self.bounds is not None else ():
                    if is_order_literal(self.bounds, lit >> 1):
                        _prove_meaning(self, lit)
            self.proven = end
        return 0

    cdef int refute(self, Constraint* conflict) except -1:
        """Takes a constraint that the root violates."""
        self.prove_root()
        self.note_reason(conflict, 0)
        return self.log.refute(by_propagation(self.log, PBRow((), (), 1), self.take_hints()))

    cdef int define_literal(self, int var, int integer, int64_t value) except -1:
        """Makes the variable say `integer >= value`."""
        self.log.note("order literal")
        logged, self.meanings[2 * var], self.meanings[2 * var + 1] = define(
            self.log, self.space.lift(bound_row(integer, value, False))
        )
        return self.space.adopt(var, logged)

    cdef int keep_linear(self, LinearRow* row, PBRow source) except -1:
        """The stored row is the source within the root's bounds."""
        cdef PBRow stored = as_row(self.bounds, row)
        return self.keep(row, self.space.derive(stored, None, [(self.space.step(source), 1)]).step)

    cdef int prove_bounds(self, LinearRow* row) except -1:
        """Proves what the row has just implied at the root."""
        cdef list found = []
        cdef int k, side, var
        cdef int64_t value
        for k in range(row.size):
            side = row.terms[k].side ^ 1
            var, value = self.space.variables[side >> 1], _root_bound(self, side)
            if value > self.log.low[var] if side & 1 else value < self.log.high[var]:
                found.append((var, value, not side & 1))
        if found:
            self.log.note("root bound")
            tighten(self.log, step_of(self, row), found)
        return 0

    cdef int refute_linear(self, LinearRow* row) except -1:
        return self.log.refute(implied(self.log, [(step_of(self, row), 1)], PBRow((), (), 1)))


cdef inline int64_t _bound(KernelProof self, int side, int64_t ceiling) noexcept:
    """A ceiling, as a bound of the log's variable."""
    if side & 1:
        ceiling = self.bounds.span[side >> 1] - ceiling
    return ceiling + self.space.shifts[side >> 1]


cdef inline int64_t _root_bound(KernelProof self, int side) noexcept:
    return _bound(self, side, self.bounds.root_ceiling[side])


cdef int _prove_by_bound(KernelProof self, int lit) except -1:
    """An order literal, whose negation the root's bounds rule out."""
    cdef int var = self.space.variables[lit >> 1]
    row = bound_row(var, 1 - (lit & 1), lit & 1)
    step = implied(self.log, [(self.meanings[lit ^ 1], 1)], row)
    return self.log.set_bound(var, 1 - (lit & 1), lit & 1, step)


cdef int _prove_meaning(KernelProof self, int lit) except -1:
    cdef Meaning said = self.bounds.meaning[lit]
    cdef int var = self.space.variables[said.side >> 1]
    value, is_upper = _bound(self, said.side, said.ceiling), not said.side & 1
    step = implied(self.log, [(self.meanings[lit], 1)], bound_row(var, value, is_upper), 1, False)
    return self.log.set_bound(var, value, is_upper, step)


cdef list _whole_root(KernelProof self):
    """Hints that set all of the root's literals."""
    cdef int position
    cdef list hints = [] if self.conjunction is None else [self.conjunction]
    for position in range(self.conjoined, self.proven):
        hints.append(unit(self.log, logged_literal(self.space, self.trail.lits[position])))
    if self.proven - self.conjoined <= LOOSE_UNITS + self.conjoined // 16:
        return hints
    row = at_least(self.proven, [self.trail.lits[position] for position in range(self.proven)])
    self.conjunction = by_propagation(self.log, self.space.lift(row), hints)
    self.conjoined = self.proven
    return [self.conjunction]

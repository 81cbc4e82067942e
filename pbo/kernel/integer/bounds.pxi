"""The bounds of integer variables, in the order in which they were found, and order literals.

An order literal says `x >= k`. One is made only to be decided or assumed, so a big range costs
nothing. Other bounds have no literal: conflict analysis looks through them (`explanation.pyx`).
"""


cdef inline size_t _first_from(vector[Rung]& ladder, int64_t ceiling) noexcept:
    """The place of the first rung whose ceiling is at least that."""
    cdef size_t low = 0, high = ladder.size(), middle
    while low < high:
        middle = (low + high) >> 1
        if ladder[middle].ceiling < ceiling:
            low = middle + 1
        else:
            high = middle
    return low


@cython.final
cdef class IntegerTrail:
    def __init__(self, Trail trail):
        self.trail = trail
        self.unexplained.kind = UNEXPLAINED

    cdef int grow(self, int num_vars) except -1:
        """New variables are binary."""
        cdef int lit
        for lit in range(self.meaning.size(), 2 * num_vars):
            self.meaning.push_back(Meaning(0, lit ^ 1))
        self.span.resize(num_vars, 1)
        self.deferred.resize(num_vars)
        self.real.resize(num_vars)
        self.ceiling.resize(2 * num_vars, 1)
        self.root_ceiling.resize(2 * num_vars, 1)
        self.last.resize(2 * num_vars, -1)
        self.ladder.resize(2 * num_vars)
        return 0

    cdef int declare(self, int var, int64_t span, bint deferred) except -1:
        """Makes a new variable an integer. Its two literals are never open, and never used."""
        cdef int side
        self.span[var], self.deferred[var] = span, deferred
        for side in range(2 * var, 2 * var + 2):
            self.ceiling[side] = self.root_ceiling[side] = span
            self.trail.value[side] = TRUE
        return 0

    cdef int reduce_ceiling(self, int side, int64_t ceiling, LinearRow* row, int literal) except -1:
        """Lowers a ceiling, not below the floor, because of a row or else of a true literal.
        Assigns the open literals that this implies."""
        cdef Trail trail = self.trail
        cdef vector[Rung]* ladder = &self.ladder[side]
        cdef int64_t before = self.ceiling[side]
        cdef size_t k
        self.ceiling[side] = ceiling
        if is_integer(self, side >> 1):
            k = _first_from(ladder[0], ceiling)
            while k < ladder.size() and ladder[0][k].ceiling < before:
                if trail.value[ladder[0][k].literal] == OPEN:
                    assign(trail, ladder[0][k].literal, &self.unexplained)
                    if literal < 0:
                        literal = ladder[0][k].literal
                k += 1
            self.root_changes += not trail.level
        elif row:
            literal = side ^ 1
            assign(trail, literal, &self.unexplained)
        if not trail.level:
            self.root_ceiling[side] = ceiling
            return 0
        self.changes.push_back(
            Change(ceiling, before, row, side, self.last[side], trail.level, literal)
        )
        self.last[side] = self.changes.size() - 1
        return 0

    cdef void fill(self, Domain domain, int level) noexcept:
        """Gives the domain's variables their bounds as of a level, but real ones the root's: an
        LP finds the same from its rows."""
        cdef Change change
        cdef int var
        for var in range(domain.size):
            domain.low[var] = self.span[var] - self.root_ceiling[2 * var + 1]
            domain.high[var] = self.root_ceiling[2 * var]
            if self.real[var] and domain.low[var] < domain.high[var] == 1:
                domain.high[var] = 2
        for change in self.changes:
            var = change.side >> 1
            if change.level > level:
                break
            if var >= domain.size or self.real[var]:
                continue
            if change.side & 1:
                domain.low[var] = self.span[var] - change.ceiling
            else:
                domain.high[var] = change.ceiling

    cdef list tightened(self, int num_vars):
        cdef int k, side, var
        found = []
        for k in range(<int>self.changes.size()):
            side = self.changes[k].side
            var = side >> 1
            if self.last[side] == k and var < num_vars and is_integer(self, var):
                bound = floor_of(self, 2 * var) if side & 1 else self.ceiling[side]
                found.append((var, bound, not side & 1))
        return found

    cdef int find(self, int side, int64_t ceiling) noexcept:
        """The order literal that says just that, or -1."""
        cdef size_t k = _first_from(self.ladder[side], ceiling)
        if k < self.ladder[side].size() and self.ladder[side][k].ceiling == ceiling:
            return self.ladder[side][k].literal
        return -1

    cdef int link(self, int var, int side, int64_t ceiling) except -1:
        """Makes an open variable say that a side is at most a ceiling. The present bounds leave
        that undecided, as then do those of every earlier level."""
        cdef int literal
        for literal in range(2 * var, 2 * var + 2):
            self.meaning[literal] = Meaning(ceiling, side)
            self.ladder[side].insert(
                self.ladder[side].begin() + _first_from(self.ladder[side], ceiling),
                Rung(ceiling, literal),
            )
            side, ceiling = side ^ 1, self.span[side >> 1] - ceiling - 1
        self.order_literals += 1
        return 0

    cdef int unlink(self, vector[int8_t]& used) except -1:
        """Frees the order literals that are not used."""
        cdef size_t side, k, kept
        cdef Rung rung
        for side in range(self.ladder.size()):
            kept = 0
            for k in range(self.ladder[side].size()):
                rung = self.ladder[side][k]
                if used[rung.literal >> 1]:
                    self.ladder[side][kept] = rung
                    kept += 1
                elif not rung.literal & 1:
                    self.spare.push_back(rung.literal >> 1)
                    self.order_literals -= 1
            self.ladder[side].resize(kept)
        return 0

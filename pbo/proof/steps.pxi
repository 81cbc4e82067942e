"""The stream of a proof, its constraints and its variables.

A constraint is written when another first needs it, and deleted when the search lets go of it.
Each holds for every solution that is better than the best. None drops a solution, so each stays
true through every presolve.
"""

cdef size_t CHUNK = 1 << 20
cdef size_t DELETIONS = 200  # to a line
# Writing a step recurses through the unwritten ones below it.
cdef int MAX_DEPTH = 40


cdef int put_number(string& text, object number) except -1:
    cdef int64_t word
    if as_word(number, &word):
        put_word(text, word)
    else:
        # `str` refuses some thousands of digits.
        digits = f" {number if number.bit_length() < 2000 else show(number)}".encode()
        put(text, digits)
    return 0


@cython.final
@cython.no_gc
cdef class Step:
    def __dealloc__(self):
        if self.is_owner:
            self.log.deleted.push_back(self.id)

    cpdef int64_t number(self) except? -1:
        """Its id, for which it is written if need be."""
        cdef Step derived = self.log.zero
        if not self.id:
            if not self.log.is_finished:
                derived = self.function(*self.source)
            self.id, self.depth = derived.number(), 0
            self.function, self.source = None, derived
            self.log.check(self)
        return self.id


@cython.final
@cython.no_gc
cdef class Log:
    def __init__(self, write, int64_t constraints, str prefix, bint is_annotated=False):
        """The formula has that many constraints, and no name that starts with the prefix.

        An annotated proof names the kind of each step, and has the checker compare its result
        with the search's row, so that a fault shows where it is made.
        """
        self.write, self.count, self.is_annotated = write, constraints, is_annotated
        self.prefix = prefix.encode()
        self.spellings, self.bounds = {}, []
        self.scratch = Combination(Domain.binary(16))
        self.text = f"pseudo-Boolean proof version 3.0\nf {constraints};\n".encode()
        self.zero = self.commit(b"rup >= 0 : ~;\n", 1, PBRow((), (), 0))

    def given(self, int64_t number, PBRow row, Step owner=None):
        """The step of a constraint of the formula, or else of one that another step owns."""
        cdef Step step = Step.__new__(Step)
        step.log, step.id, step.row, step.source = self, number, row, owner
        return step

    cpdef int add_variable(self, str name=None) except -1:
        """A Boolean one, unless it is then spelt."""
        cdef string number
        if name is not None:
            return _add_variable(self, name.encode())
        put_word(number, self.names.size())
        return _add_variable(self, self.prefix + number.substr(1))

    def add_numbered(self, int first, int count):
        """Boolean variables that are called x and a number, from `first` on."""
        cdef string number
        cdef int k, start = self.names.size()
        for k in range(first, first + count):
            number.clear()
            put_word(number, k)
            number[0] = b"x"
            _add_variable(self, number)
        return range(start, start + count)

    def spell(self, int var, PBRow spelling):
        """Makes a new variable an integer: the left side of a row, less the right. It has no
        bounds until they are set."""
        self.spellings[var] = self.spelt(spelling)
        self.names[var].clear()
        self.low[var], self.high[var] = -(<int64_t>1 << 62), <int64_t>1 << 62

    def range_of(self, int var):
        return self.low[var], self.high[var]

    def bound(self, int var, bint is_upper):
        """The step of a proven bound; None for that of a free Boolean."""
        return self.bounds[2 * var + is_upper]

    cpdef int set_bound(self, int var, value, bint is_upper, Step step) except -1:
        """Takes a bound, unless it has one as tight. Unwritten steps use the bounds of the time
        at which they are written, so this one may not rest on any of them."""
        cdef string line = b"pol"
        if value >= self.high[var] if is_upper else value <= self.low[var]:
            return 0
        if value < self.low[var] if is_upper else value > self.high[var]:
            put_word(line, step.number())
            if self.bounds[2 * var + (not is_upper)] is not None:
                put_word(line, (<Step>self.bounds[2 * var + (not is_upper)]).number())
                put(line, b" +")
            put(line, b";\n")
            return self.refute(self.commit(line, 1, None))
        self.bounds[2 * var + is_upper] = step
        if is_upper:
            self.high[var] = value
        else:
            self.low[var] = value
        return 0

    cdef int combine(self, terms) except -1:
        """Leaves in `scratch` the sum of rows, or of what steps say, times multipliers."""
        self.scratch.clear()
        for part, multiplier in terms:
            self.scratch.add((<Step>part).row if type(part) is Step else part, multiplier)
        return 0

    cpdef PBRow total(self, terms):
        self.combine(terms)
        return self.scratch.as_row()

    cpdef PBRow spelt(self, PBRow row):
        """The same row over Boolean variables."""
        cdef size_t k
        cdef list terms = []
        cdef PBRow booleans = PBRow.__new__(PBRow)
        for k in range(row.cols.size()):
            if not is_boolean(self, row.cols[k]):
                break
        else:
            return row
        for k in range(row.cols.size()):
            coef = row.coefs[k] if row.big is None else row.big[k]
            if is_boolean(self, row.cols[k]):
                booleans.push(row.cols[k], coef)
            else:
                terms.append((self.spellings[row.cols[k]], coef))
        terms.append((booleans.seal(row.rhs, False), 1))
        return self.total(terms)

    cdef int put_literal(self, string& text, int lit) except -1:
        text.append(b" ~", 1 + (lit & 1))
        text.append(self.names[lit >> 1])

    cdef int put_row(self, string& text, PBRow row) except -1:
        cdef size_t k
        row = self.spelt(row)
        for k in range(row.cols.size()):
            if row.big is None:
                put_word(text, row.coefs[k])
            else:
                put_number(text, row.big[k])
            self.put_literal(text, 2 * row.cols[k])
        put(text, b" >=")
        return put_number(text, row.rhs)

    def words(self, PBRow row):
        """The left side of a row and the right, as in OPB."""
        cdef string text
        self.put_row(text, row)
        left, _, right = text.decode().rpartition(" >= ")
        return left[1:], right

    cdef Step commit(self, string& lines, int64_t count, PBRow row):
        """Writes whole rules that take that many ids. Returns the step of the last."""
        if self.is_finished:
            return self.zero
        cdef Step step = Step.__new__(Step)
        self.text.append(lines)
        self.count += count
        step.log, step.id, step.row, step.is_owner = self, self.count, row, True
        self.check(step)
        if self.text.size() > CHUNK:
            _flush(self)
            poll()
        return step

    cdef int check(self, Step step) except -1:
        if self.is_annotated and not self.is_finished:
            self.note(step.kind)
            if step.row is not None:
                put(self.text, b"e")
                self.put_row(self.text, step.row)
                put(self.text, b" :")
                put_word(self.text, step.id)
                put(self.text, b";\n")
        return 0

    cpdef int note(self, str kind) except -1:
        if self.is_annotated and kind and not self.is_finished:
            self.text.append(<bytes>f"% {kind}\n".encode())
        return 0

    cpdef Step lazy(self, PBRow row, str kind, premises, function, tuple arguments):
        """A step that `function(*arguments)` derives once it is needed. `premises` are the
        (step, multiplier) pairs among the arguments that may themselves be unwritten."""
        cdef Step step = Step.__new__(Step)
        step.log, step.row, step.kind = self, row, kind
        step.function, step.source = function, arguments
        for premise, _ in premises:
            step.depth = max(step.depth, (<Step>premise).depth)
        step.depth += 1
        if step.depth > MAX_DEPTH:
            step.number()
        return step

    cpdef int refute(self, Step step) except -1:
        """Takes a contradiction."""
        step.number()
        if not self.is_finished:
            self.contradiction, self.is_finished = step, True
        return 0

    cpdef int tidy(self) except -1:
        """Deletes what has been let go of. Requires that no derivation is under way."""
        cdef int64_t number
        if self.deleted.size() >= DELETIONS or (self.is_annotated and self.deleted.size()):
            if not self.is_finished:
                put(self.text, b"del id")
                for number in self.deleted:
                    put_word(self.text, number)
                put(self.text, b";\n")
            self.deleted.clear()
        return 0

    def improve(self, int objective, cost):
        """The step that the objective is below the cost of a solution. The checker demands that
        solution, or a better one, in the conclusion."""
        cdef string line = b"obji"
        put_number(line, cost)
        put(line, b";\n")
        cdef Step step = self.commit(line, 1, PBRow([objective], [-1], 1 - cost))
        step.is_owner = False  # the checker keeps it with the formula
        return step

    def conclude(self, bint optimises, lower, Step reason, upper, literals):
        """Ends the proof. `lower` is a bound for that reason, or None if there is no solution.
        `literals` are those of a solution of cost `upper`, if there is one."""
        cdef string line = b"output NONE;\nconclusion"
        cdef int lit
        if optimises:
            put(line, b" BOUNDS")
            _put_bound(line, lower)
        elif literals is not None:
            put(line, b" SAT")
        elif reason is not None:
            put(line, b" UNSAT")
        else:
            put(line, b" NONE")
        if reason is not None:
            put(line, b" :")
            put_word(line, reason.number())
        if optimises:
            _put_bound(line, upper)
        if literals is not None:
            put(line, b" :")
            if not literals:  # the checker takes an empty solution for none
                line.append(b" ")
                line.append(self.prefix)
            for lit in literals:
                self.put_literal(line, lit)
        put(line, b";\nend pseudo-Boolean proof;\n")
        self.text.append(line)
        self.is_finished = True
        _flush(self)

    def release(self):
        """Its steps refer back to it, and the cycle collector sees neither."""
        self.bounds = self.zero = self.contradiction = self.write = None


cdef int _add_variable(Log self, const string& name) except -1:
    cdef int var = self.names.size()
    self.names.push_back(name)
    self.low.push_back(0)
    self.high.push_back(1)
    self.bounds.append(None)
    self.bounds.append(None)
    if var == self.scratch.words.size():
        self.scratch = Combination(Domain.binary(2 * var))
    return var


cdef int _put_bound(string& text, bound) except -1:
    if bound is None:
        put(text, b" INF")
        return 0
    return put_number(text, bound)


cdef int _flush(Log self) except -1:
    cdef bytes chunk = self.text
    self.text.clear()
    self.write(chunk)
    return 0

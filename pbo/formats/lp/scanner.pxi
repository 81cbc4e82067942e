"""The grammar of the LP format."""

cdef dict HINTS = {
    "->": "an indicator row starts with a binary variable, = 0 or = 1, and ->",
    "<->": "an indicator row with <-> is not supported: write each direction with ->",
    "[": "quadratic terms are not supported",
    ";": "a ';' belongs to OPB or to lp_solve's format, not to the CPLEX LP format",
}
cdef str SEVERAL = "the file has several objectives: a model has at most one"


cdef bint is_word(Token* token, const char* word) noexcept:
    """In any case."""
    cdef Py_ssize_t k
    for k in range(token.word.size):
        if not is_letter(token.word.text[k]) or token.word.text[k] | 32 != word[k]:
            return False
    return token.kind == NAME and not word[token.word.size]


cdef inline bint is_infinity(Token* token) noexcept:
    return is_word(token, "inf") or is_word(token, "infinity")


cdef inline uint8_t mirrored(uint8_t relation) noexcept:
    return c'<' if relation == c'>' else c'>' if relation == c'<' else relation


@cython.final
cdef class LpScanner(LpTokens):
    cdef vector[int32_t] binaries
    # Whether a bound or a list of integers has a name that goes on with a `-`.
    cdef readonly bint declares_hyphen
    # The columns that are first named alone on the line that opens a row.
    cdef vector[int64_t] strays

    def scan(self, bint by_words):
        self.by_words = by_words
        self.start()
        self.read_objective()
        while self.token.kind != END:
            self.read_section()
        self.check_rest()
        for col in self.binaries:
            self.make_binary(col)
        self.check_strays()

    cdef int expected(self, str what) except -1:
        if self.token.opens_line:
            self.check_spelling()
        text = text_of(&self.token)
        cause = HINTS.get(text, f"expected {what}, not {quoted(text)}")
        if text_of(&self.last).endswith(";"):
            cause = HINTS[";"]
        if self.token.kind == END_OF_FILE:
            cause = "the file ends before 'End': is it cut off?"
        return self.fail(cause)

    # The parts of a line.

    cdef str read_label(self):
        if self.token.kind != LABEL:
            return None
        self.take()
        return text_of(&self.last)

    cdef bint read_signs(self) except -1:
        """Whether they come to a minus."""
        cdef bint negative = False
        while self.token.kind == SIGN:
            negative ^= self.token.word.text[0] == c'-'
            self.take()
        return negative

    cdef int take_number(self, bint negative, bint is_coefficient) except -1:
        if self.token.kind != NUMERAL:
            self.expected("a number")
        self.at = self.token.word.text
        self.read_float(negative, is_coefficient)
        return self.take()

    cdef Limit read_limit(self) except *:
        cdef bint negative = self.read_signs()
        if is_infinity(&self.token):
            self.take()
            return Limit(-1 if negative else 1, whole(0))
        self.take_number(negative, False)
        return Limit(0, self.numeral)

    cdef uint8_t read_relation(self) except 0:
        """`<`, `>` or `=`. In this format no relation is strict."""
        if self.token.kind != RELATION:
            self.expected("a sign or a relation such as '>='")
        self.take()
        cdef const uint8_t* text = self.last.word.text
        return text[self.last.word.size - 1] if text[0] == c'=' else text[0]

    cdef int32_t read_variable(self) except -1:
        if self.token.kind != NAME:
            self.expected("a variable")
        cdef int32_t col = self.column(&self.token.word)
        self.take()
        return col

    cdef int check_spelling(self) except -1:
        """For a name that makes no sense as a variable's: it may be a section's, misspelt."""
        if self.last.kind == NAME and self.last.opens_line:
            word = text_of(&self.last)
            if section := misspelt_section(word):
                raise InputError(no_section(word, section), self.last.line)
        return 0

    cdef object read_sum(self, RowStore store):
        """Adds the terms to the open row, and returns the constant, or None."""
        cdef bint negative, has_number, more = self.token.kind in (SIGN, NUMERAL, NAME)
        cdef WrittenTerm term
        constant = None
        while more:
            self.tick()
            negative = self.read_signs()
            term.coef, has_number = whole(-1 if negative else 1), self.token.kind == NUMERAL
            if has_number:
                self.take_number(negative, True)
                term.coef = self.numeral
            if has_number and self.token.kind == OTHER and self.token.word.text[0] == c'*':
                self.take()
            elif has_number and self.token.kind != NAME:
                self.at = self.last.word.text
                self.read_float(negative, False)
                constant = self.number() if constant is None else constant + self.number()
                more = self.token.kind == SIGN
                continue
            if self.token.kind == NAME and is_tight_sign(self.token.next):
                self.note_sign(self.token.word.text, self.token.next)
            term.literal = self.read_variable()
            store.terms.push_back(term)
            more = self.token.kind == SIGN
        return constant

    # The sections.

    cdef int read_objective(self) except -1:
        if self.token.kind == LABEL and (keyword := KEYWORD.match(text_of(&self.token))):
            self.token.kind = KEYWORDS[keyword.lastgroup]
        if self.token.kind != MINIMISE and self.token.kind != MAXIMISE:
            self.expected("'Minimize' or 'Maximize'")
        self.maximise = self.token.kind == MAXIMISE
        self.take()
        self.at = self.token.word.text
        if self.next_word().lower().startswith("'multi-objective"):
            self.fail(SEVERAL)
        self.read_label()
        constant = self.read_sum(self.objective)
        if self.token.kind == LABEL and not self.is_row_ahead():
            self.fail(SEVERAL)
        return self.objective.close(EQUAL, from_number(-(constant or 0), self.extras))

    cdef bint is_row_ahead(self) except -1:
        cdef Token ahead = self.token
        self.advance(&ahead)
        while ahead.kind in (SIGN, NUMERAL, NAME):
            self.advance(&ahead)
        return ahead.kind < MINIMISE and ahead.kind != LABEL

    cdef int read_section(self) except -1:
        cdef Token section = self.token
        if section.kind == MINIMISE or section.kind == MAXIMISE:
            self.fail(SEVERAL)
        if section.kind < ROWS:
            self.expected("a sign, or a section such as 'Subject To'")
        self.take()
        while self.token.kind < MINIMISE:
            self.tick()
            if section.kind == ROWS:
                self.read_row()
            elif section.kind == BOUNDS:
                self.read_bound()
            elif section.kind == SEMI:
                self.semi.add(self.read_declared())
            elif section.kind == SETS:
                self.read_set()
            elif section.kind != REFUSED:
                self.read_integer(section.kind == BINARY)
            elif self.token.kind == END_OF_FILE:
                self.expected("'End'")
            else:
                heading, entry = text_of(&section), quoted(text_of(&self.token))
                self.fail(
                    f"the section {quoted(heading)} is not supported, and {entry} is in it: "
                    f"{refusal(heading)} cannot be solved"
                )
        return 0

    cdef bint opens_with_limit(self) except -1:
        """Whether `number relation` opens a range here, and not a row with no variable."""
        cdef Token ahead = self.token
        if ahead.kind == SIGN:
            self.advance(&ahead)
        if ahead.kind != NUMERAL and not is_infinity(&ahead):
            return False
        self.advance(&ahead)
        if ahead.kind != RELATION:
            return False
        self.advance(&ahead)
        if ahead.kind == SIGN:
            self.advance(&ahead)
        if ahead.kind != NUMERAL:
            return True
        self.advance(&ahead)
        return not ahead.opens_line and ahead.kind != LABEL

    cdef int read_row(self) except -1:
        cdef int64_t line = self.line
        cdef Limit limit, lower = Limit(-1, whole(0)), upper = Limit(1, whole(0))
        cdef uint8_t first = 0, relation
        name = self.read_label()
        if name is None:
            self.note_stray()
        cdef size_t known = self.lines.size()
        cdef int32_t indicator = -1
        cdef bint value = False
        if self.opens_with_indicator():
            indicator = self.read_variable()
            self.take()
            self.take_number(False, False)
            if self.number() not in (0, 1):
                self.fail(HINTS["->"])
            value = self.number() == 1
            self.take()
        if self.opens_with_limit():
            lower = upper = self.read_limit()
            first = mirrored(self.read_relation())
        constant = self.read_sum(self.rows)
        relation = self.read_relation()
        if first and (relation == c'=' or relation != mirrored(first)):
            raise InputError("the two relations of a range must point the same way", line)
        limit = self.read_limit()
        if relation != c'<':
            lower = limit
        if relation != c'>':
            upper = limit
        if not self.token.opens_line and self.token.kind in (NAME, SIGN, NUMERAL, RELATION):
            self.expected("the row to end after the number on its right-hand side")
        lower, upper = self.side(lower), self.side(upper)
        if constant is not None:
            lower, upper = self.less(lower, constant), self.less(upper, constant)
        self.close_row(lower, upper, name, line)
        return self.set_condition(known, indicator, value) if indicator >= 0 else 0

    cdef bint opens_with_indicator(self) except -1:
        """`name = number ->`"""
        cdef Token ahead = self.token
        if ahead.kind != NAME:
            return False
        self.advance(&ahead)
        if ahead.kind != RELATION or ahead.word.text[0] != c'=' or text_of(&ahead).strip("="):
            return False
        self.advance(&ahead)
        if ahead.kind != NUMERAL:
            return False
        self.advance(&ahead)
        return ahead.kind == OTHER and text_of(&ahead) == "->"

    cdef int note_stray(self) except -1:
        """A new name that is alone on its line, before a sign, may be a misspelt section."""
        if self.token.kind == NAME and self.token.opens_line:
            if ends_line(after_blanks(self.token.next)[0]):
                if self.columns.find(&self.token.word) < 0:
                    self.strays.push_back(self.column_lines.size())
        return 0

    cdef int check_strays(self) except -1:
        """Such a name would be continuous, not negative, and in no other row."""
        cdef vector[int64_t] counts
        cdef int64_t col
        if not self.strays.empty():
            counts.resize(self.column_lines.size())
            for col in self.rows.cols:
                counts[col] += 1
        for col in self.strays:
            word, line = self.columns.names[col], self.column_lines[col]
            if self.integer[col] or self.lower[col] != 0 or self.upper[col] != INFINITY:
                continue
            if section := misspelt_section(word):
                raise InputError(no_section(word, section), line)
            if counts[col] == 1:
                cause = f"{quoted(word)} is no section and no known variable"
                raise InputError(f"{cause}: to start a row with it, name the row", line)
        return 0

    cdef Limit less(self, Limit limit, object constant) except *:
        limit.numeral = from_number(to_number(limit.numeral, self.extras) + -constant, self.extras)
        return limit

    cdef int read_bound(self) except -1:
        cdef Limit limit
        cdef uint8_t relation = 0
        if self.token.kind != NAME or is_infinity(&self.token):
            limit = self.read_limit()
            relation = mirrored(self.read_relation())
        cdef int32_t col = self.read_declared()
        if relation:
            self.set_bound(col, relation, limit)
        if not relation and is_word(&self.token, "free"):
            self.take()
            self.set_bound(col, c'>', Limit(-1, whole(0)))
            self.set_bound(col, c'<', Limit(1, whole(0)))
        elif not relation or self.token.kind == RELATION:
            relation = self.read_relation()
            self.set_bound(col, relation, self.read_limit())
        return 0

    cdef int read_set(self) except -1:
        """`name: S1 :: x:1 y:2`, where the name may be missing."""
        line, name, kind = self.line, None, self.read_label()
        if kind is not None and self.token.kind == LABEL:
            name, kind = kind, self.read_label()
        if (kind or "").upper() not in ("S1", "S2") or text_of(&self.token) != ":":
            self.expected("an ordered set such as 's: S1 :: x:1 y:2'")
        self.take()
        self.ordered_sets.append(stated := OrderedSet(int(kind[1]), name, [], line))
        cdef Token ahead
        while self.token.kind == LABEL:
            ahead = self.token
            self.advance(&ahead)
            if ahead.kind != NUMERAL and ahead.kind != SIGN:
                break
            self.token.kind = NAME
            self.columns.prepare(&self.token.word)
            col = self.read_declared()
            self.take_number(self.read_signs(), False)
            stated.members.append((written(self.number()), col))
        return 0

    cdef int set_bound(self, int32_t col, uint8_t relation, Limit limit) except -1:
        if relation != c'<':
            self.lower[col] = self.bound(limit)
        if relation != c'>':
            self.upper[col] = self.bound(limit)
        return 0

    cdef int32_t read_declared(self) except -1:
        """The variable of a bound, or one in a list of integers."""
        cdef size_t known = self.column_lines.size()
        if self.token.kind == NAME and self.token.next[0] == c'-':
            self.declares_hyphen |= is_tight_sign(self.token.next)
        cdef int32_t col = self.read_variable()
        if <size_t>col == known:
            self.unused[col] = self.last.line
        return col

    cdef int read_integer(self, bint binary) except -1:
        cdef size_t known = self.column_lines.size()
        cdef int32_t col = self.read_declared()
        self.integer[col] = True
        if binary:
            self.binaries.push_back(col)
        if <size_t>col == known:
            return self.check_new_entry()
        if self.last.word.text[0] | 32 in b"bgis" and self.is_at_margin(&self.last):
            word = text_of(&self.last)
            is_entry = self.writer == "pulp" and word not in ("Generals", "Binaries")
            if self.last.word.size > 2 and not is_entry and KEYWORD.match(word):
                cause = f"{quoted(word)} may be a section or the variable of that name"
                raise InputError(f"{cause}: indent the variable, or rename it", self.last.line)
        return 0

    cdef int check_new_entry(self) except -1:
        """A name that a list of integers is the first to have may be meant to open a section."""
        word, line = text_of(&self.last), self.last.line
        if KEYWORD.match(word) and not self.sections_at_margin:
            raise InputError(f"the section {quoted(word)} must start a line", line)
        if section := misspelt_section(word):
            raise InputError(no_section(word, section), line)
        cdef bint is_heading = len(word) > 3 and (word.istitle() or word.isupper())
        is_heading |= self.token.opens_line and not self.is_at_margin(&self.token)
        if is_heading and word.isalpha() and self.token.kind == NAME:
            if self.is_at_margin(&self.last):
                raise InputError(f"{quoted(word)} is no section and no known variable", line)
        return 0

    cdef int check_rest(self) except -1:
        """Nothing after `End` is read, so it had better not be a part of the model."""
        cdef bint has_name, is_model
        cdef Token first
        self.take()
        if self.token.kind != END_OF_FILE:
            self.warnings.append(f"line {self.line}: the text after 'End' is not read")
        while self.token.kind != END_OF_FILE:
            self.tick()
            first, line, is_model = self.token, self.line, self.token.kind != END
            has_name = False
            while self.token.kind != END_OF_FILE and self.line == line:
                if self.token.kind == NAME and not is_word(&self.token, "free"):
                    has_name = True
                    is_model &= self.columns.find(&self.token.word) >= 0
                self.take()
            if is_model and first.kind >= MINIMISE:
                raise InputError(f"the section {quoted(text_of(&first))} comes after 'End'", line)
            if is_model and has_name:
                raise InputError("this part of the model comes after 'End'", line)
        return 0

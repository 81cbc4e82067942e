"""The grammar of OPB and WBO."""

cdef dict SENSES = {
    word + ending: word == "max"
    for word in ("min", "max")
    for ending in ("", "imize", "imise")
}


cdef inline bint starts_name(uint8_t c) noexcept:
    return c'a' <= (c | 32) <= c'z' or c == c'_' or c >= 128


cdef const uint8_t* opb_name_end(const uint8_t* at) noexcept:
    """Inside brackets a name may also hold commas and signs, as in `flow[a,-1]`."""
    cdef int64_t depth = 0
    cdef uint8_t c
    while True:
        c = at[0]
        if is_digit(c) or starts_name(c) or c == c'#' or c == c'$' or c == c"'":
            pass
        elif c == c'[' or c == c'(' or c == c'{':
            depth += 1
        elif depth and (c == c']' or c == c')' or c == c'}'):
            depth -= 1
        elif c == c'.' and (is_digit(at[1]) or starts_name(at[1])):
            pass
        elif not depth or c <= c' ' or c == c';' or c == 127:
            return at
        at += 1


cdef class OpbScanner(Scanner):
    """With `by_line`, for a file that has no semicolons, a statement is a line."""

    cdef bint by_line
    cdef readonly bint has_top
    cdef int64_t first_line
    cdef vector[int32_t] factors
    cdef Name ahead
    cdef object constant
    cdef readonly RowStore products
    cdef readonly dict product_cols
    cdef readonly list unequal
    cdef readonly object top

    def scan(self, bint by_line):
        self.by_line = by_line
        self.products, self.product_cols, self.unequal = RowStore(self.extras), {}, []
        while True:
            self.tick()
            if self.at[0] == c'\n':
                self.line += 1
                self.at += 1
            elif is_blank(self.at[0]) or self.at[0] == c';':
                self.at += 1
            elif self.at[0] == c'*':
                self.skip_line()
            elif self.at[0]:
                self.first_line = self.line
                self.read_statement()
            else:
                return

    cdef inline void skip_blanks(self) noexcept:
        while is_blank(self.at[0]):
            self.at += 1

    cdef inline void skip(self) noexcept:
        """Moves to the next token of this statement."""
        self.skip_blanks()
        while self.at[0] == c'\n' and not self.by_line:
            self.at += 1
            self.line += 1
            self.skip_blanks()
            if self.at[0] == c'*':
                self.skip_line()

    cdef int expected(self, str what) except -1:
        if not self.at[0]:
            cause = f"the file ends inside a statement, before {what}: is it cut off?"
            raise InputError(cause, self.first_line)
        return self.fail(f"expected {what}, not {self.next_word()}")

    cdef int too_long(self, str cause) except -1:
        raise UnsupportedOpb(cause, self.line)

    cdef str read_label(self):
        """`name:` or `@name`, if that stands here."""
        cdef const uint8_t* first = self.at
        cdef const uint8_t* end
        if first[0] == c'@':
            self.at = opb_name_end(first + 1)
            return first[:self.at - first].decode("utf-8")
        if not starts_name(first[0]) and first[0] != c'"':
            return None
        end = self.at = self.quote_end() if first[0] == c'"' else opb_name_end(first)
        self.skip_blanks()
        if self.at[0] != c':':
            self.at = first
            return None
        self.at += 1
        return first[:end - first].decode("utf-8")

    cdef const uint8_t* quote_end(self) except NULL:
        """Past the name in quotation marks that starts here."""
        cdef const uint8_t* at = self.at + 1
        while at[0] != c'"':
            if not at[0] or at[0] == c'\n':
                self.fail(f"the quotation marks of {self.next_word()} are not closed on its line")
            at += 1
        if at == self.at + 1:
            self.fail("a name in quotation marks cannot be empty")
        return at + 1

    cdef int read_statement(self) except -1:
        label = self.read_label()
        if label is not None:
            if label.lower() in SENSES:
                return self.read_objective(SENSES[label.lower()])
            if label.lower() == "soft":
                return self.read_top()
            if label == "preserved":
                self.check_preserved()
            self.row_names[len(self.rows)] = label.strip('"')
            self.skip()
        if self.at[0] == c'[':
            self.at += 1
            self.read_signed("the cost of the soft row")
            if self.number() < 0:
                self.fail("the cost of a soft row cannot be negative")
            self.soft[len(self.rows)] = self.number()
            self.skip()
            if self.at[0] != c']':
                self.expected("']'")
            self.at += 1
        return self.read_row()

    cdef int read_objective(self, bint maximise) except -1:
        if self.maximise is not None:
            self.fail("a second objective: a model cannot have several objectives")
        self.maximise, self.constant = maximise, 0
        self.read_terms(self.objective)
        self.end_heading("the ';' that ends the objective")
        return self.objective.close(EQUAL, from_number(-self.constant, self.extras))

    cdef int read_top(self) except -1:
        if self.has_top:
            self.fail("a second 'soft:' line")
        self.has_top = True
        self.skip()
        if self.at[0] != c';' and self.at[0] != c'\n':
            self.read_signed("the top cost")
            self.top = self.number()
            self.skip()
        return self.end_heading("the ';' that ends the 'soft:' line")

    cdef int check_preserved(self) except -1:
        """VeriPB's list of the variables in which solutions differ, or else a row of that name."""
        cdef const uint8_t* at = self.at
        while at[0] and at[0] not in b";<>=":
            at += 1
        if at[0] == c';':
            raise UnsupportedOpb("a list of preserved variables is not supported", self.line)
        return 0

    cdef int end_heading(self, str what) except -1:
        return 0 if self.at[0] == c';' or self.at[0] == c'\n' else self.expected(what)

    cdef int read_row(self) except -1:
        self.read_terms(self.rows)
        cdef Relation relation = self.read_relation()
        self.read_signed("a number on the right-hand side")
        if relation == UNEQUAL:
            self.unequal.append(len(self.rows))
        self.rows.close(relation, self.numeral)
        self.lines.push_back(self.first_line)
        self.skip_blanks()
        is_last = not self.at[0] and self.lines.size() + len(self.objective) > 1
        if not self.by_line or self.at[0] != c'\n' and not is_last:
            self.skip()
            if self.at[0] != c';':
                if self.at[0] and self.line > self.first_line:
                    raise InputError("this row does not end in a number and ';'", self.first_line)
                self.expected("the ';' that ends the row")
        return 0

    cdef Relation read_relation(self) except *:
        cdef uint8_t first = self.at[0]
        cdef uint8_t second = self.at[1] if first else 0
        if second == c'=' and self.at[2] and self.at[:3] in (b"==>", b"<=="):
            raise UnsupportedOpb("rows with ==> or <== are not supported", self.line)
        self.at += 2
        if first == c'>' and second == c'=' or first == c'=' and second == c'>':
            return AT_LEAST
        if first == c'<' and second == c'=' or first == c'=' and second == c'<':
            return AT_MOST
        if first == c'!' and second == c'=' or first == c'<' and second == c'>':
            return UNEQUAL
        if first == c'=' and second == c'=':
            return EQUAL
        self.at -= 1
        if first == c'=':
            return EQUAL
        if first == c'>' or first == c'<':
            return ABOVE if first == c'>' else BELOW
        self.at -= 1
        self.expected("a term or a relation such as '>='")

    cdef inline bint read_signs(self) noexcept:
        """Whether they come to a minus."""
        cdef bint negative = False
        while self.at[0] == c'+' or self.at[0] == c'-':
            negative ^= self.at[0] == c'-'
            self.at += 1
            self.skip()
        return negative

    cdef int read_signed(self, str what) except -1:
        self.skip()
        cdef bint negative = self.read_signs()
        return self.read_number(negative) if starts_number(self.at) else self.expected(what)

    cdef int read_terms(self, RowStore store) except -1:
        cdef const uint8_t* first
        cdef const uint8_t* name
        cdef bint negative, has_number
        cdef int64_t line
        self.skip()
        cdef const uint8_t* opening = self.at
        while True:
            self.tick()
            first = self.at
            negative = self.read_signs()
            line, has_number = self.line, starts_number(self.at)
            if has_number:
                self.read_number(negative)
                self.skip()
            else:
                self.numeral = whole(-1 if negative else 1)
            name = self.at
            self.read_factors(has_number)
            if is_tight_sign(self.at) and self.factors.size() and (self.at - 1)[0] > c'"':
                self.check_sign(name, has_number)
            if self.factors.size() == 1:
                store.terms.push_back(WrittenTerm(self.factors[0], self.numeral))
            elif self.factors.size():
                self.add_product(store)
            elif has_number:
                self.add_constant(store, line, first == opening)
            else:
                return 0 if self.at == first else self.expected("a term after the sign")

    cdef int check_sign(self, const uint8_t* name, bint has_number) except -1:
        """VeriPB takes `+1 a-b` for one term. `2a-b`, `2 a -b` and `+1 a-1 b` are plainly two."""
        cdef bint is_spaced = has_number and is_blank((name - 1)[0])
        if self.at[0] == c'-' and is_spaced and not opens_term(self.at + 1):
            word = name[:opb_name_end(self.at + 1) - name].decode(errors="replace")
            raise name_or_difference(word, self.line, False)
        return self.note_sign(name, self.at)

    cdef int add_constant(self, RowStore store, int64_t line, bint is_first) except -1:
        """Anywhere but at an end of the objective, a variable is more likely missing."""
        if not self.at[0] or self.at[0] not in b"+-;\n<>=!":
            self.expected("a variable after the number")
        if self.number() == 0:
            return 0
        if store is self.rows:
            raise InputError("a number with no variable: constants go on the right", line)
        if self.constant or not is_first and self.at[0] in b"+-":
            raise InputError("a number with no variable: a constant goes first or last", line)
        self.constant = self.number()
        return 0

    cdef int read_factors(self, bint after_number) except -1:
        cdef bint negated, promised
        cdef int32_t col
        self.factors.clear()
        while True:
            negated = False
            promised = self.at[0] == c'*' and (after_number or self.factors.size())
            if promised:
                self.at += 1
                self.skip()
            while self.at[0] == c'~':
                negated, promised = not negated, True
                self.at += 1
                self.skip()
            if starts_name(self.at[0]):
                col = self.read_variable()
            elif self.at[0] == c'"':
                col = self.read_quoted()
            else:
                return self.expected("a variable") if promised else 0
            self.factors.push_back(~col if negated else col)
            self.skip()

    cdef void look_ahead(self, const uint8_t* first) noexcept:
        """Prepares the next thing that could be a variable, from there on."""
        while first[0] and not starts_name(first[0]):
            first += 1
        if not first[0]:
            return
        cdef const uint8_t* at = first + 1
        cdef int64_t number = 0
        while is_digit(at[0]) and at - first < 18:
            number = 10 * number + (at[0] - c'0')
            at += 1
        cdef const uint8_t* end = opb_name_end(at)
        if first[0] != c'x' or at != end or at == first + 1 or first[1] == c'0' and at > first + 2:
            number = -1
        self.ahead.text, self.ahead.size, self.ahead.number = first, end - first, number
        self.columns.prepare(&self.ahead)

    cdef int32_t read_variable(self) except -1:
        """Looking a name up is a cache miss, so each is prepared one term early."""
        if self.ahead.text != self.at:
            self.look_ahead(self.at)
        cdef Name name = self.ahead
        cdef size_t known = self.columns.numbers.size()
        self.at += name.size
        self.look_ahead(self.at)
        cdef int32_t col = self.columns.add(&name)
        if name.number < 0 and <size_t>col == known:
            self.check_name(self.columns.names[col])
        return col

    cdef int32_t read_quoted(self) except -1:
        """The marks are no part of the name, so `"x1"` is `x1`."""
        cdef const uint8_t* first = self.at + 1
        self.at = self.quote_end()
        if first[0] == c'x':
            self.look_ahead(first)
        if self.ahead.text != first or first + self.ahead.size + 1 != self.at:
            self.ahead.text, self.ahead.size, self.ahead.number = first, self.at - first - 1, -1
            self.columns.prepare(&self.ahead)
        return self.columns.add(&self.ahead)

    cdef int check_name(self, str name) except -1:
        """An unknown symbol is more likely an operator than part of a name."""
        if not name.isascii():
            for sign in re.sub(r"[\[({].*[\])}]|[\u200c\u200d]", "", name):
                if not sign.isascii() and not f"x{sign}".isidentifier() and sign < "\u2080":
                    self.fail(f"{quoted(name)} holds {sign!r}, which is no letter or digit")
                if "\u2190" <= sign <= "\u2bff":
                    self.fail(f"{quoted(name)} holds the unknown symbol {sign!r}")
        if "[" in name and "]" not in name or "(" in name and ")" not in name:
            self.fail(f"{quoted(name)} has a bracket that is not closed")
        return 0

    cdef int add_product(self, RowStore store) except -1:
        """Equal products share one helper column."""
        literals = set(self.factors)
        for literal in literals:
            if ~literal in literals:
                return 0
        if len(literals) == 1:
            store.terms.push_back(WrittenTerm(self.factors[0], self.numeral))
            return 0
        key = tuple(sorted(literals))
        if key not in self.product_cols:
            self.product_cols[key] = len(self.columns.names)
            self.columns.names.append("")
            self.columns.numbers.push_back(-1)
            for literal in key:
                self.products.terms.push_back(WrittenTerm(literal, whole(1)))
            self.products.close(AT_LEAST, whole(len(key)))
        store.terms.push_back(WrittenTerm(self.product_cols[key], self.numeral))
        return 0

"""The clauses of DIMACS CNF and WCNF."""


cdef class DimacsScanner(Scanner):
    # The line of the first clause that goes on in another line, or 0.
    cdef readonly int64_t first_long

    def scan(self, bint weighted, object hard_weight):
        """A clause of `hard_weight` or more is hard, as is one marked `h`."""
        cdef bint header_seen = False
        while self.skip() and self.at[0] != c'%':
            if self.at[0] | 32 == c'p' and not header_seen and self.lines.empty():
                header_seen = True
                self.skip_line()
                continue
            self.lines.push_back(self.line)
            if weighted:
                self.read_weight(hard_weight)
            while self.read_literal():
                self.tick()
            self.rows.close(AT_LEAST, whole(1))
            if not self.first_long and self.line > self.lines.back():
                self.first_long = self.lines.back()
        self.check_rest()

    cdef int check_rest(self) except -1:
        """SATLIB's files end in a line with a percent sign, and one with a 0."""
        cdef int64_t line = self.line
        while self.at[0]:
            self.skip_line()
            if self.skip() in b"123456789-+hH" or self.at[0] == c'0' and self.next_word() != "'0'":
                self.fail(f"a clause follows the '%' of line {line}, which ends a DIMACS file")
        return 0

    cdef uint8_t skip(self) noexcept:
        """Moves to the next token, and returns its first byte."""
        while True:
            if self.at[0] == c'\n':
                self.line += 1
            elif self.at[0] | 32 == c'c':
                self.skip_line()
                continue
            elif not is_blank(self.at[0]):
                return self.at[0]
            self.at += 1

    cdef bint at_token_end(self) noexcept:
        return is_blank(self.at[0]) or self.at[0] == c'\n' or not self.at[0]

    cdef int read_weight(self, object hard_weight) except -1:
        if self.at[0] | 32 == c'h':
            self.at += 1
        elif is_digit(self.at[0]):
            self.read_number(False)
            if hard_weight is None or self.number() < hard_weight:
                self.soft[len(self.rows)] = self.number()
        else:
            self.fail(f"expected a weight or 'h', not {self.next_word()}")
        if not self.at_token_end():
            self.fail(f"expected a space after the weight, not {self.next_word()}")
        return 0

    cdef bint read_literal(self) except -1:
        """Adds one to the open row, or reads the closing 0 and returns False."""
        if not self.skip():
            cause = "the file ends inside a clause, before its 0: is it cut off?"
            raise InputError(cause, self.lines.back())
        cdef const uint8_t* token = self.at
        cdef bint negated = token[0] == c'-'
        self.at += negated or token[0] == c'+'
        while self.at[0] == c'0' and is_digit(self.at[1]):
            self.at += 1
        cdef const uint8_t* digits = self.at
        cdef int64_t number = 0
        while is_digit(self.at[0]) and self.at - digits < 18:
            number = 10 * number + (self.at[0] - c'0')
            self.at += 1
        if self.at == digits or not self.at_token_end():
            self.at = token
            self.fail(f"expected a literal or the closing 0, not {self.next_word()}")
        if not number:
            return False
        cdef Name name
        name.text, name.size, name.number = digits, self.at - digits, number
        self.columns.prepare(&name)
        cdef int32_t col = self.columns.add(&name)
        self.rows.terms.push_back(WrittenTerm(~col if negated else col, whole(1)))
        return True

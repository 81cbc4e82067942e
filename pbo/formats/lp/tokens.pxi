"""The tokens of the LP format, in which a keyword may also be a variable's name."""

KEYWORDS = {
    "min": MINIMISE,
    "max": MAXIMISE,
    "end": END,
    "rows": ROWS,
    "bounds": BOUNDS,
    "general": GENERAL,
    "binary": BINARY,
    "semi": SEMI,
    "sets": SETS,
    "refused": REFUSED,
}

cdef uint8_t ENDS_NAME[256]
ENDS_NAME[:] = [code in b"\0 \t\f\v\n\\+-*^<>=:[" for code in range(256)]


cdef const uint8_t* lp_name_end(const uint8_t* at) noexcept:
    """Inside square brackets, a name may hold anything but spaces."""
    cdef const uint8_t* inner
    while True:
        while not ENDS_NAME[at[0]]:
            at += 1
        if at[0] != c'[':
            return at
        inner = at
        while inner[0] != c']':
            if is_blank(inner[0]) or ends_line(inner[0]):
                return at
            inner += 1
        at = inner + 1


cdef class LpTokens(MipScanner):
    cdef int start(self) except -1:
        """Takes the first token."""
        self.text_end = <const uint8_t*>self.text + len(self.text)
        while self.text_end > self.at and (self.text_end - 1)[0] in b" \t\f\v\n":
            self.text_end -= 1
        self.token.kind, self.token.line = OTHER, 1
        self.token.next = self.token.word.text = self.text
        self.take()
        if self.by_words and self.is_at_margin(&self.token):
            self.sections_at_margin = b"\n " in self.text[:4096]
        return 0

    cdef int take(self) except -1:
        self.last = self.token
        self.advance(&self.token)
        self.line = self.token.line
        return 0

    cdef int advance(self, Token* token) except -1:
        """Replaces a token by the one after it."""
        cdef const uint8_t* at = token.next
        cdef const uint8_t* end
        token.opens_line = at == <const uint8_t*>self.text
        while True:
            if at[0] == c'\n':
                token.line += at < self.text_end
                token.opens_line = True
            elif at[0] == c'\\':
                while at[1] and at[1] != c'\n':
                    at += 1
            elif not is_blank(at[0]):
                break
            at += 1
        token.word.text, token.word.number = at, -1
        if token.opens_line and self.match_opening(token):
            return 0
        if self.by_words and at[0] and self.match_word(token):
            return 0
        end = at + 1
        token.kind = OTHER
        if at[0] == c'+' or at[0] == c'-' and at[1] != c'>':
            token.kind = SIGN
        elif starts_number(at):
            token.kind, end = NUMERAL, number_end(at)
        elif not at[0]:
            token.kind, end = END_OF_FILE, at
        elif at[0] == c'-' or at[0] == c'<' and at[1] == c'-' and at[2] == c'>':
            end = at + 2 + (at[0] == c'<')
        elif at[0] in b"<>=":
            token.kind = RELATION
            end += at[1] == c'=' or at[0] == c'=' and at[1] in b"<>"
        elif not (ENDS_NAME[at[0]] or at[0] in b".,]" or at[0] == c';' and at[1] <= c' '):
            token.kind, end = NAME, lp_name_end(at)
        token.word.size, token.next = end - at, end
        if token.kind == NAME:
            end = after_blanks(end)
            if end[0] == c':':
                token.kind, token.next = LABEL, end + 1
            else:
                self.columns.prepare(&token.word)
        return 0

    cdef bint match_word(self, Token* token) except -1:
        """A name or a label, up to the next space. False for a number, a sign or a relation."""
        cdef const uint8_t* first = token.word.text
        cdef const uint8_t* end = first
        cdef const uint8_t* at = first
        while end[0] > c' ' and end[0] != c':':
            end += 1
        while at < end and at[0] in b"+-<>=*[]":
            at += 1
        if at == end or first[0] in b"+-" or starts_number(at) and number_end(at) == end:
            return False
        token.kind, token.word.size, token.next = NAME, end - first, end
        end = after_blanks(end)
        if end[0] == c':':
            token.kind, token.next = LABEL, end + 1
        else:
            self.columns.prepare(&token.word)
        return True

    cdef bint is_at_margin(self, Token* token) noexcept:
        return token.word.text == <const uint8_t*>self.text or (token.word.text - 1)[0] == c'\n'

    cdef bint match_opening(self, Token* token) except -1:
        """What only the start of a line can hold: a keyword, or a label that starts with a digit.

        The token still has the kind of the one before it.
        """
        cdef const uint8_t* first = token.word.text
        cdef const uint8_t* end = first
        if is_digit(first[0]) or first[0] == c'.':
            while not (is_blank(end[0]) or ends_line(end[0]) or end[0] in b":<>=+"):
                end += 1
            token.word.size, end = end - first, after_blanks(end)
            if end[0] == c':':
                token.kind, token.next = LABEL, end + 1
            return end[0] == c':'
        while is_letter(end[0]):
            end += 1
        if not 0 < end - first <= 8 or token.kind == SIGN:
            return False
        if end[0] > c' ' and end[0] not in b".-:\\" and first[0] | 32 != c's':
            return False
        return first[:end - first].lower() in OPENINGS and self.match_keyword(token)

    cdef bint match_keyword(self, Token* token) except -1:
        cdef const uint8_t* first = token.word.text
        cdef const uint8_t* end = first
        while not ends_line(end[0]):
            end += 1
        keyword = KEYWORD.match(first[:end - first].decode("latin-1"))
        if keyword is None:
            return False
        cdef TokenKind kind = KEYWORDS[keyword.lastgroup]
        token.word.size = keyword.end()
        end = first + token.word.size
        if (end - 1)[0] == c':' and kind != ROWS or after_blanks(end)[0] in b":<>=":
            return False
        if kind == GENERAL or kind == BINARY:
            # No list starts with a sign, and `int` is too common a name to end an objective.
            is_int = keyword[0].lower() in ("int", "ints")
            if after_blanks(end)[0] in b"+-*" or is_int and not len(self.objective):
                return False
        self.columns.prepare(&token.word)
        if self.sections_at_margin:
            if not self.is_at_margin(token):
                return False
        elif self.columns.find(&token.word) >= 0:
            if kind != END or self.has_lines_after(end):
                return False
        token.kind, token.next = kind, end
        return True

    cdef bint has_lines_after(self, const uint8_t* at) noexcept:
        while at < self.text_end and at[0] != c'\n':
            at += 1
        return at < self.text_end

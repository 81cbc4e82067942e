"""What the readers share: a cursor in the text, its numbers, and the model met so far."""

cdef int WORD_DIGITS = 18


cdef bint as_decimal(const uint8_t* at, const uint8_t* end, Numeral* numeral) noexcept:
    """False if the number is malformed or needs more than a word."""
    cdef int64_t word = 0, digits = 0, zeros = 0, places = 0, points = 0, exponent = 0
    if end - at > 100:
        return False
    while at < end and at[0] | 32 != c'e':
        places += points > 0 and at[0] != c'.'
        if at[0] == c'.':
            points += 1
        elif at[0] == c'0':
            zeros += word != 0  # they wait, in case they end the number
        else:
            digits += zeros + 1
            if digits > WORD_DIGITS:
                return False
            while zeros:
                word, zeros = 10 * word, zeros - 1
            word = 10 * word + (at[0] - c'0')
        at += 1
    if points > 1 or end - at > 5:
        return False
    cdef bint negative = at < end and at[1] == c'-'
    while at < end:
        if is_digit(at[0]):
            exponent = 10 * exponent + (at[0] - c'0')
        at += 1
    places += (exponent if negative else -exponent) - zeros
    if digits - places > WORD_DIGITS:
        return False
    while places < 0:
        word, places = 10 * word, places + 1
    numeral[0] = whole(word)
    numeral.places = places if word else 0
    return True


cdef class Scanner:
    """The text is one from `decoding.decoded`."""

    def __init__(self, bytes text not None):
        self.text = text
        self.at = text
        self.line = 1
        self.extras, self.soft, self.row_names, self.warnings = [], {}, {}, []
        self.hyphens = []
        self.columns = NameTable(len(text))
        self.rows, self.objective = RowStore(self.extras), RowStore(self.extras)

    def drain_lines(self):
        return drain_words(&self.lines)

    cdef int tick(self) except -1:
        """Lets signal handlers run now and then."""
        self.ticks += 1
        return 0 if self.ticks else PyErr_CheckSignals()

    cdef int fail(self, str cause) except -1:
        raise InputError(cause, self.line)

    cdef int too_long(self, str cause) except -1:
        return self.fail(cause)

    cdef str next_word(self):
        """What stands at the cursor, for a message."""
        cdef Py_ssize_t size = 0
        while size < 80 and self.at[size] and self.at[size] != c'\n':
            if is_blank(self.at[size]):
                break
            size += 1
        if size:
            return quoted(self.at[:size].decode("utf-8", "replace"))
        return "the end of the line" if self.at[0] else "the end of the file"

    cdef void skip_line(self) noexcept:
        """Moves to the line feed."""
        while self.at[0] and self.at[0] != c'\n':
            self.at += 1

    cdef int read_number(self, bint negative) except -1:
        """Requires `starts_number`."""
        cdef const uint8_t* at = self.at
        cdef int64_t word = 0
        while is_digit(at[0]) and at - self.at < WORD_DIGITS:
            word = 10 * word + (at[0] - c'0')
            at += 1
        if is_digit(at[0]) or at[0] == c'.' or at[0] == c',' or at[0] | 32 == c'e':
            return self.read_decimal(negative)
        self.at, self.numeral = at, whole(-word if negative else word)
        return 0

    cdef int read_decimal(self, bint negative) except -1:
        cdef const uint8_t* end = number_end(self.at)
        if end[0] == c',' and is_digit(end[1]):
            self.fail(f"{self.next_word()} has a comma: write 1000 or 1.5, not 1,000 or 1,5")
        if as_decimal(self.at, end, &self.numeral):
            self.numeral.word *= -1 if negative else 1
        else:
            text = self.at[:end - self.at].decode("ascii")
            try:
                number = parse(text)
            except ValueError as error:
                cause = str(error)
            else:
                cause = None
            if cause:
                return self.too_long(cause) if NUMBER.fullmatch(text) else self.fail(cause)
            self.numeral = from_number(-number if negative else number, self.extras)
        self.at = end
        return 0

    cdef object number(self):
        return to_number(self.numeral, self.extras)

    cdef int note_sign(self, const uint8_t* name, const uint8_t* sign) except -1:
        cdef const uint8_t* end = sign + 1
        if sign[0] == c'+':
            self.hyphens = None
        elif self.hyphens is not None and not opens_term(end):
            while end[0] > c' ' and end[0] not in b"+-*<>=!;":
                end += 1
            before, after = name[:sign - name].decode(), sign[1:end - sign].decode()
            self.hyphens.append((self.line, before, after))
        return 0

cdef class Scanner:
    cdef bytes text
    # The text ends in its only zero byte, so looking one byte past any other is safe.
    cdef const uint8_t* at
    cdef int64_t line
    cdef uint8_t ticks
    # The last number read, and the objects that any `Numeral` of this text refers to.
    cdef Numeral numeral
    cdef list extras
    cdef readonly NameTable columns
    cdef readonly RowStore rows, objective
    cdef vector[int64_t] lines  # of the rows
    cdef readonly dict soft, row_names
    cdef readonly list warnings
    # (line, word before, word after) of each `-` with no space around it. None once
    # a `+` has had none either.
    cdef readonly list hyphens
    cdef public object maximise  # None until the text has said

    cdef int tick(self) except -1
    cdef int fail(self, str cause) except -1
    # For a number with too many digits.
    cdef int too_long(self, str cause) except -1
    cdef str next_word(self)
    cdef void skip_line(self) noexcept
    cdef int read_number(self, bint negative) except -1
    cdef int read_decimal(self, bint negative) except -1
    cdef object number(self)
    # For a variable whose name is directly followed by a sign and more text.
    cdef int note_sign(self, const uint8_t* name, const uint8_t* sign) except -1


cdef inline bint is_digit(uint8_t c) noexcept:
    return c'0' <= c <= c'9'


cdef inline bint is_blank(uint8_t c) noexcept:
    return c == c' ' or c == c'\t' or c == c'\f' or c == c'\v'


cdef inline bint starts_number(const uint8_t* at) noexcept:
    return is_digit(at[0]) or at[0] == c'.' and is_digit(at[1])


cdef inline const uint8_t* number_end(const uint8_t* at) noexcept:
    while is_digit(at[0]) or at[0] == c'.':
        at += 1
    if at[0] | 32 == c'e':
        if is_digit(at[1]) or (at[1] == c'+' or at[1] == c'-') and is_digit(at[2]):
            at += 2
            while is_digit(at[0]):
                at += 1
    return at


cdef inline bint is_tight_sign(const uint8_t* at) noexcept:
    return (at[0] == c'-' or at[0] == c'+') and at[1] > c' ' and at[1] != c'>'


cdef inline bint opens_term(const uint8_t* at) noexcept:
    """Whether a number stands here, and then a space or a star and a variable."""
    if not starts_number(at):
        return False
    at = number_end(at)
    if not is_blank(at[0]):
        return at[0] == c'*'
    while is_blank(at[0]):
        at += 1
    return at[0] >= c'A' or at[0] == c'*' or at[0] == c'"'

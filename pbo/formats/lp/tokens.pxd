cdef enum TokenKind:
    NUMERAL
    SIGN
    RELATION
    LABEL
    NAME
    OTHER
    END_OF_FILE
    # The keywords.
    MINIMISE
    MAXIMISE
    END
    ROWS
    BOUNDS
    GENERAL
    BINARY
    SEMI
    SETS
    REFUSED


cdef struct Token:
    TokenKind kind
    Name word
    const uint8_t* next  # where the token after it is looked for
    int64_t line
    bint opens_line


cdef dict KEYWORDS  # by the name of a group of `lp_words.KEYWORD`


cdef class LpTokens(MipScanner):
    cdef Token token, last
    cdef const uint8_t* text_end  # of what is not white space
    # Only a space ends a name. If the file is laid out as Gurobi does it, a keyword counts at the
    # left margin and nowhere else.
    cdef bint by_words, sections_at_margin

    cdef int start(self) except -1
    cdef int take(self) except -1
    cdef int advance(self, Token* token) except -1
    cdef bint match_word(self, Token* token) except -1
    cdef bint is_at_margin(self, Token* token) noexcept
    cdef bint match_opening(self, Token* token) except -1
    cdef bint match_keyword(self, Token* token) except -1
    cdef bint has_lines_after(self, const uint8_t* at) noexcept


cdef inline bint is_letter(uint8_t c) noexcept:
    return c'a' <= (c | 32) <= c'z'


cdef inline bint ends_line(uint8_t c) noexcept:
    return c == c'\n' or c == c'\\' or not c


cdef inline const uint8_t* after_blanks(const uint8_t* at) noexcept:
    while is_blank(at[0]):
        at += 1
    return at


cdef inline str text_of(Token* token):
    return token.word.text[:token.word.size].decode("utf-8")

"""The fields of a line of MPS, free or fixed, and the numbers in them."""

# The field, from 1 to 6, that each column of a fixed line belongs to.
cdef bytes FIELD_AT = b" 11 22222222  33333333  444444444444   55555555  666666666666"


cdef str keyword(Name* field):
    cdef str text = field_text(field)
    return (text if len(text) == field.size else plain(text)).upper()


cdef class MpsFields(MipScanner):
    cdef int fail(self, str cause) except -1:
        raise InputError(cause if self.line_end[0] else f"{cause}: is the file cut off?", self.line)

    cdef int split(self, const uint8_t* at) except -1:
        cdef Name field
        field.number = -1
        self.fields.clear()
        while True:
            while is_blank(at[0]):
                at += 1
            if at[0] == c'\n' or not at[0]:
                self.line_end = at
                return 0
            field.text = at
            while at[0] > c' ' or at[0] and at[0] != c'\n' and not is_blank(at[0]):
                at += 1
            field.size = at - field.text
            self.fields.push_back(field)

    cdef int split_fixed(self, const uint8_t* at) except -1:
        cdef Name field = self.fields[0]
        cdef Py_ssize_t place = -1
        cdef uint8_t number, last = 0
        self.fields.clear()
        while at < self.line_end:
            place += at[0] & 0xC0 != 0x80  # columns count characters
            if not is_blank(at[0]):
                number = FIELD_AT[place] if place < len(FIELD_AT) else c' '
                if at[0] == c'$' and number != last and number >= c'5':
                    break
                if number == c' ':
                    self.fail("the fields are not in their fixed columns")
                if number != last:
                    field.text, last = at, number
                    self.fields.push_back(field)
                self.fields.back().size = at + 1 - self.fields.back().text
            at += 1
        return 0

    cdef bint is_comment(self, const uint8_t* first) noexcept:
        """An indented line may instead be the entry of a column whose name starts with a star."""
        if self.fields[0].text[0] not in b"*$":
            return False
        if first[0] == c'*' or self.fields.size() == 1:
            return True
        return index_in(self.row_table, &self.fields[1]) < 0

    cdef void drop_comment(self) noexcept:
        """After the names of a line, a `$` starts one, unless that is a known name too."""
        cdef size_t k
        cdef Name* field
        cdef bint is_heading = self.fields[0].size > 2
        for k in range(1, self.fields.size()):
            field = &self.fields[k]
            if field.text[0] == c'$' and (k > 1 or is_heading or field.size == 1):
                if index_in(self.row_table, field) < 0 and index_in(self.columns, field) < 0:
                    self.fields.resize(k)
                    return

    cdef str whole_line(self):
        return quoted(" ".join([field_text(&self.fields[k]) for k in range(self.fields.size())]))

    cdef int read_field(self, Name* field, bint is_coefficient) except -1:
        """Reads the number that fills the field."""
        if self.read_between(field.text, field.text + field.size, is_coefficient):
            return 0
        cdef bytes text = keyword(field).replace("D", "E").encode()  # D is Fortran's exponent
        cdef const uint8_t* first = text
        if self.read_between(first, first + len(text), is_coefficient):
            return 0
        if b"," in text and is_digit(text.lstrip(b"+-,").ljust(1)[0]):
            self.fail(f"{quoted(field_text(field))} is not a number: write 1.5, not 1,5")
        return self.fail(f"{quoted(field_text(field))} is not a number")

    cdef bint read_between(
        self, const uint8_t* first, const uint8_t* end, bint is_coefficient
    ) except -1:
        self.at = first + (first[0] in b"+-")
        if not starts_number(self.at) or number_end(self.at) != end:
            return False
        self.read_float(first[0] == c'-', is_coefficient)
        return True

    cdef Limit read_limit(self, Name* field) except *:
        if not is_digit(field.text[field.size - 1]):
            word = keyword(field)
            if word.removeprefix("-" if word[0] == "-" else "+") in ("INF", "INFINITY"):
                return Limit(-1 if word[0] == "-" else 1, whole(0))
        self.read_field(field, False)
        return Limit(0, self.numeral)

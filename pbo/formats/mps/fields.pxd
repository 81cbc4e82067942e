cdef class MpsFields(MipScanner):
    cdef vector[Name] fields  # of the line
    cdef const uint8_t* line_end
    cdef NameTable row_table

    cdef int split(self, const uint8_t* at) except -1
    cdef int split_fixed(self, const uint8_t* at) except -1
    cdef bint is_comment(self, const uint8_t* first) noexcept
    cdef void drop_comment(self) noexcept
    cdef str whole_line(self)
    cdef int read_field(self, Name* field, bint is_coefficient) except -1
    cdef bint read_between(
        self, const uint8_t* first, const uint8_t* end, bint is_coefficient
    ) except -1
    cdef Limit read_limit(self, Name* field) except *


cdef str keyword(Name* field)


cdef inline str field_text(Name* field):
    return field.text[:field.size].decode("utf-8")


cdef inline int32_t index_in(NameTable table, Name* field) noexcept:
    table.prepare(field)
    return table.find(field)

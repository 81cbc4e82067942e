# A side of a row, or a bound of a column.
cdef struct Limit:
    int infinite  # -1, 0 or 1
    Numeral numeral


cdef class MipScanner(Scanner):
    # By column.
    cdef list lower, upper, integer
    cdef vector[int64_t] column_lines
    cdef readonly object first_lines  # the same, once the model is made
    # The columns that only a bound or a list of integers names, each with its line.
    cdef dict unused
    cdef str writer  # the program that wrote the file, if it says so
    cdef Origin origin  # of the numbers
    cdef dict conditions  # as in a `FlatModel`
    cdef set semi  # these two as in `StatedColumns`
    cdef list ordered_sets
    # The digits of the numbers that have two readings. Number i is in `extras` at `places[i]`, and
    # its negative after it.
    cdef NameTable reread
    cdef vector[int32_t] places

    # The column of a prepared name. One that is new is continuous and not negative.
    cdef int32_t column(self, const Name* name) except -1
    # As `read_number`, for one that may have been rounded. A coefficient is spared an object
    # where it has one reading only.
    cdef int read_float(self, bint negative, bint is_coefficient) except -1
    # Narrows the bounds to within 0 and 1.
    cdef int make_binary(self, int32_t col) except -1
    cdef object bound(self, Limit limit)
    # The side of the open row, which is infinite if its number stands for that.
    cdef Limit side(self, Limit limit) except *
    # Closes the open row as `lower <= terms <= upper`. A range makes two rows of one name.
    cdef int close_row(self, Limit lower, Limit upper, str name, int64_t line) except -1
    # Makes the rows from `first` on hold only if the column has that value.
    cdef int set_condition(self, size_t first, int32_t col, bint value) except -1

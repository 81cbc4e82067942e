cdef class Arena:
    cdef vector[char*] blocks
    cdef size_t left  # bytes, at the end of the last block
    cdef char* end
    cdef size_t taken, wasted  # bytes

    cdef int reserve(self, size_t wanted) except -1
    cdef Constraint* allocate(self, int size) except NULL
    cdef void release(self, Constraint* clause) noexcept
    cdef Constraint* moved(self, Constraint* constraint) except? NULL

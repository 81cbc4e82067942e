cdef enum Ground:
    ROOT  # a side's ceiling there
    LITERAL  # a true one
    CHANGE  # an earlier one, which has a link of its own

cdef struct Premise:
    int64_t coef
    int index
    Ground ground

# A row, with all its terms but one cancelled by the premises from `first` on.
cdef struct ChainLink:
    LinearRow* row
    int64_t divisor
    size_t first
    int change
    bint is_exact  # it is divided, or goes into a link that is, so it may keep no free literal


cdef class Chain:
    cdef KernelProof proof
    cdef vector[ChainLink] links
    cdef vector[Premise] premises

    cdef void clear(self) noexcept
    cdef int link(self, LinearRow* row, int change) except -1
    cdef int use(self, Ground ground, int index, int64_t coef) except -1
    cdef Step derive(self)

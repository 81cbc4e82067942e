from libc.stdint cimport int64_t
from libcpp.vector cimport vector

cdef struct RowView:  # of a `PBRow`, which owns the arrays
    const int* cols
    const int64_t* coefs
    int size
    bint equal
    double rhs


cdef class Matrix:
    cdef readonly list rows
    cdef vector[RowView] views
    # Column j has `entries[k]` in row `indices[k]`, for `starts[j] <= k < starts[j + 1]`.
    cdef int64_t[::1] starts
    cdef int[::1] indices
    cdef int64_t[::1] entries
    cdef readonly int num_vars
    cdef readonly int64_t nonzeros
    # By variable, over 2^cost_shift.
    cdef readonly object costs
    cdef double* cost
    cdef readonly int cost_shift

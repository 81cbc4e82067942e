# Where the literal is true, the variable is at least the bound, or at most.
cdef struct ImpliedBound:
    int64_t bound
    int lit
    int var
    bint is_upper


cdef class ConflictGraph:
    # Two literals are neighbours if no solution has both true. Cliques are stored whole.
    cdef vector[int] members
    cdef vector[int] starts  # clique c is members[starts[c]:starts[c + 1]]
    cdef vector[vector[int]] cliques_of  # by literal
    cdef vector[int64_t] literal_stamps, clique_stamps
    cdef int64_t stamp
    cdef vector[ImpliedBound] implied_bounds
    # For a proof. By clique: its row, or the step of its implication. By implied bound: its step.
    cdef readonly list sources
    cdef list bound_steps
    cdef readonly long long work

    cdef int add_clique(self, vector[int]& clique, source) except -1
    cdef int add_row(self, PBRow row, Domain domain) except -1
    cdef int neighbours(self, int lit, vector[int]& result) except -1
    cdef int keep_neighbours(self, int lit, vector[int]& candidates) except -1
    cdef int extend(self, vector[int]& clique, const double* priority, long long budget) except -1


cdef PBRow clique_row(vector[int]& clique)

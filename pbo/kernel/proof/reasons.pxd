cdef class KernelProof:
    cdef Trail trail
    cdef IntegerTrail bounds  # None if every variable is binary
    cdef Space space
    cdef Log log
    cdef dict steps, stand_ins  # by the address of a constraint or a linear row
    cdef dict meanings  # by order literal: the step that says what its truth means
    cdef int proven  # the root's literals are proven up to here

    # The reasons of a conflict, each with the position of its literal, and the root's literals
    # that they need.
    cdef vector[pair[int, size_t]] reasons
    cdef vector[int64_t] stamps
    cdef int64_t stamp
    cdef Step conjunction  # of the root's first literals
    cdef int conjoined

    cdef int keep(self, void* stored, Step step) except -1
    cdef int forget(self, void* stored) except -1
    cdef int rename(self, void* old, void* new) except -1
    cdef int note_reason(self, Constraint* constraint, int position) except -1
    cdef list take_hints(self)
    cdef int derive_by_reasons(self, Terms terms, bint from_itself) except -1
    cdef int prove_root(self) except -1
    cdef int refute(self, Constraint* conflict) except -1
    cdef int define_literal(self, int var, int integer, int64_t value) except -1
    cdef int keep_linear(self, LinearRow* row, PBRow source) except -1
    cdef int prove_bounds(self, LinearRow* row) except -1
    cdef int refute_linear(self, LinearRow* row) except -1


cdef inline Step step_of(KernelProof proof, void* stored):
    return proof.steps[<size_t>stored]

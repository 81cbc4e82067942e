cdef class Loader:
    cdef Trail trail
    cdef Database database
    cdef VariableOrder order
    cdef Terms terms
    cdef KernelProof proof  # None unless one is written
    cdef IntegerTrail bounds  # these two are None if every variable is binary
    cdef LinearPropagator linear

    cdef Domain start  # that the solver was given, if any
    cdef Combination sum  # for relaxing a row, so that it loses nothing in this domain:
    cdef Domain lowest

    cdef bint refuted  # by a constraint that cannot hold
    cdef object debug_solution
    cdef Constraint* objective_bounds[2]
    cdef vector[LinearRow*] linear_objective

    cdef int grow(self, int num_vars) except -1
    cdef int add_variable(self) except -1
    cdef int declare(self, int var, int64_t span, bint deferred) except -1
    cdef int order_literal(self, int var, int64_t value) except -1
    cdef int note_debug_value(self, int var, value) except -1
    cdef int fill_domain(self, Domain domain, int level) except -1

    cdef Constraint* add(self, PBRow row, Tier tier) except? NULL
    cdef Constraint* store(self, Terms terms, Tier tier) except? NULL
    cdef int bound_objective(self, PBRow row, bint reformulated) except -1
    cdef int refute(self, Terms contradiction) except -1
    cdef int check(self, PBRow row, str what=*) except -1

cdef class Solver:
    cdef readonly Trail trail
    cdef Propagator propagator
    cdef Database database
    cdef VariableOrder order
    cdef Scheme scheme
    cdef CuttingPlanes core_scheme  # derives cores, whatever the scheme
    cdef HeuristicBackjumps backjumps  # None if every jump goes to the level of assertion
    cdef Loader loader
    cdef CleanUp cleanup
    cdef KernelProof proof  # None unless one is written
    cdef IntegerTrail bounds  # these two are None if every variable is binary
    cdef readonly LinearPropagator linear
    cdef IntegerPlanes planes  # None also if the scheme learns clauses alone
    cdef readonly int num_vars  # that it started with

    cdef readonly object core
    cdef readonly int conflict_level  # of the last conflict
    cdef public bint logs_failures
    cdef readonly Step failure  # if it does: that the decisions of the last conflict cannot hold

    cdef vector[int] assumptions
    cdef vector[char] is_assumed  # by literal, of the variables that there were at `assume`
    cdef vector[int] assumed  # assumed[k]: how many assumptions level k + 1 has passed
    cdef list exported
    cdef int told  # the caller has taken the root's literals up to here
    cdef int export_glue, export_vars

    cdef readonly int64_t conflicts, decisions, restarts, levels_jumped, cut_backjumps
    cdef readonly int64_t vivified, subsumed  # clauses that inprocessing has shortened, or deleted
    cdef readonly int64_t integer_planes  # that were learned
    cdef readonly Restarts policy
    cdef int64_t next_rephasing, next_inprocessing  # in conflicts
    cdef int64_t inprocessed  # the work after the last time

    cpdef int order_literal(self, int var, int64_t value) except -1
    cpdef int check(self, PBRow row) except -1
    cpdef bint propagate(self) except -1
    cpdef int backtrack(self, int level) except -1
    cpdef int decide(self, int lit) except -1
    cpdef bint probe(self, int lit) except -1

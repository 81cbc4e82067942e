cdef class Log


cdef class Step:
    cdef Log log
    cdef int64_t id  # 0 until it is written; negative inside a subproof
    cdef bint is_owner  # of its id, which is deleted with it
    cdef public PBRow row  # what it says, over the log's variables; None if no one will ask
    cdef public str kind

    # Until it is written, `function(*source)` derives it. Then `source` is the step that it gave.
    cdef object function, source
    cdef int depth  # of the unwritten steps below it
    # A step that is cheaper to write, and propagates as much once the root's literals are set.
    cdef public Step stand_in

    cpdef int64_t number(self) except? -1


cdef class Log:
    cdef object write
    cdef string text  # not yet given to `write`
    cdef int64_t count  # of ids
    cdef vector[int64_t] deleted
    cdef readonly bint is_finished  # there is nothing more to prove
    cdef readonly bint is_annotated
    cdef readonly Step zero, contradiction

    # By variable. One is Boolean and has a name, or else it is spelt as a row over those.
    cdef vector[string] names
    cdef string prefix
    cdef readonly dict spellings
    cdef public bint has_integers  # among the problem's variables, or presolve's
    cdef vector[int64_t] low, high  # the proven bounds
    cdef list bounds  # their steps, lower then upper; None for those of a free Boolean
    cdef Combination scratch

    cpdef int add_variable(self, str name=*) except -1
    cpdef PBRow total(self, terms)
    cdef int combine(self, terms) except -1
    cpdef PBRow spelt(self, PBRow row)
    cdef int put_literal(self, string& text, int lit) except -1
    cdef int put_row(self, string& text, PBRow row) except -1
    cdef Step commit(self, string& lines, int64_t count, PBRow row)
    cdef int check(self, Step step) except -1
    cpdef Step lazy(self, PBRow row, str kind, premises, function, tuple arguments)
    cpdef int note(self, str kind) except -1
    cpdef int set_bound(self, int var, value, bint is_upper, Step step) except -1
    cpdef int refute(self, Step step) except -1
    cpdef int tidy(self) except -1


cdef inline bint is_boolean(Log log, int var) noexcept:
    return not log.names[var].empty()


cdef inline bint is_proven(Log log, int lit) noexcept:
    return log.high[lit >> 1] == 0 if lit & 1 else log.low[lit >> 1] == 1


cdef inline Step unit(Log log, int lit):
    """The step that says that a literal is true, if there is one."""
    return log.bounds[lit]


cdef int put_number(string& text, object number) except -1

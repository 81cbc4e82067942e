# A term that had fallen below its root's ceiling when its row implied something.
cdef struct Fallen:
    int128 loss
    int64_t coef
    int change


cdef class Explainer:
    cdef LinearPropagator linear
    cdef IntegerTrail bounds
    cdef VariableOrder order
    cdef vector[Constraint*] reasons  # by variable: the last one made
    cdef Constraint* last_conflict

    # The state of one explanation.
    cdef vector[int] clause
    cdef vector[int8_t] in_clause  # by variable
    cdef priority_queue[int] open_changes
    cdef vector[int64_t] needed  # by change: the ceiling that it must explain, or -1
    cdef vector[Fallen] fallen
    cdef Chain chain  # if a proof is written

    cdef Constraint* conflict(self) except NULL
    cdef Constraint* reason(self, int literal) except NULL
    cdef Step bound(self, int side)

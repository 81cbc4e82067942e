cdef class IntegerPlanes:
    cdef LinearPropagator linear
    cdef IntegerTrail bounds
    cdef RowSum resolvent
    cdef LinearRow reduced  # a reason, after its division
    cdef vector[LinearTerm] terms
    cdef list steps  # of the resolvent's rows, in a proof

    cdef PBRow analyze(self)

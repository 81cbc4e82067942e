cdef int attach(Propagator self, Constraint* constraint) except -1
cdef int detach(Propagator self, vector[Constraint*]& removed) except -1

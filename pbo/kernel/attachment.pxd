from libcpp.vector cimport vector

from pbo.kernel.constraint cimport Constraint
from pbo.kernel.propagator cimport Propagator

cdef int attach(Propagator self, Constraint* constraint) except -1
cdef int detach(Propagator self, vector[Constraint*]& removed) except -1

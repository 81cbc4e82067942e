from pbo.kernel.learning.scheme cimport Scheme


cdef class ClauseLearning(Scheme):
    pass

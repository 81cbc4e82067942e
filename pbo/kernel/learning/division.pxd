from pbo.kernel.learning.cutting_planes cimport CuttingPlanes


cdef class Division(CuttingPlanes):
    pass

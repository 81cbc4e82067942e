cdef class Division(CuttingPlanes):
    pass

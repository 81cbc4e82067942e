cdef double efficacy(PBRow cut, const double* point) except? -1

from pbo.core.row cimport PBRow


cdef double efficacy(PBRow row, const double* point) except? -1

from pbo.row cimport Row


cdef double efficacy(Row row, const double* point) except? -1

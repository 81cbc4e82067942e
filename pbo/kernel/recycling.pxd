from libcpp.vector cimport vector

from pbo.kernel.database cimport Database


cdef int free_order_literals(Database database, vector[int]& pinned, int* cursor) except -1

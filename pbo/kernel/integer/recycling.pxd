cdef int free_order_literals(Database database, vector[int]& pinned, int* cursor) except -1

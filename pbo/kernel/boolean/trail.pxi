"""The partial assignment, in the order in which it was made."""


@cython.final
cdef class Trail:
    cdef int grow(self, int num_vars) except -1:
        self.value.resize(2 * num_vars)
        self.of.resize(num_vars, Assignment(NULL, NEVER, 0))
        self.lits.resize(num_vars)
        self.num_vars = num_vars
        return 0

    cdef int decide(self, int lit) except -1:
        self.starts.push_back(self.size)
        self.level += 1
        assign(self, lit, NULL)
        return 0

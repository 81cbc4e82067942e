"""A program by rows and by columns, for whatever walks from one to the other."""

cimport cython

import numpy as np

from pbo.core.row cimport PBRow, scaled_float

from pbo.core.pace import paced

cdef int COST_BITS = 50


@cython.final
cdef class Matrix:
    """It leaves out the rows that have Python ints."""

    def __init__(self, int num_vars, list rows, PBRow objective):
        cdef PBRow row
        cdef size_t k
        cdef int var
        cdef int64_t place
        self.num_vars = num_vars
        self.rows = [row for row in rows if row.big is None]
        # Counted two places on, so that filling a column moves its start to the next one's.
        self.starts = np.zeros(num_vars + 2, np.int64)
        for row in paced(self.rows):
            for var in row.cols:
                self.starts[var + 2] += 1
        for var in range(num_vars):
            self.starts[var + 2] += self.starts[var + 1]
        self.nonzeros = self.starts[num_vars + 1]
        # numpy asks for huge pages, which halves the time of the scattered writes.
        self.indices, self.entries = (np.empty(self.nonzeros, t) for t in (np.intc, np.int64))
        for row in paced(self.rows):
            for k in range(row.cols.size()):
                place = self.starts[row.cols[k] + 1]
                self.starts[row.cols[k] + 1] += 1
                self.indices[place], self.entries[place] = self.views.size(), row.coefs[k]
            self.views.push_back(
                RowView(row.cols.data(), row.coefs.data(), row.cols.size(), row.equal, row.word_rhs)
            )

        self.costs = np.zeros(num_vars)
        cdef double[::1] costs = self.costs
        self.cost, self.cost_shift = &costs[0], max(0, objective.bits - COST_BITS)
        cdef double unit = scaled_float(1, self.cost_shift)
        for k in range(objective.cols.size()):
            if objective.big is None:
                costs[objective.cols[k]] = objective.coefs[k] * unit
            else:
                costs[objective.cols[k]] = scaled_float(objective.big[k], self.cost_shift)

    def in_floats(self, cost):
        """A cost of the program, in the units of `costs`."""
        return scaled_float(cost // 1, self.cost_shift)

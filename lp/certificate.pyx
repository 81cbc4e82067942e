"""Turns whatever multipliers the LP suggests into a row that is valid by construction."""

from libc.math cimport fabs, ldexp, log2
from libc.stdint cimport int8_t
from libcpp.vector cimport vector

import numpy as np

from pbo.lp.combination cimport Combination, entry
from pbo.lp.multipliers cimport integer_multiplier
from pbo.core.row cimport PBRow, bit_length, scaled_float


cdef class Certificate:
    """The sum of rows times multipliers, less `scale` times the objective."""

    cdef Combination total
    cdef object scale, offset
    cdef int cost_bits

    def __init__(self, int num_vars):
        self.total = Combination(num_vars)

    def derive(self, list rows, const double[::1] duals, PBRow objective=None, offset=0):
        """Combines the rows by their duals, or with no objective by a Farkas ray.

        The duals belong to the float views. Unusable ones, and missing ones, count as zero.
        """
        cdef PBRow row
        cdef vector[int] used
        cdef double weight = 0, dual
        cdef int i, width = 0, shift = 0
        if objective is not None:
            shift, self.cost_bits = objective.shift, objective.bits
            weight = _float_norm(objective)
        for i in range(min(len(rows), duals.shape[0])):
            row = rows[i]
            dual = fabs(duals[i]) if row.equal else duals[i]
            if 1e-13 < dual < 1e30:
                used.push_back(i)
                weight += dual * _float_norm(row)
                width = max(width, row.bits + bit_length(row.cols.size()))
        # Rounding the multipliers at scale 2^bits costs up to 2^(width - bits) objective units.
        width += bit_length(used.size()) // 2
        cdef int bits = 58 - shift - <int>log2(weight + 1e-30)
        if bits < max(0, width + 4 - max(0, 16 - bits)):
            bits = width + 12 + (0 if objective is not None else 30)
        self.total.clear()
        self.offset = offset
        self.scale = 0
        if objective is not None:
            self.scale = (<object>1) << bits
            self.total.add(objective, -self.scale)
        for i in used:
            row = rows[i]
            multiplier = integer_multiplier(duals[i], bits + shift - row.shift)
            if multiplier:
                self.total.add(row, multiplier)

    def bound(self, const int8_t[::1] values):
        """(numerator, denominator) of a lower bound on the cost under a partial assignment."""
        return self.offset * self.scale - self.total.slack(&values[0]), self.scale

    def reduced_costs(self):
        """Their sizes by variable, in floats of no particular unit."""
        result = np.zeros(self.total.words.size())
        cdef double[::1] sizes = result
        cdef int var, shift = max(0, self.scale.bit_length() + self.cost_bits - 60)
        for var in self.total.support:
            sizes[var] = fabs(scaled_float(entry[object](self.total, var, 0), shift))
        return result

    def is_violated(self, const int8_t[::1] values):
        """Whether a Farkas combination refutes the partial assignment."""
        return self.total.slack(&values[0]) < 0

    def row(self, const int8_t[::1] values, limit=0):
        """A word-sized row that every solution of cost at most `limit` satisfies.

        If the exact combination refutes `values`, so does the row.
        """
        allowance = self.scale * (limit - self.offset)
        self.total.big_rhs -= allowance
        row = self.total.to_row(60 - bit_length(self.total.support.size()), &values[0], NULL)
        self.total.big_rhs += allowance
        return row


cdef inline double _float_norm(PBRow row) noexcept:
    if row.big is None:
        return ldexp(row.norm, -row.shift)
    return ldexp(row.cols.size(), row.bits - row.shift + 1)

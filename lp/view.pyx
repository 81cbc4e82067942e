"""The float side of the relaxation: what runs per column or per non-zero around an LP solve."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int8_t
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

from pbo.core.row cimport PBRow, length, scaled_float

from pbo.core.pace import paced

cdef double TOLERANCE = 1e-6
cdef int COST_BITS = 20  # larger costs are scaled down to this


cdef class Columns:
    """The variables that are columns of the LP, their bounds there, and the last point."""

    cdef readonly object variables  # by column
    cdef readonly object point  # by variable; one that is no column has its fixed value
    cdef readonly object changed, lower, upper  # filled by `restrict`
    cdef int[::1] _variables, _column_of, _changed
    cdef double[::1] _point, _lower, _upper
    cdef vector[int8_t] fixed  # by column: its value in the LP, or FREE

    def __init__(self, values):
        """Makes a column of each variable that `values` leaves free."""
        self._variables = self.variables = np.flatnonzero(values < 0).astype(np.int32)
        self._column_of = (np.cumsum(values < 0) - 1).astype(np.int32)
        self._point = self.point = np.maximum(values, 0).astype(np.float64)
        self._changed = self.changed = np.empty(len(self), np.int32)
        self._lower = self.lower = np.empty(len(self))
        self._upper = self.upper = np.empty(len(self))
        self.fixed.resize(len(self), -1)

    def __len__(self):
        return self._variables.shape[0]

    def restrict(self, const int8_t[::1] values):
        """Lists the columns whose bounds differ from `values`, and returns their number."""
        cdef int column, count = 0
        cdef int8_t value
        for column in range(self._variables.shape[0]):
            value = values[self._variables[column]]
            if value != self.fixed[column]:
                self.fixed[column] = value
                self._changed[count] = column
                self._lower[count] = value == 1
                self._upper[count] = value != 0
                count += 1
        return count

    def fits(self, const int8_t[::1] values):
        """Whether `values` only tighten the LP's bounds, and the point lies within them."""
        cdef int column, var
        for column in range(self._variables.shape[0]):
            var = self._variables[column]
            if values[var] != self.fixed[column] and (
                self.fixed[column] >= 0 or fabs(self._point[var] - values[var]) > TOLERANCE
            ):
                return False
        return True

    def read(self, list solution):
        cdef int column
        cdef double value
        for column in range(min(len(solution), self._variables.shape[0])):
            value = solution[column]
            self._point[self._variables[column]] = min(value, 1) if value > 0 else 0

    def costs(self, PBRow objective):
        """Gives the objective its float view, and returns that by column."""
        cdef double[::1] costs = np.zeros(len(self))
        cdef size_t k
        objective.scale(max(0, objective.bits - COST_BITS))
        for k in range(objective.cols.size()):
            costs[self._column_of[objective.cols[k]]] = objective.weights[k]
        return np.asarray(costs)

    def matrix(self, list rows):
        """(lower, upper, starts, columns, entries) of rows whose variables are all columns."""
        cdef PBRow row
        cdef int i = 0, filled = 0, size = sum([len(row) for row in rows])
        cdef size_t k
        arrays = (
            np.empty(len(rows)), np.empty(len(rows)), np.empty(len(rows), np.int32),
            np.empty(size, np.int32), np.empty(size),
        )
        cdef double[::1] lower = arrays[0], upper = arrays[1], entries = arrays[4]
        cdef int[::1] starts = arrays[2], columns = arrays[3]
        for row in paced(rows):
            row.approximate()
            lower[i] = row.side
            upper[i] = row.side if row.equal else INFINITY
            starts[i] = filled
            for k in range(row.cols.size()):
                columns[filled] = self._column_of[row.cols[k]]
                entries[filled] = row.weights[k]
                filled += 1
            i += 1
        return arrays


def in_float_units(number, PBRow objective):
    """A number of objective units as the LP sees it."""
    return scaled_float(number, objective.shift)


def to_array(list numbers):
    result = np.empty(len(numbers))
    cdef double[::1] view = result
    cdef Py_ssize_t i
    for i in range(len(numbers)):
        view[i] = numbers[i]
    return result


def age_rows(list rows, const double[::1] duals, int limit):
    """Counts the solves since each row last had a dual, and returns how many reached `limit`."""
    cdef PBRow row
    cdef Py_ssize_t i
    cdef int stale = 0
    for i in range(min(len(rows), duals.shape[0])):
        row = rows[i]
        row.age = 0 if duals[i] != 0 or row.equal else row.age + 1
        stale += row.age >= limit
    return stale


def take_violated(list rows, const double[::1] point, size_t limit, bint tight_too):
    """Removes from the list, and returns, up to `limit` rows that the point violates most.

    Rows that share few variables with those before them go first: they cut off the most.
    """
    cdef vector[pair[double, int]] violated
    cdef pair[double, int] entry
    cdef PBRow row
    cdef double excess
    cdef int i, var
    cdef bint any_violated = False
    for i in range(len(rows)):
        row = rows[i]
        if row.weights.empty():
            row.approximate()
        excess = row.excess(&point[0])
        if excess < (TOLERANCE if tight_too else -TOLERANCE):
            any_violated |= excess < -TOLERANCE
            violated.push_back(pair[double, int](excess / length(row), i))
    if not any_violated:
        return []
    sort(violated.begin(), violated.end())
    cdef vector[int8_t] touched = vector[int8_t](point.shape[0])
    cdef list taken = []
    cdef size_t shared
    for fresh_only in [True, False] if violated.size() > limit else [False]:
        for entry in violated:
            row = rows[entry.second]
            if row is None or <size_t>len(taken) == limit:
                continue
            shared = 0
            for var in row.cols:
                shared += touched[var]
            if not fresh_only or 2 * shared <= row.cols.size():
                for var in row.cols:
                    touched[var] = True
                taken.append(row)
                rows[entry.second] = None
    rows[:] = [row for row in rows if row is not None]
    return taken

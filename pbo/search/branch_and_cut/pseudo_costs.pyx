"""Pseudo-costs: what branching on a variable has done to the LP bound, per unit of change."""

cimport cython
from libc.stdint cimport int8_t
from libcpp.algorithm cimport partial_sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from pbo.kernel.solver cimport Solver
from pbo.lp.integrality cimport is_fractional


@cython.final
cdef class PseudoCosts:
    cdef Solver solver
    cdef vector[double] gains  # by literal: the sum
    cdef vector[int] counts
    cdef double total
    cdef long long observations

    def __init__(self, Solver solver):
        self.solver = solver
        self.gains.resize(2 * solver.trail.num_vars)
        self.counts.resize(2 * solver.trail.num_vars)

    def observe(self, int lit, double value, double gain):
        """Deciding the literal, whose variable was at `value`, raised the bound by `gain`."""
        if not gain < 1e30:
            return  # nor a NaN, which would break the ranking's order
        gain = max(gain, 0) / max(value if lit & 1 else 1 - value, 1e-3)
        self.gains[lit] += gain
        self.counts[lit] += 1
        self.total += gain
        self.observations += 1

    def observed(self, int var):
        return min(self.counts[2 * var], self.counts[2 * var + 1])

    def estimate(self, int lit, double value):
        return _estimate(self, lit, value)

    def candidates(self, const double[::1] point, const int8_t[::1] values, size_t limit):
        """The best open fractional variables, by the product of both branches' estimates.

        Activity in conflicts has an equal say.
        """
        cdef vector[pair[double, int]] ranked
        cdef double* activity = self.solver.order.activity.data()
        cdef double score, mean_score = 0, mean_activity = 0
        cdef double floor = 1e-3 * self.total / (self.observations + 1) + 1e-9
        cdef int var
        cdef size_t k
        for var in range(point.shape[0]):
            if is_fractional(point[var]) and values[var] < 0:
                score = max(_estimate(self, 2 * var, point[var]), floor)
                score *= max(_estimate(self, 2 * var + 1, point[var]), floor)
                ranked.push_back(pair[double, int](score, var))
                mean_score += score
                mean_activity += activity[var]
        if ranked.empty():
            return []
        mean_score /= ranked.size()
        mean_activity = mean_activity / ranked.size() + 1e-300
        for k in range(ranked.size()):
            score, var = ranked[k].first, ranked[k].second
            ranked[k].first = -(
                score / (score + mean_score) + activity[var] / (activity[var] + mean_activity)
            )
        limit = min(limit, ranked.size())
        partial_sort(ranked.begin(), ranked.begin() + limit, ranked.end())
        return [ranked[k].second for k in range(limit)]


cdef inline double _estimate(PseudoCosts self, int lit, double value) noexcept:
    cdef double distance = value if lit & 1 else 1 - value
    if self.counts[lit]:
        return distance * self.gains[lit] / self.counts[lit]
    return distance * (self.total / self.observations if self.total else 1)

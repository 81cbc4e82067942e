"""Pseudo-costs: what branching on a variable has done to the LP bound, per unit of change.

Literal 2v stands for rounding variable v up, and 2v + 1 for rounding it down.
"""

cimport cython
from libc.stdint cimport int8_t
from libcpp.algorithm cimport partial_sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from pbo.core.domain cimport Domain, is_real
from pbo.kernel.solver cimport Solver
from pbo.lp.numerics cimport fraction, is_fractional


@cython.final
cdef class PseudoCosts:
    cdef Solver solver
    cdef const int8_t[::1] tiers  # by variable: only those of the lowest tier compete
    cdef vector[double] gains  # by literal: the sum
    cdef vector[int] counts
    cdef double total
    cdef long long observations
    cdef bint is_read
    cdef vector[pair[int, double]] unread  # its own observations, if they are exported

    def __init__(self, Solver solver, tiers):
        self.solver, self.tiers = solver, tiers
        self.gains.resize(2 * solver.num_vars)
        self.counts.resize(2 * solver.num_vars)

    def observe(self, int lit, double value, double gain):
        """Deciding the literal, whose variable was at `value`, raised the bound by `gain`."""
        if not gain < 1e30:
            return  # nor a NaN, which would break the ranking's order
        gain = max(gain, 0) / max(_distance(lit, value), 1e-3)
        _add(self, lit, gain)
        if self.is_read:
            self.unread.push_back(pair[int, double](lit, gain))

    def export_observations(self):
        """The literals and gains that it has observed since the last call."""
        cdef list news = self.unread
        self.is_read = True
        self.unread.clear()
        return news

    def import_observations(self, const int[::1] lits, const double[::1] gains):
        """Takes the observations of another search. A negative literal is passed over."""
        cdef Py_ssize_t k
        for k in range(lits.shape[0]):
            if lits[k] >= 0 and gains[k] < 1e33:
                _add(self, lits[k], gains[k])

    def observed(self, int var):
        return min(self.counts[2 * var], self.counts[2 * var + 1])

    def estimate(self, int lit, double value):
        return _estimate(self, lit, value)

    def candidates(self, const double[::1] point, Domain domain, size_t limit):
        """The best open fractional variables, by the product of both branches' estimates.

        Activity in conflicts has an equal say.
        """
        cdef vector[pair[double, int]] ranked
        cdef double* activity = self.solver.order.activity.data()
        cdef double score, active, mean_score = 0, mean_activity = 0
        cdef double floor = 1e-3 * self.total / (self.observations + 1) + 1e-9
        cdef int var, tier = 127
        cdef size_t k
        for var in range(point.shape[0]):
            if is_fractional(point[var]) and domain.low[var] < point[var] < domain.high[var]:
                if self.tiers[var] > tier or is_real(domain, var):
                    continue
                if self.tiers[var] < tier:
                    tier, mean_score, mean_activity = self.tiers[var], 0, 0
                    ranked.clear()
                score = max(_estimate(self, 2 * var, point[var]), floor)
                score *= max(_estimate(self, 2 * var + 1, point[var]), floor)
                ranked.push_back(pair[double, int](score, var))
                mean_score += score
                mean_activity += max(activity[var], 0)
        if ranked.empty():
            return []
        mean_score /= ranked.size()
        mean_activity = mean_activity / ranked.size() + 1e-300
        for k in range(ranked.size()):
            score, var = ranked[k].first, ranked[k].second
            active = max(activity[var], 0)
            ranked[k].first = -(score / (score + mean_score) + active / (active + mean_activity))
        limit = min(limit, ranked.size())
        partial_sort(ranked.begin(), ranked.begin() + limit, ranked.end())
        return [ranked[k].second for k in range(limit)]


cdef inline void _add(PseudoCosts self, int lit, double gain) noexcept:
    self.gains[lit] += gain
    self.counts[lit] += 1
    self.total += gain
    self.observations += 1


cdef inline double _distance(int lit, double value) noexcept:
    return fraction(value) if lit & 1 else 1 - fraction(value)


cdef inline double _estimate(PseudoCosts self, int lit, double value) noexcept:
    cdef double distance = _distance(lit, value)
    if self.counts[lit]:
        return distance * self.gains[lit] / self.counts[lit]
    return distance * (self.total / self.observations if self.total else 1)

"""What branching on each variable has done so far, and the score that follows from it.

Literal 2v stands for rounding variable v up, and 2v + 1 for rounding it down.
"""

cimport cython
from libc.stdint cimport int8_t
from libcpp.algorithm cimport partial_sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

from pbo.core.domain cimport Domain, is_real
from pbo.kernel.solver cimport Solver
from pbo.lp.numerics cimport fraction, is_fractional

# The columns of the table. Each is a sum over a literal's observations.
cdef enum:
    GAINS  # of the LP's value, per unit of change
    SOLVES
    INFERENCES  # the bounds that propagation has tightened
    CUTOFFS
    TRIES
    COLUMNS

cdef double PRIOR = 1  # the mean of all literals counts as so many of one's own tries


@cython.final
cdef class PseudoCosts:
    cdef Solver solver
    cdef const int8_t[::1] tiers  # by variable: only those of the lowest tier compete
    cdef readonly object table  # by literal
    cdef double[:, ::1] sums
    cdef double[COLUMNS] totals
    cdef double activity_weight, inference_weight, cutoff_weight
    cdef double mean_product, mean_activity  # over the last candidates

    def __init__(self, Solver solver, tiers, parameters):
        self.solver, self.tiers = solver, tiers
        self.sums = self.table = np.zeros((2 * solver.num_vars, COLUMNS), np.float64)
        self.activity_weight = parameters.activity_weight
        if solver.bounds is not None:
            self.activity_weight = parameters.mixed_activity_weight
        self.inference_weight = parameters.inference_weight
        self.cutoff_weight = parameters.cutoff_weight

    def observe(self, int lit, double value, double gain):
        """Deciding the literal, whose variable was at `value`, raised the bound by `gain`."""
        if gain < 1e30:  # nor a NaN, which would break the ranking's order
            _add(self, lit, GAINS, max(gain, 0) / max(_distance(lit, value), 1e-3))
            _add(self, lit, SOLVES, 1)

    def observe_try(self, int lit, int inferences, bint is_cut_off):
        _add(self, lit, INFERENCES, max(inferences, 0))
        _add(self, lit, CUTOFFS, is_cut_off)
        _add(self, lit, TRIES, 1)

    def absorb(self, const int[::1] lits, const double[:, ::1] rows):
        """Adds rows of another search's table. A negative literal is passed over."""
        cdef Py_ssize_t k
        cdef int column
        for k in range(lits.shape[0]):
            for column in range(COLUMNS if lits[k] >= 0 and rows[k, <int>GAINS] < 1e33 else 0):
                _add(self, lits[k], column, rows[k, column])

    def observed(self, int lit):
        return self.sums[lit, <int>SOLVES]

    def estimate(self, int lit, double value):
        return _estimate(self, lit, value)

    def score(self, int var, double up_gain, double down_gain):
        """On the scale of the last candidates."""
        return _score(self, var, _product(self, up_gain, down_gain))

    def candidates(self, const double[::1] point, Domain domain, size_t limit):
        """The best open fractional variables, best first."""
        cdef vector[pair[double, int]] ranked
        cdef double* activity = self.solver.order.activity.data()
        cdef double product, products = 0, activities = 0
        cdef int var, tier = 127
        cdef size_t k
        for var in range(point.shape[0]):
            if domain.low[var] < point[var] < domain.high[var] and is_fractional(point[var]):
                if self.tiers[var] > tier or is_real(domain, var):
                    continue
                if self.tiers[var] < tier:
                    tier, products, activities = self.tiers[var], 0, 0
                    ranked.clear()
                product = _product(
                    self,
                    _estimate(self, 2 * var, point[var]),
                    _estimate(self, 2 * var + 1, point[var]),
                )
                ranked.push_back(pair[double, int](product, var))
                products += product
                activities += max(activity[var], 0)
        if ranked.empty():
            return []
        self.mean_product = products / ranked.size()
        self.mean_activity = activities / ranked.size()
        for k in range(ranked.size()):
            ranked[k].first = -_score(self, ranked[k].second, ranked[k].first)
        limit = min(limit, ranked.size())
        partial_sort(ranked.begin(), ranked.begin() + limit, ranked.end())
        return [ranked[k].second for k in range(limit)]


cdef inline void _add(PseudoCosts self, int lit, int column, double amount) noexcept:
    self.sums[lit, column] += amount
    self.totals[column] += amount


cdef inline double _distance(int lit, double value) noexcept:
    return fraction(value) if lit & 1 else 1 - fraction(value)


cdef inline double _estimate(PseudoCosts self, int lit, double value) noexcept:
    cdef double distance = _distance(lit, value), solves = self.sums[lit, <int>SOLVES]
    if solves:
        return distance * self.sums[lit, <int>GAINS] / solves
    if not self.totals[<int>GAINS]:
        return distance
    return distance * self.totals[<int>GAINS] / self.totals[<int>SOLVES]


cdef inline double _product(PseudoCosts self, double up_gain, double down_gain) noexcept:
    cdef double floor = 1e-3 * self.totals[<int>GAINS] / (self.totals[<int>SOLVES] + 1) + 1e-9
    return max(up_gain, floor) * max(down_gain, floor)


cdef inline double _squashed(double amount, double mean) noexcept:
    """From 0 to 1, with a half at the mean, so that unlike measures can be added."""
    return amount / (amount + mean + 1e-300)


cdef inline double _per_try(PseudoCosts self, int var, int column) noexcept:
    cdef double mean = self.totals[column] / (self.totals[<int>TRIES] + 1), product = 1
    cdef int lit
    for lit in range(2 * var, 2 * var + 2):
        product *= (self.sums[lit, column] + PRIOR * mean) / (self.sums[lit, <int>TRIES] + PRIOR)
    return _squashed(product, mean * mean)


cdef inline double _score(PseudoCosts self, int var, double product) noexcept:
    """Hybrid branching (Achterberg and Berthold 2009)."""
    cdef double activity = max(self.solver.order.activity[var], 0)
    return (
        _squashed(product, self.mean_product)
        + self.activity_weight * _squashed(activity, self.mean_activity)
        + self.inference_weight * _per_try(self, var, INFERENCES)
        + self.cutoff_weight * _per_try(self, var, CUTOFFS)
    )

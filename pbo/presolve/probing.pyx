"""Probing: failed literals, what both values of a variable imply, and equivalent literals."""

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

import numpy as np

from pbo.kernel.solver cimport Solver
from pbo.kernel.trail cimport OPEN

from pbo.core.row import at_least, bound_row


cdef class Prober:
    """Probes each variable of a solver at its root, and leaves what it fixes there."""

    cdef Solver solver
    cdef vector[int] parent  # by variable: an equivalent literal, of a lower variable or itself
    cdef vector[int] implied_by  # by literal: the last variable whose truth implied it
    cdef readonly int next_var
    cdef readonly int found

    def __init__(self, Solver solver):
        self.solver = solver
        self.parent = range(0, 2 * solver.num_vars, 2)
        self.implied_by.resize(2 * solver.num_vars, -1)

    def run(self, int64_t work):
        """Goes on for about that much work. Returns whether there are variables left."""
        cdef Solver solver = self.solver
        work += solver.propagator.work
        while self.next_var < solver.num_vars and solver.propagate():
            if solver.propagator.work > work:
                return True
            if solver.trail.value[2 * self.next_var] == OPEN:
                self.probe(self.next_var)
            self.next_var += 1
        solver.propagate()
        return False

    cdef int probe(self, int var) except -1:
        cdef Solver solver = self.solver
        cdef vector[int] units
        cdef int lit, position, other
        cdef list tightened = []
        for lit in range(2 * var, 2 * var + 2):
            if not solver.probe(lit):
                solver.backtrack(0)
                units.assign(1, lit ^ 1)
                break
            for position in range(solver.trail.starts[0] + 1, solver.trail.size):
                other = solver.trail.lits[position]
                if not lit & 1:
                    self.implied_by[other] = var
                elif self.implied_by[other] == var:
                    units.push_back(other)
                elif self.implied_by[other ^ 1] == var:
                    self.unite(lit, other)
            if solver.bounds is not None:
                tightened.append(solver.tightened())
                solver.propagator.work += 20 * len(tightened[lit & 1])
            solver.backtrack(0)
        if len(tightened) == 2 and tightened[0] and tightened[1]:
            solver.add_rows(_common_bounds(*tightened))
        self.found += units.size()
        if units.size():
            solver.add_rows([at_least(1, [lit]) for lit in units])
        return 0

    cdef int find(self, int lit) noexcept:
        cdef int var
        while self.parent[lit >> 1] >> 1 != lit >> 1:
            var = lit >> 1
            self.parent[var] = self.parent[self.parent[var] >> 1] ^ (self.parent[var] & 1)
            lit = self.parent[var] ^ (lit & 1)
        return lit

    cdef int unite(self, int a, int b) except -1:
        a, b = sorted([self.find(a), self.find(b)])
        if a == b ^ 1:
            self.solver.refuted = True
        elif a != b:
            self.parent[b >> 1] = a ^ (b & 1)
            self.found += 1
        return 0

    def representatives(self):
        """An equivalent literal for each variable. One with a value stands for itself."""
        cdef int[::1] result = np.empty(self.parent.size(), np.int32)
        cdef int var
        for var in range(result.shape[0]):
            result[var] = 2 * var
            if self.solver.trail.value[2 * var] == OPEN:
                result[var] = self.find(2 * var)
        return np.asarray(result)


def _common_bounds(list first, list second):
    """The weaker of each two bounds on the same side of a variable."""
    known = {(var, is_upper): bound for var, bound, is_upper in first}
    return [
        bound_row(var, (max if is_upper else min)(bound, known[var, is_upper]), is_upper)
        for var, bound, is_upper in second
        if (var, is_upper) in known
    ]

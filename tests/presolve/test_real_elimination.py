"""Taking out real variables, against an LP in fractions for each assignment of the integers."""

import math
from collections import Counter
from random import Random

import numpy as np
import pytest
from mixed import best_by_assignment, mixed_problem, sparse_data

from pbo.core.program import Program
from pbo.presolve.reals import RealEliminator


def values_of(program, scale=1, offset=0):
    """The least cost, by assignment. The integers are the first variables."""

    def dense(row):
        terms = dict(zip(row.variables, row.coefficients, strict=True))
        return [terms.get(var, 0) for var in range(program.num_vars)]

    rows = [(dense(row), row.rhs, row.equal) for row in program.rows]
    bounds = [(0, high) for high in program.domain.upper.tolist()]
    count = int(np.count_nonzero(program.domain.whole))
    found = best_by_assignment(dense(program.objective), rows, bounds, count)
    return {values: scale * cost + offset for values, cost in found.items() if cost < math.inf}


@pytest.mark.parametrize("dual", [False, True])
def test_each_assignment_of_the_integers_keeps_its_cost(dual, monkeypatch):
    def pivoting(self, var, row):
        counts["bound" if len(row.terms) == 1 else "equation" if row.equal else "lock"] += 1
        pivot(self, var, row)

    def comparing(self, var):
        counts["singletons"] += (is_tighter := compare(self, var))
        return is_tighter

    random, counts = Random(dual), Counter()
    pivot, compare = RealEliminator._pivot, RealEliminator._compare_singletons
    monkeypatch.setattr(RealEliminator, "_pivot", pivoting)
    monkeypatch.setattr(RealEliminator, "_compare_singletons", comparing)
    for _ in range(400):
        program = Program.of(mixed_problem(random, sparse_data)[0])
        eliminator = RealEliminator(program, dual)
        eliminator.run(10**9)
        reduced, embedding = eliminator.result()
        assert values_of(reduced, embedding.scale, embedding.offset) == values_of(program)
    assert counts["bound"] and counts["equation"]
    assert bool(counts["lock"]) == bool(counts["singletons"]) == dual

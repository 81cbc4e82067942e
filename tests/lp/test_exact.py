"""The exact LP solver against a tableau in fractions, also when HiGHS is of no help."""

import math
from collections import Counter
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from mixed import lp_value, mixed_data
from solving import spy

from pbo.core.problem import Rows, integers
from pbo.lp import exact
from pbo.lp.exact import ExactLp
from pbo.lp.highs import LpStatus, Simplex
from pbo.lp.rational import Factor, SparseMatrix
from pbo.lp.vertex import Vertex


def solved(costs, rows, bounds):
    packed = Rows.of((dict(enumerate(terms)), rhs, equal) for terms, rhs, equal in rows)
    lower = np.array([-math.inf if low is None else low for low, _ in bounds], object)
    upper = np.array([math.inf if high is None else high for _, high in bounds], object)
    result = ExactLp(packed, lower, upper, integers(costs)).solve()
    if result.status is LpStatus.INFEASIBLE:
        return math.inf
    point = result.point(len(costs))
    assert not len(packed.violated(point)) and ((lower <= point) & (point <= upper)).all()
    if result.status is LpStatus.UNBOUNDED:
        return -math.inf
    assert point @ np.array(costs, object) == result.value
    return result.value


@pytest.mark.parametrize("help_", ["refinement", "none", "random bases"])
def test_random_lps(help_, monkeypatch):
    random, counts, places = Random(help_), Counter(), Simplex.places
    spy(monkeypatch, counts, ExactLp, "_refined")
    spy(monkeypatch, counts, Vertex, "pivot")
    if help_ == "none":
        monkeypatch.setattr(exact, "_REFINEMENTS", 0)
    if help_ == "random bases":
        scrambled = lambda self: np.array([random.randrange(3) for _ in places(self)], np.int8)  # noqa: E731
        monkeypatch.setattr(Simplex, "places", scrambled)
    for _ in range(100 if help_ == "random bases" else 400):
        costs, rows, bounds, _ = mixed_data(random, is_open=True)
        value = solved(costs, rows, bounds)
        assert value == lp_value(costs, rows, bounds)
        counts[value if isinstance(value, float) else "optimal"] += 1
    assert min(counts[key] for key in ("optimal", math.inf, -math.inf)) > 3
    assert counts[(ExactLp, "_refined") if help_ == "refinement" else (Vertex, "pivot")] > 10


@pytest.mark.parametrize("size", [12, 25])
def test_a_matrix_that_floats_take_for_singular(size):
    scale = math.lcm(*range(1, 2 * size))
    hilbert = [[scale // (i + j + 1) for j in range(size)] for i in range(size)]
    rows = [(terms, sum(terms) + (i == 0), True) for i, terms in enumerate(hilbert)]
    value = solved([1] + [0] * (size - 1), rows, [(None, None)] * size)
    assert value == 1 + Fraction(size**2, scale)


def test_a_singular_dense_part_is_found_by_elimination():
    matrix = np.random.default_rng(0).integers(1, 99, (8, 8))
    matrix[7] = matrix[0] + matrix[1]
    sparse = SparseMatrix(Rows.of((dict(enumerate(row)), 0, True) for row in matrix.tolist()), 8)
    with pytest.raises(ZeroDivisionError):
        Factor(sparse, list(range(16))).solve({8: 1}, False)
    assert len(Factor(sparse, list(range(16)), with_dense=False).dependent) == 2


def test_dear_columns_of_a_tiny_range_do_not_hide_the_other_costs(monkeypatch):
    """As the leeway of rows has them. Floats alone must find the optimal basis."""
    random, counts, size = Random(0), Counter(), 8
    spy(monkeypatch, counts, ExactLp, "_refined")
    unit, rows = np.eye(3 * size, dtype=object), []
    for k in range(size):
        terms = 2**50 * sum(random.randint(1, 9) * unit[j] for j in random.sample(range(size), 4))
        terms += unit[size + k] + unit[2 * size + k]
        rows.append((terms.tolist(), 2**50 * random.randint(5, 30), False))
    costs = [random.randint(1, 20) for _ in range(size)] + [1] * (2 * size)
    bounds = [(0, 50)] * size + [(0, 1)] * (2 * size)
    assert solved(costs, rows, bounds) == lp_value(costs, rows, bounds)
    assert not counts[ExactLp, "_refined"]

from random import Random

import numpy as np
import pytest
from models import (
    MAGNITUDES,
    any_problem,
    points_of,
    random_part,
    satisfied,
)

from pbo.core.domain import Domain
from pbo.core.problem import Problem, Rows, integers
from pbo.core.row import PBRow, unpack


@pytest.mark.parametrize("magnitude", [3, 30, *MAGNITUDES])
def test_simplifying_keeps_the_solutions(magnitude):
    random, changed = Random(magnitude), 0
    for _ in range(80):
        problem = any_problem(random, magnitude, 7)
        part = random_part(random, problem.domain)
        points = points_of(part)
        for row in unpack(problem.rows):
            simple = row.simplified(part)
            if simple is None:
                assert satisfied(points, row).all()
                continue
            assert (satisfied(points, simple) == satisfied(points, row)).all()
            assert part.free[simple.variables].all()
            changed += simple is not row
    assert changed


def test_simplifying_saturates_and_divides():
    row = PBRow([0, 1, 2], [6, -4, 2**80], 3).simplified(Domain.binary(3))
    assert (row.coefficients, row.rhs) == ([3, -2, 4], 2)


@pytest.mark.parametrize("size", [2**31, 2**60, 2**61, 2**62 - 1, 2**63, 2**1100])
def test_sums_past_a_word_are_exact(size):
    rows = Rows.of([(dict.fromkeys(range(9), size), 9 * size, False)])
    ones, one_short = np.ones(9, np.int64), np.array([1] * 8 + [0], np.int64)
    assert (len(rows.violated(ones)), len(rows.violated(one_short))) == (0, 1)
    assert unpack(rows)[0].activity(ones) == 9 * size
    assert Problem(9, rows, integers([-size] * 9), 1).cost(ones) == 1 - 9 * size

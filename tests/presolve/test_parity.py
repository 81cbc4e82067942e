"""Elimination modulo 2 against brute force."""

from collections import Counter
from random import Random

import numpy as np
from models import feasible_points, satisfied
from solving import check

from pbo.core.problem import Problem, Rows
from pbo.core.program import Program
from pbo.options import Options
from pbo.presolve.equations.parity import parity_rows


def test_its_rows_keep_every_solution():
    random, counts = Random(0), Counter()
    for _ in range(400):
        upper = np.array(random.choices([1, 1, 1, 3], k=7))
        planted, rows = [random.randint(0, top) for top in upper], []
        for _ in range(random.randint(3, 8)):
            terms = {
                j: random.choice([-3, -2, 1, 1, 2, 2**70 + 1]) for j in random.sample(range(7), 4)
            }
            rhs = sum(coef * planted[j] for j, coef in terms.items()) + (random.random() < 0.1)
            rows.append((terms, rhs, random.random() < 0.9))
        problem = Problem(7, Rows.of(rows), upper=upper)
        points = feasible_points(problem)
        for row in parity_rows(Program.of(problem), random.choice([100, 10**6]))[0]:
            assert not len(points) or (len(row) and satisfied(points, row).all())
            counts[len(row)] += 1
    assert counts[0] > 10 and counts[1] > 100


def test_an_odd_number_of_edges_cannot_be_coloured_evenly():
    size, random = 301, Random(0)
    rows = [({}, 3, True) for _ in range(size)]
    for first in range(0, 3 * size, size):
        cycle = random.sample(range(size), size)
        for k in range(size):
            rows[cycle[k]][0][first + k] = rows[cycle[k - 1]][0][first + k] = 1
    assert not check(Problem(3 * size, Rows.of(rows)), Options(), None)["conflicts"]

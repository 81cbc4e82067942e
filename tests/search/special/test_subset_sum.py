"""The solvers of knapsack equations against brute force."""

from collections import Counter
from random import Random

import numpy as np
import pytest
from models import brute_force, coefficient, random_row
from solving import check, subproblem_of

from pbo.core.problem import Problem, Rows, integers
from pbo.options import Options
from pbo.search.incumbent import Incumbent
from pbo.search.special.meet_in_the_middle import MeetInTheMiddle
from pbo.search.special.subset_sum import SubsetSum


def equations(random, count, num_vars, magnitude):
    planted, rows = random.choices([0, 1], k=num_vars), []
    for _ in range(count):
        terms = {
            j: random.choice([1, -1]) * coefficient(random, magnitude) for j in range(num_vars)
        }
        terms[0] = magnitude
        rhs = sum(coef * planted[var] for var, coef in terms.items())
        rows.append((terms, rhs + (random.random() < 0.3), True))
    return planted, rows


def alone(problem, method, seed=0):
    subproblem = subproblem_of(incumbent := Incumbent(problem))
    subproblem.state.random = np.random.default_rng(seed)
    list(method(subproblem).run())
    return subproblem.closed, incumbent.cost


def test_dynamic_programming_settles_one_equation():
    random, answers = Random(0), Counter()
    for _ in range(500):
        num_vars = random.randint(1, 11)
        rows = equations(random, 1, num_vars, random.choice([10, 300, 10**4]))[1]
        terms, rhs, _ = rows[0]
        if sum(min(c, 0) for c in terms.values()) <= rhs <= sum(max(c, 0) for c in terms.values()):
            problem = Problem(num_vars, Rows.of(rows))
            optimum = brute_force(problem)[0]
            assert alone(problem, SubsetSum) == (True, optimum)
            answers[optimum] += 1
    assert answers[0] > 50 and answers[None] > 50


@pytest.mark.parametrize("magnitude", [10, 2**30, 2**64, 2**130])
def test_meeting_in_the_middle_finds_the_optimum(magnitude):
    random, feasible = Random(magnitude), Counter()
    for seed in range(150):
        num_vars = random.randint(2, 11)
        planted, rows = equations(random, random.randint(1, 3), num_vars, magnitude)
        rows.append(random_row(random, planted, 9, "general"))
        costs = integers([random.randint(-9, 9) for _ in range(num_vars)])
        problem = Problem(num_vars, Rows.of(rows), costs)
        optimum = brute_force(problem)[0]
        assert alone(problem, MeetInTheMiddle, seed) == (True, optimum)
        feasible[optimum is not None] += 1
    assert min(feasible[True], feasible[False]) > 20


@pytest.mark.parametrize(("count", "num_vars", "magnitude"), [(5, 32, 100), (1, 50, 10**6)])
def test_the_search_runs_them(count, num_vars, magnitude):
    planted, rows = equations(Random(1), count, num_vars, magnitude)
    rows = [(terms, sum(a * planted[j] for j, a in terms.items()), True) for terms, _, _ in rows]
    assert check(Problem(num_vars, Rows.of(rows)), Options(), 0)["conflicts"] < 20_000

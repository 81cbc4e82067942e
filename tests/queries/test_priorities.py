"""Objectives in order of priority."""

import json
from fractions import Fraction
from random import Random

import pytest
from formulas import Formulas
from models import random_options

import pbo


def test_against_brute_force():
    decided_later = 0
    for seed in range(120):
        sketch = Formulas(seed, objectives=2 + seed % 2, depth=seed % 3)
        solutions = sketch.check(pbo.solve(sketch.model()[0], random_options(Random(seed))))
        decided_later += len({v for v, _ in solutions if v[0] == solutions[0][0][0]}) > 1
    assert decided_later > 40


def test_the_optimal_solutions_are_best_in_every_objective():
    for seed in range(200, 230):
        sketch = Formulas(seed, objectives=2, depth=1)
        solutions = sketch.solutions()
        listed = pbo.solve(sketch.model()[0], solutions="optimal").solutions
        assert sorted(tuple(each.solution.values()) for each in listed) == sorted(
            tuple(point.values()) for values, point in solutions if values == solutions[0][0]
        )


def test_two_workers():
    sketch = Formulas(1, objectives=2)
    assert sketch.check(pbo.solve(sketch.model()[0], threads=2))


def ranked():
    model = pbo.Model()
    x, y = model.integer("x", 0, 4), model.integer("y")
    model.add(y <= 9 - x)
    model.maximise([x, y])
    return model, x, y


def test_a_stop_before_the_last_objective_is_not_optimal():
    model, *_ = ranked()
    stopped = pbo.solve(model, on_solution=lambda found: found.objective == 4)
    assert (stopped.status, stopped.objective, stopped.complete) == ("feasible", 4, False)
    assert json.loads(pbo.solve(model).to_json())["objectives"] == [4, 5]


def test_a_later_objective_may_be_unbounded():
    model, x, _ = ranked()
    model.maximise([x, model.integer("z")])
    assert pbo.solve(model).status == "unbounded"


@pytest.mark.parametrize("asked", [{"solutions": 2}, {"proof": "p.pbp"}])
def test_what_needs_one_objective_is_refused(asked):
    with pytest.raises(ValueError, match="several objectives"):
        pbo.solve(ranked()[0], **asked)


def test_a_ray_short_of_the_first_optimum_is_not_one():
    model = pbo.Model()
    b, u = model.binary("b"), model.integer("u")
    model.add(u <= 0, only_if=b)
    model.minimise([101 - b, -u])
    result = pbo.solve(model, gap=0.5, start={b: 0, u: 0}, presolve=False)
    assert (result.status, result.objective) == ("feasible", 101)
    assert pbo.solve(model).objectives == (100, 0)


def test_a_first_objective_on_continuous_variables_is_held():
    model = pbo.Model()
    (u, v), b = model.continuous_array("u", 2, 0, 9), model.binary("b")
    model.add(3 * u - v + b >= 2)
    model.minimise([u + v, b - u])
    assert pbo.solve(model).objectives == (Fraction(1, 3), Fraction(2, 3))

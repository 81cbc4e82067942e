"""Lazy rows."""

from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from formulas import Formulas, tour
from models import random_options
from solving import HURRIED, subproblem_of, tuned

import pbo
from pbo.core.problem import Problem
from pbo.core.row import PBRow, pack
from pbo.search.engine import Engine
from pbo.search.incumbent import Incumbent


def test_rows_of_every_kind_against_brute_force():
    returned = 0
    for seed in range(150):
        sketch = Formulas(seed, objectives=1 + (seed % 5 == 0), depth=seed % 2, soft=False, rows=5)
        sketch.rows = [(*row[:3], {}, None) for row in sketch.rows]
        model, at = sketch.model(rows=False)
        asked = []

        def lazy(candidate, sketch=sketch, at=at, asked=asked):
            broken = [row for row in sketch.rows if sketch.breaks(row, candidate.solution)]
            asked.extend(broken[:1])
            return [relation(left(*at), rhs) for left, relation, rhs, *_ in broken[:1]]

        sketch.check(pbo.solve(model, random_options(Random(seed)), lazy=lazy))
        returned += bool(asked)
    assert returned > 100


@pytest.mark.parametrize("seed", range(25))
def test_tours_against_brute_force(seed):
    model, lazy, shortest = tour(seed, 7)
    told = []
    options = random_options(Random(seed), presolve=seed % 3 > 0)
    result = pbo.solve(model, options, lazy=lazy, on_solution=told.append)
    assert (result.status, result.objective) == ("optimal", shortest)
    assert told and not any(list(lazy(each)) for each in told)
    assert pbo.solve(model).objective < shortest


@pytest.mark.parametrize("seed", range(2))
def test_two_workers(seed):
    model, lazy, shortest = tour(seed, 8)
    assert pbo.solve(model, tuned(pbo.Options(threads=2), HURRIED), lazy=lazy).objective == shortest


def test_a_row_that_arrives_while_others_are_added_is_not_skipped():
    def add_rows(rows):
        added.extend(row.rhs for row in rows)
        incumbent.lazy_rows.append(PBRow([0, 1, 2], [1, 1, 1], len(incumbent.lazy_rows) + 1))

    incumbent, added = Incumbent(Problem(3, pack([]))), []
    engine = Engine(subproblem_of(incumbent), "clause")
    engine.solver = SimpleNamespace(add_rows=add_rows)
    add_rows([])
    engine.follow_incumbent()
    assert engine.lacks_rows
    engine.follow_incumbent()
    assert added == [1, 2]


def test_variables_in_no_row_stay_open():
    model = pbo.Model()
    x = model.binaries("x", 12)
    model.minimise(x.sum())
    wanted = [1, 0, 0, 1, 1, 0, 1, 0, 1, 0, 0, 1]
    result = pbo.solve(model, lazy=lambda found: [x[k] == 1 for k in range(12) if wanted[k]])
    assert result.value(x).tolist() == wanted


def test_a_start_is_a_candidate_too():
    model, lazy, shortest = tour(0, 6)
    start = pbo.solve(model).solution
    with pytest.warns(UserWarning, match="start"):
        assert pbo.solve(model, lazy=lazy, start=start).objective == shortest


def test_a_conflict_may_have_lazy_rows():
    model = pbo.Model()
    x = model.integer("x", 0, 9)
    model.add(x >= 5, "floor")
    result = pbo.solve(model, lazy=lambda found: x <= 3, explain=True)
    assert (result.status, result.conflict) == ("infeasible", ("floor", "a lazy row"))


@pytest.mark.parametrize(
    ("lazy", "error", "cause"),
    [
        (lambda m, x: True, TypeError, "must return the rows"),
        (lambda m, x: np.int64(9) > 3, TypeError, "not their values"),
        (lambda m, x: [False], TypeError, "not their values"),
        (lambda m, x: [x], TypeError, "expected a row"),
        (lambda m, x: m.add(x <= 1), ValueError, "leave the model alone"),
        (lambda m, x: 1 / 0, ZeroDivisionError, "division"),
    ],
)
def test_misuse_is_named(lazy, error, cause):
    model = pbo.Model()
    model.maximise(x := model.integer("x", 0, 9))
    with pytest.raises(error, match=cause):
        pbo.solve(model, lazy=lambda found: lazy(model, x))


def test_a_ray_may_not_be_one():
    model = pbo.Model()
    model.maximise(x := model.integer("x"))
    with pytest.raises(pbo.InputError, match="give its variables bounds"):
        pbo.solve(model, lazy=lambda found: x <= 3)

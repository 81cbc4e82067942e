"""Conditions, maxima and products."""

from collections import Counter
from fractions import Fraction
from random import Random

import pytest
from formulas import Formulas
from models import random_options
from sketches import answer, read

import pbo
from pbo.modelling.model import flatten


def test_against_brute_force():
    seen = Counter()
    for seed in range(300):
        sketch = Formulas(seed)
        model, at = sketch.model()
        result = pbo.solve(model, random_options(Random(seed)))
        if sketch.check(result):
            assert set(result.solution) == set(sketch.bounds)
            for left, *_ in sketch.rows:
                assert result.value(left(*at)) == left(result.solution, max, min)
        flat = flatten(model)
        seen.update([result.status, *(helper.kind for helper in flat.helpers.values())])
        seen["condition"] += bool(flat.conditions)
    assert min(seen[k] for k in ("infeasible", "maximum", "product", "reaches", "condition")) > 5


def test_a_listing_has_each_solution_once():
    for seed in range(300, 340):
        sketch = Formulas(seed)
        expected = sketch.solutions()
        listed = pbo.solve(sketch.model()[0], solutions=6).solutions
        assert [each.objectives for each in listed] == [values for values, _ in expected[:6]]
        assert len({tuple(each.solution.values()) for each in listed}) == len(listed)


def test_a_conflict_names_the_users_rows():
    conflicts = 0
    for seed in range(400, 520):
        sketch = Formulas(seed, rows=6, soft=False)
        sketch.loose = set()
        if not sketch.solutions():
            names = set(pbo.solve(sketch.model()[0], explain=True).conflict)
            assert not sketch.solutions(names)
            assert all(sketch.solutions(names - {name}) for name in names)
            conflicts += 1
    assert conflicts > 10


@pytest.mark.filterwarnings("ignore:OPB has no fractions", "ignore:the answer is not proved")
@pytest.mark.parametrize("suffix", ["lp", "mps.gz", "opb"])
def test_a_written_model_has_the_same_optimum(suffix, tmp_path):
    path = tmp_path / f"model.{suffix}"
    for seed in range(600, 650):
        sketch = Formulas(seed)
        objective = sketch.objectives[0]
        sketch.objectives = [lambda *at, objective=objective: 2 * objective(*at)]
        sketch.model()[0].write(path)
        solutions = sketch.solutions()
        best = solutions[0][0][0] if solutions else None
        assert pbo.solve(pbo.read(path)).objective == best, seed


def test_two_workers():
    for seed in range(3):
        sketch = Formulas(seed)
        sketch.check(pbo.solve(sketch.model()[0], threads=2))


def test_the_big_m_is_the_tightest():
    """With x <= 2 + 8 (1 - on), the LP pays 3 / 8 of the reward to reach x = 5."""
    model = pbo.Model()
    on, x = model.binary("on"), model.integer("x", 0, 10)
    model.add(x <= 2, only_if=on)
    model.add(x >= 5)
    model.maximise(8 * on)
    assert pbo.bounds(model).lp == 5


def test_a_makespan_costs_no_binary_variable():
    model = pbo.Model()
    ends = model.continuous_array("end", 3, lower=[1.5, 4.25, 2])
    model.minimise(pbo.maximum(ends))
    assert [helper.kind for helper in flatten(model).helpers.values()] == ["maximum"]
    assert pbo.solve(model).objective == Fraction("4.25")


def test_a_condition_on_a_variable_with_no_bound():
    model = pbo.Model()
    on, x = model.binary("on"), model.integer("x")
    model.add(x >= 10**9, only_if=on)
    model.add(x <= 3, only_if=~on)
    model.minimise(x - (10**9 + 5) * on)
    assert pbo.solve(model).objective == -5
    model.maximise(x)
    assert pbo.solve(model).status == "unbounded"
    assert pbo.solve(model, assume={on: 0}).bound == 3


def test_bounds_that_hold_either_way():
    model = pbo.Model()
    on, x = model.binaries("on", 30), model.continuous_array("x", 30)
    for k in range(30):
        model.add(3 * x[k] <= k, only_if=on[k])
        model.add(x[k] == 0, only_if=~on[k])
    model.add(on.sum() <= 2)
    model.maximise(x.sum() + pbo.maximum(x))
    result = pbo.solve(model)
    assert (result.status, result.objective) == ("optimal", Fraction(29 + 28 + 29, 3))


INDICATORS = [
    "max\n x + 6 b\nst\n c: b = {} -> x <= 2\nbounds\n x <= 9\ngeneral\n x\nbinary\n b\nend\n",
    "NAME t\nOBJSENSE\n MAX\nROWS\n N o\n L c\nCOLUMNS\n x o 1 c 1\n b o 6\nRHS\n r c 2\n"
    "BOUNDS\n UI d x 9\n BV d b\nINDICATORS\n IF c b {}\nENDATA\n",
]


@pytest.mark.parametrize("text", INDICATORS)
def test_indicator_rows_are_read(text):
    assert [answer(text.format(value)) for value in (1, 0)] == [("optimal", 9), ("optimal", 15)]
    with pytest.raises(pbo.InputError, match="0 or"):
        read(text.format(2))
    with pytest.raises(pbo.InputError, match="binary"):
        read(text.format(1).replace("binary\n b", " b").replace("BV d b", "UI d b 2"))


def test_expressions_print_as_algebra():
    model = pbo.Model()
    x, y, b = model.integer("x"), model.integer("y"), model.binary("b")
    assert repr(3 - 2 * x + y / 2) == "-2 x + 0.5 y + 3"
    assert repr(x + 1 == 2 * y) == "x - 2 y == -1"
    assert repr(abs(x - y) <= b * x) == "abs(x - y) - b * x <= 0"
    assert repr(2 * pbo.minimum([x, y + 1])) == "2 minimum(x, y + 1)"
    assert repr(model.binaries("z", 1000).sum()).endswith("... (1,000 terms in all)")


@pytest.mark.parametrize(
    ("misuse", "error", "cause"),
    [
        (lambda m, x, b: m.add(x >= 1, only_if=x), TypeError, "binary variable"),
        (lambda m, x, b: m.add(x >= 1, only_if=b >= 1), TypeError, "reify"),
        (lambda m, x, b: m.add(x >= 1, only_if=pbo.Model().binary("c")), ValueError, "another"),
        (lambda m, x, b: pbo.maximum([]), ValueError, "no expressions"),
        (lambda m, x, b: pbo.maximum(x), TypeError, "one list"),
        (
            lambda m, x, b: pbo.piecewise(x, [0, 5], [1, 2]) * pbo.piecewise(b, [0, 1], [0, 3]),
            TypeError,
            "not linear",
        ),
        (lambda m, x, b: m.write("model.txt"), ValueError, "must end in"),
    ],
)
def test_misuse_is_named(misuse, error, cause):
    model = pbo.Model()
    with pytest.raises(error, match=cause):
        misuse(model, model.integer("x", 0, 5), model.binary("b"))
    assert repr(model) == "<pbo.Model: 2 variables, 0 rows>"


@pytest.mark.parametrize("unit", [Fraction(10**20 + 1, 10**20), 10**19])
def test_values_that_no_column_could_hold(unit):
    choices = 0
    for seed in range(700, 760):
        sketch = Formulas(seed, unit=unit)
        model, _ = sketch.model()
        sketch.check(pbo.solve(model))
        choices += any(helper.kind == "reaches" for helper in flatten(model).helpers.values())
    assert choices > 20


def test_an_array_of_conditions_goes_entry_by_entry():
    model = pbo.Model()
    on, x = model.binaries("on", 2), model.integers("x", 2, 0, [5, 2**59 + 1])
    model.add(x >= 3, only_if=on)
    model.add(x >= 1, only_if=~on)
    model.minimise(x.sum())
    assert pbo.solve(model, assume={on[0]: 1}).value(x).tolist() == [3, 1]
    assert model.integers("y", 2, 0, [2**59 + 1, float("inf")])[0].upper == 2**59 + 1


def test_a_float_inside_a_function_is_not_reread_in_silence():
    def third(model):
        model.add(abs(model.integer("x", 0, 3) * (1 / 3)) >= 1)
        return model

    with pytest.warns(UserWarning, match="floats inside"):
        assert pbo.solve(third(pbo.Model())).status == "satisfiable"
    with pytest.raises(ValueError, match=r"Model\(exact=True\)"):
        pbo.solve(third(pbo.Model()), exact=True)
    assert pbo.solve(third(pbo.Model(exact=True))).status == "infeasible"


def test_rows_are_numbered_as_they_were_added():
    model = pbo.Model()
    x, y = model.integers("x", 2, 0, 9)
    model.add([abs(x - y) >= 3, x >= 30])
    assert pbo.solve(model, explain=True).conflict == ("row 2",)

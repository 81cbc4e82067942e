"""Building a model in code."""

import copy
import decimal
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from sketches import Sketch, knapsack

import pbo


@pytest.mark.parametrize("seed", range(150))
def test_optimum_against_enumeration(seed):
    sketch, seen = Sketch(seed), []
    expected, result = sketch.solutions(), pbo.solve(sketch.model(), on_solution=seen.append)
    assert result.status == ("optimal" if expected else "infeasible")
    if expected:
        assert result.objective == result.bound == expected[0][0] == seen[-1].objective
        assert all((found.objective, found.solution) in expected for found in [*seen, result])
        values = [sketch.sign * found.objective for found in seen]
        assert values == sorted(set(values), reverse=True)


@pytest.fixture
def eager_switching():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(interval)


@pytest.mark.usefixtures("eager_switching")
def test_threads_solve_one_model():
    for _ in range(10):
        model = pbo.Model()
        x = model.binaries("x", 500)
        model.add(x[1:] + x[:-1] <= 2)
        model.add(x[0] >= 1, penalty=1)
        model.minimise(100 * x[0])
        with ThreadPoolExecutor(4) as pool:
            assert [result.objective for result in pool.map(pbo.solve, [model] * 4)] == [1] * 4
        assert repr(model) == "<pbo.Model: 500 variables, 500 rows>"


@pytest.mark.usefixtures("eager_switching")
def test_threads_extend_one_sum():
    x = pbo.Model().binaries("x", 6)
    bases = [x[0] + x[1] for _ in range(5000)]
    with ThreadPoolExecutor(4) as pool:
        sums = pool.map(lambda k: [base + x[k] for base in bases], range(2, 6))
    assert [set(map(repr, each)) for each in sums] == [
        {f"x[0] + x[1] + x[{k}]"} for k in range(2, 6)
    ]


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))]
)
def test_a_copy_is_a_model_of_its_own(clone):
    model, x = knapsack()
    other = clone(model)
    other.add(other.variable("x[3]") <= 0)
    model.add(x[0] >= 1)
    assert (pbo.solve(model).objective, pbo.solve(other).objective) == (13, 12)


def test_a_range_is_a_length():
    model = pbo.Model()
    assert list(map(repr, model.binaries("y", range(3)))) == ["y[0]", "y[1]", "y[2]"]
    assert model.integers("z", (range(2), 3), 0, [1, 2, 3]).shape == (2, 3)
    assert model.binaries("w", [2, 0]).shape == (2, 0)


def test_sums_share_their_terms_and_stay_unchanged():
    model = pbo.Model()
    a, b, c, d = model.binaries("x", 4)
    base = a + b
    longer, other = base + c, base - d
    assert longer._terms is base._terms  # what makes sum() linear
    assert [repr(e) for e in (base, other)] == ["x[0] + x[1]", "x[0] + x[1] - x[3]"]
    for _ in range(200):
        base += base
    assert base._merged() == {0: 2**200, 1: 2**200}


def test_numbers_of_every_type_are_exact():
    model = pbo.Model()
    x = model.integers("x", 2, 0, [3, 10**18])
    model.add(np.float32(0.1) * x[0] + decimal.Decimal("0.2") * x[0] == 0.9)
    model.add(np.int64(2**62) * x[0] >= x[1] * np.True_)
    model.maximise(x.sum() / 3 + ~model.binary("y"))
    result = pbo.solve(model, seed=np.int64(1))
    assert result.objective == Fraction(10**18 + 6, 3)
    assert result.value(x).tolist() == [3, 10**18]


@pytest.mark.parametrize(
    ("misuse", "error", "cause"),
    [
        (lambda m, x: m.add(0 <= x[0] <= 1), TypeError, "two rows"),
        (lambda m, x: m.add(x[0] + x[1]), TypeError, "expected a row"),
        (lambda m, x: m.integer("i") * m.integer("j"), TypeError, "not linear"),
        (lambda m, x: x[0] * float("nan"), ValueError, "finite"),
        (lambda m, x: m.add(pbo.Model().binary("y") >= 1), ValueError, "another model"),
        (lambda m, x: m.binaries("y", range(1, 4)), TypeError, "indices start at 0"),
        (lambda m, x: m.binaries("y", np.arange(3)), TypeError, "a shape is a length"),
        (lambda m, x: m.binaries("y", ["a", "b"]), TypeError, "a shape is a length"),
        (lambda m, x: m.binary("x[0]"), ValueError, "already"),
        (lambda m, x: m.integer("n", 0, float("nan")), ValueError, "'n' must be a number"),
        (lambda m, x: m.integer("n", 0, 2.5), ValueError, "whole numbers"),
        (lambda m, x: m.integer("n", float("inf")), ValueError, "leave no value"),
        (lambda m, x: setattr(x[0], "name", "y"), AttributeError, "name"),
        (lambda m, x: setattr(x, "lower", 1), AttributeError, "lower"),
        (lambda m, x: setattr(m.binaries("k", keys="ab"), "upper", 0), AttributeError, "upper"),
        (lambda m, x: setattr(m, "objective", x[0]), AttributeError, "objective"),
        (lambda m, x: m.continuous("t", 2, 1.5), ValueError, "the lower first"),
        (lambda m, x: m.add(m.continuous("t") > x[0]), ValueError, "> cannot take .* 't'"),
        (lambda m, x: m.add(m.continuous("t") != 1), ValueError, "!= cannot take .* 't'"),
        (lambda m, x: m.reify(m.continuous("t") >= 1, "b"), ValueError, "reify cannot take"),
        (lambda m, x: ~m.continuous("t", 0, 1), TypeError, "only a binary"),
        (lambda m, x: pbo.solve(m, start={"y": 1}), KeyError, "no variable named 'y'"),
        (lambda m, x: pbo.solve(m, timelimit=1), TypeError, "time_limit"),
        (lambda m, x: pbo.solve(m, solutions=0), ValueError, "1 or more"),
        (lambda m, x: pbo.solve("model.opb"), TypeError, "pbo.read"),
    ],
)
def test_misuse_is_named(misuse, error, cause):
    with pytest.raises(error, match=cause):
        misuse(*knapsack())


def test_subtracting_a_long_sum_copies_nothing():
    model = pbo.Model()
    xs, kept, total = model.binaries("x", 7), [], 0
    for x in xs:
        kept.append(total := x - total)
    assert total._terms is kept[1]._terms
    assert repr(total) == "-x[1] + x[0] + x[2] - x[3] + x[4] - x[5] + x[6]"
    assert repr(2 * kept[1] + 1) == "2 x[1] - 2 x[0] + 1"
    assert repr(-kept[2] - kept[1]) == "-x[2]"

"""Variables keyed by labels, and what a result says of them."""

import itertools
import math
from random import Random

import pandas as pd
import pytest

import pbo
from pbo.modelling.expression import parts_of


@pytest.mark.parametrize("seed", range(5))
def test_patterns_against_a_scan(seed):
    random, labels = Random(seed), ["a", "b", 1, 2, None]
    keys = random.sample(list(itertools.product(labels, repeat=3)), 40)
    x = pbo.Model().binaries("x", keys=iter(keys))
    assert list(x) == keys
    for pattern in itertools.product([*labels, "*"], repeat=3):
        matching = (k for k in keys if all(p in ("*", q) for p, q in zip(pattern, k, strict=True)))
        assert parts_of(x.sum(*pattern)).terms == parts_of(sum(x[k] for k in matching)).terms


def test_a_pattern_does_not_scan_the_keys_again():
    class Counted(int):
        hashes = 0

        def __hash__(self):
            Counted.hashes += 1
            return int(self)

    x = pbo.Model().binaries("x", keys=[(Counted(i), j) for i in range(100) for j in range(10)])
    x.sum(0, "*")
    Counted.hashes = 0
    assert all(len(parts_of(x.sum(Counted(i), "*")).terms) == 10 for i in range(100))
    assert Counted.hashes == 100


def shop():
    model, stock = pbo.Model(), pd.Series({"nuts": 4, "<b>olts": 2})
    x = model.integers("x", keys=["<b>olts", "nuts"], upper=stock)
    y = model.continuous_array("y", keys=stock.index, lower=[0.5, 1], upper=3)
    model.add({key: x[key] >= 1 for key in x}, "some")
    model.maximise(x.sum() - y.sum())
    return model, x, y


def test_values_come_in_kind():
    model, x, y = shop()
    result = pbo.solve(model)
    assert result.value(x) == {"<b>olts": 2, "nuts": 4}
    assert result.value([y["nuts"], 3]) == [0.5, 3]
    assert result.value({"all": (x.sum(), abs(-x["nuts"]))}) == {"all": (6, 4)}
    assert result.value(pd.Series(dict(x), name="x")).equals(pd.Series({"<b>olts": 2, "nuts": 4}))
    assert result.solution["x[nuts]"] == 4


def test_a_notebook_shows_names_as_text():
    model, *_ = shop()
    assert "2 integer" in model._repr_html_()
    page = pbo.solve(model)._repr_html_()
    assert "optimal" in page and "x[&lt;b&gt;olts]" in page and "<b>" not in page


@pytest.mark.parametrize(
    ("objective", "bound", "gap"),
    [(8, 6, 0.25), (-8, -10, 0.25), (0, 0, 0), (0, -1, math.inf), (3, None, None)],
)
def test_the_gap(objective, bound, gap):
    assert pbo.Result(status="feasible", objective=objective, bound=bound).gap == gap


@pytest.mark.parametrize(
    ("misuse", "error", "cause"),
    [
        (lambda m: m.binaries("x"), TypeError, "a shape or keys"),
        (lambda m: m.binaries("x", keys=["a", "a"]), ValueError, "'a'"),
        (lambda m: m.binaries("x", keys=[1, "1"]), ValueError, r"x\[1\]"),
        (lambda m: m.integers("x", keys="ab", upper={"a": 1}), (TypeError, ValueError), "'b'|str"),
        (lambda m: m.integers("x", keys=[1, 2], upper=[1]), ValueError, "bounds"),
        (lambda m: m.integers("x", keys={1, 2}, upper=[1, 2]), TypeError, "no order"),
    ],
)
def test_misuse_declares_nothing(misuse, error, cause):
    model = pbo.Model()
    with pytest.raises(error, match=cause):
        misuse(model)
    assert not model.variables()


def test_a_pattern_has_the_length_of_the_keys():
    with pytest.raises(ValueError, match="2 parts"):
        pbo.Model().binaries("x", keys=[(1, 2)]).sum(1)
    with pytest.raises(TypeError, match="one label"):
        pbo.Model().binaries("x", keys=[(1, 2)]).sum(range(3), "*")


def test_a_sum_of_the_keys_is_pointed_out():
    model = pbo.Model()
    x = model.binaries("x", keys=[1, 2])
    with pytest.warns(UserWarning, match=r"x\.sum\(\)"):
        model.add(sum(x) <= 1)
    with pytest.warns(UserWarning, match=r"x\.sum\(\)"):
        model.minimise(sum(x))

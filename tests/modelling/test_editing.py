import copy
import io
import itertools
import math
from fractions import Fraction

import pytest

import pbo

FILE = """Maximize
 gain: 2 x + 3 y + 0.5 z + w
Subject To
 cap: 0.5 x + y <= 4
 x - z >= -1
 band: 1 <= x + z <= 6
Bounds
 x <= 9
 y <= 3
 w = 2
Generals
 x y
End
"""


def read(text=FILE):
    return pbo.read(io.StringIO(text))


def test_add_answers_in_kind():
    model = pbo.Model()
    x = model.binaries("x", (2, 2))
    one, array = model.add(x[0, 0] + 2 <= 3 * x[1, 1]), model.add(x >= 0, "a")
    mapping, listed = model.add({"k": x.sum() == 2}, "m"), model.add(each < 2 for each in x[0])
    assert (repr(one), one.name, one.rhs) == ("x[0,0] - 3 x[1,1] <= -2", "row 1", -2)
    assert array.shape == (2, 2) and array[1, 0] == model.row("a[1,0]")
    assert repr(mapping) == "{'k': x[0,0] + x[0,1] + x[1,0] + x[1,1] == 2}"
    assert model.rows() == [one, *array.flat, mapping["k"], *listed]
    model.remove([one, array])
    assert [row.name for row in model.rows()] == ["m[k]", "row 7", "row 8"]
    assert repr(model.row("row 8")) == "x[0,1] < 2"


def test_a_model_that_was_read_is_listed_and_changed():
    model = read()
    assert [(row.name, repr(row)) for row in model.rows()] == [
        ("cap", "0.5 x + y <= 4"),
        ("row 2 (line 5)", "x - z >= -1"),
        ("band", "x + z >= 1"),
        ("band", "x + z <= 6"),
    ]
    assert repr(model.objective) == "2 x + 3 y + 0.5 z + w"
    assert pbo.solve(model).objective == 17
    model.row("cap").rhs = 4.25
    model.remove("band")
    model.variable("w").upper = 2.5
    model.variable("x").upper = 2
    assert repr(model.row("cap")) == "0.5 x + y <= 4.25"
    assert pbo.solve(model).solution == {"x": 2, "y": 3, "z": 3, "w": Fraction(5, 2)}


def test_a_new_side_keeps_the_meaning_of_floats():
    model = pbo.Model()
    x = model.integer("x", 0, 99)
    row = model.add(x * (1 / 3) >= 1)
    model.minimise(x)
    row.rhs = 2
    with pytest.warns(UserWarning, match="rounded"):
        assert pbo.solve(model).objective == 6
    assert pbo.solve(model, exact=True).objective == 7


def test_bounds_may_cross_on_the_way_or_for_good():
    model = pbo.Model()
    x = model.integer("x", 0, 3)
    model.maximise(x)
    x.lower = 5
    assert (x.lower, x.upper, copy.copy(model).variable("x").upper) == (5, 3, 3)
    assert pbo.solve(model, explain=True).conflict == ("bounds of x",)
    x.upper = 6
    assert pbo.solve(model).objective == 6
    x.upper = None
    assert (x.upper, pbo.solve(model).status) == (math.inf, "unbounded")


def test_an_assigned_bound_replaces_a_crossed_one_from_a_file():
    model = read("Maximize\n x\nSubject To\n x >= 0\nBounds\n 5 <= x <= 3\nEnd\n")
    assert pbo.solve(model).status == "infeasible"
    model.variable("x").upper = 8
    assert pbo.solve(model).objective == 8


def test_helper_columns_go_with_the_last_row_that_uses_them(tmp_path):
    model = pbo.Model()
    x, y = model.integer("x", 0, 9), model.integer("y", 0, 9)
    model.add(x + y <= 12, "sum")
    model.maximise(x)
    model.write(tmp_path / "before.lp")
    rows = model.add([pbo.piecewise(x, [0, 2, 4], [0, 5, 6]) >= 1, x * y + abs(x - y) >= 3])
    assert repr(rows) == "[piecewise(x) >= 1, x * y + abs(x - y) >= 3]"
    assert pbo.solve(model).objective == 4
    model.remove(rows)
    assert pbo.solve(model).objective == 9
    model.write(tmp_path / "after.lp")
    assert (tmp_path / "after.lp").read_text() == (tmp_path / "before.lp").read_text()


def test_a_replaced_objective_leaves_no_rows_behind():
    model = pbo.Model()
    x = model.integer("x", 0, 9)
    model.maximise(pbo.piecewise(x, [0, 4], [0, 8]))
    model.maximise(x)
    assert pbo.solve(model).objective == 9


def test_functions_follow_wider_bounds():
    model = pbo.Model()
    x, y = model.binary("x"), model.integer("y", 0, 2)
    made_early = pbo.maximum([x, y])
    model.maximise(x * y)
    assert pbo.solve(model).objective == 2
    x.upper, y.upper = 5, 7
    assert pbo.solve(model).objective == 35
    model.maximise(made_early)
    assert pbo.solve(model).objective == 7


@pytest.mark.parametrize("ends", [(-1, 1), (0, 5), (-4, 2), (3, 3), (-6, -2)])
def test_the_product_of_two_integers(ends):
    model = pbo.Model()
    a, b = model.integer("a", *ends), model.integer("b", -3, 4)
    points = list(itertools.product(range(ends[0], ends[1] + 1), range(-3, 5)))
    for function in (lambda a, b: a * b + a, lambda a, b: (a - b + 1) * (2 * a + b) - a * a):
        for state, best in ((model.minimise, min), (model.maximise, max)):
            state(function(a, b))
            assert pbo.solve(model).objective == best(itertools.starmap(function, points))


def test_products_in_a_file_read_back():
    model = read("min: 2 a ~b + 3 b - 4 a b c ;\nboth: a b + c >= 1 ;\n")
    best = pbo.solve(model)
    assert best.value(model.objective) == best.objective == -1
    model.maximise(model.objective)
    model.remove("both")
    assert pbo.solve(model).objective == 3


def test_mistakes_are_named_and_change_nothing():
    model, other = read(), read()
    b, gone = model.binary("b"), model.row("cap")
    model.add(model.variable("x") <= 8, only_if=b)
    model.add([b <= 1], "array")
    model.remove(gone)
    for action, kind, cause in [
        (lambda: model.row("cap"), KeyError, "cap"),
        (lambda: model.row("array"), KeyError, r"array\[0\]"),
        (lambda: model.remove(["band", gone]), ValueError, "removed"),
        (lambda: model.remove(other.row("cap")), ValueError, "another model"),
        (lambda: model.remove(b <= 1), TypeError, "handle"),
        (lambda: model.row("band").rhs, ValueError, "2 rows"),
        (lambda: setattr(model.row("array[0]"), "rhs", math.inf), ValueError, "finite"),
        (lambda: setattr(b, "upper", 2), ValueError, "must stay binary"),
        (lambda: setattr(b, "lower", 0.5), ValueError, "whole"),
        (lambda: model.variable("z") * model.variable("z"), TypeError, "not linear"),
    ]:
        with pytest.raises(kind, match=cause):
            action()
    assert len(model.rows()) == 5 and (b.lower, b.upper) == (0, 1)


def test_the_integers_may_be_fixed_beside_a_reified_row():
    model = pbo.Model()
    n = model.integer("n", 0, 5)
    large = model.reify(n >= 3, "large")
    model.minimise(model.continuous("c", 0, 1))
    n.lower = n.upper = 1
    large.upper = 0
    assert pbo.solve(model).status == "optimal"


def test_a_product_is_defined_on_its_other_side_after_a_bound_has_narrowed():
    model = pbo.Model()
    b, y = model.binary("b"), model.integer("y", -5, 5)
    model.add(b * y >= -3)
    y.lower = 0
    model.minimise(b * y)
    assert pbo.solve(model).bound == 0


def test_a_lazy_row_has_the_present_bounds_and_is_no_edit():
    model = pbo.Model()
    x, b = model.integer("x", 0, 5), model.binary("b")
    size, x.upper = abs(x), 10
    model.maximise(x)
    assert pbo.solve(model, lazy=lambda _: [size + b * b <= 8]).objective == 8


@pytest.mark.filterwarnings("ignore:rounded")
def test_a_float_that_is_read_and_assigned_back_means_what_it_did():
    model = pbo.Model()
    n, x = model.integer("n", 0, 9), model.continuous("x", 0, 1 / 3)
    row = model.add(n / 3 <= 2 / 3)
    model.add(3 * x >= 1)
    model.maximise(n)
    saved = row.rhs, x.upper
    row.rhs, x.upper = 5, 7
    row.rhs, x.upper = saved
    assert saved == (Fraction(2, 3), Fraction(1, 3)) and pbo.solve(model).objective == 2

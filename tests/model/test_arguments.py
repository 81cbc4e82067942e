"""Each argument for a step or a bound, on a model that needs it, and the near misses."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from sketches import read

import pbo
from pbo.model.standard import standardise
from pbo.modelling.model import as_meant


def lp(objective, rows, rest=""):
    lines = "\n".join(f" r{k}: {row}" for k, row in enumerate(rows.split(",")))
    return read(
        f"{objective.replace(' ', chr(10), 1)}\nst\n{lines}\n{rest.replace(',', chr(10))}\nend"
    )


def standard(model, whole=False):
    return standardise(as_meant(model, False)[0], whole=whole)


@pytest.mark.parametrize(
    ("model", "argument", "optimum"),
    [
        (("max x + y", "3 x + 5 y <= 47", "gen x y"), "rows", 15),
        (("max x", "x <= 9", "bounds,x <= 9223372036854775807,gen x"), "rows", 9),
        (("min x + y", "3 x + y >= 25", "bounds,x <= 1e30,y <= 1e20,gen x y"), "dual", 9),
        (("min b", "s - t + 5 b = 3", "bounds,s free,t free,gen s t,bin b"), "shift", 0),
        (("min t", "t - s + 9 b >= 4, s - t - 9 b >= -6, s >= 1", "bin b"), "vertex", 0),
    ],
)
def test_bounds_that_need_no_box(model, argument, optimum):
    found = standard(lp(*model))
    assert found.box is None and argument in found.arguments
    assert pbo.solve(lp(*model)).objective == optimum


def test_huge_bounds_are_tightened_but_not_for_a_conflict():
    rest = "bounds,x <= 1e15,y <= 1e15,gen x y"
    assert standard(lp("max x", "x + y <= 7", rest)).flat.ranges == {0: (7, 7), 1: (0, 0)}
    model = lp("max x", "x + y <= 7, y <= 9, x >= 8", rest)
    assert pbo.solve(model, explain=True).conflict == ("r0", "r2")


def test_bounds_that_creep_round_a_cycle():
    result = pbo.solve(lp("min x", "x - y >= 1, y - z >= 1, z - x >= 1", "gen x y z"), time_limit=5)
    assert result.status == "infeasible"


def test_a_solution_far_outside_the_first_box():
    rows = ", ".join(f"x{k + 1} - 1000 x{k} + y >= 0" for k in range(4)) + ", x0 + y >= 1"
    model = lp("min x4 + 2000000000000 y", rows, "gen y x0 x1 x2 x3 x4")
    result = pbo.solve(model)
    assert (result.status, result.objective) == ("optimal", 10**12)


def test_what_no_argument_settles_is_not_called_proved():
    model = pbo.Model()
    x = model.integers("x", 8, 1)
    b = model.binary("b")
    model.add([*(x[1:] >= 1000 * x[:-1]), x[0] >= x[-1]], only_if=b)
    model.maximise(b)
    with pytest.warns(UserWarning, match="not proved: no bounds could be derived for 'x"):
        assert pbo.solve(model).status == "feasible"


def test_endless_optima_are_not_listed():
    model = lp("min x - y", "x - y >= 1", "gen x y")
    with pytest.warns(UserWarning, match="may have no end"):
        result = pbo.solve(model, solutions="optimal")
    assert (result.status, result.objective, result.complete) == ("optimal", 1, False)
    assert [each.objective for each in pbo.solve(model, solutions=3).solutions] == [1, 1, 1]


def test_a_list_from_a_start_outside_the_box():
    model, n = pbo.Model(), 10**6
    x, y, b = model.integer("x", None), model.integer("y", None), model.binary("b")
    model.add([n * x - (n + 1) * y >= n * b, (n + 1) * x - (n + 2) * y <= 0])
    model.maximise(b)
    start = {"x": -(n + 2) * 10**7, "y": -(n + 1) * 10**7, "b": 1}
    result = pbo.solve(model, start=start, solutions=3)
    assert result.complete and [each.objective for each in result.solutions] == [1, 1, 1]


def test_a_ray_needs_a_solution_too():
    assert pbo.solve(lp("max x", "2 x - 2 y = 1", "gen x y")).status == "infeasible"
    result = pbo.solve(lp("max x", "13 x - 17 y = 1", "gen x y"))
    assert (result.status, result.objective, result.complete) == ("unbounded", None, True)


def test_each_part_has_its_own_step():
    rows = "s - t - 0.5 b >= 0, 3 u + b >= 2, v - 40 b >= 60, z - 7 s - 0.3 u = 0"
    found = standard(lp("min s + t + u + v + z", rows, "bin b"))
    steps = [Fraction(1, 2), Fraction(1, 2), Fraction(1, 3), 20, Fraction(1, 10)]
    assert [found.step(col) for col in range(5)] == steps
    assert found.flat.implied == frozenset(range(5))


@pytest.mark.parametrize(
    ("rows", "rest", "named"),
    [
        ("x + y <= 1, y + z <= 1, x + z <= 1", "", "'r0', 'r1', 'r2'"),
        ("x + y <= 1, z <= 1, x - y <= 0", "", "'r0', 'r2'"),
        ("x + y + z <= 4, x + 2 y <= 5", "", "'r0', 'r1'"),
        ("x + y + z <= 1, x + y + w <= 1, x + z + w <= 1, y + z + w <= 1", "", "'r0', .*"),
        ("x + y + z <= 4, t - x - 2 y = 0", "bounds,t <= 5", "'r0', 'r1'"),
    ],
)
def test_near_misses_are_real_and_have_no_proof(rows, rest, named):
    model = lp("max x + y + z + b", rows, rest + ",bin b")
    assert standard(model).flat.has_reals and pbo.solve(model).complete
    with pytest.raises(
        pbo.InputError, match=f"real variable, and '[xyz]' is one: the rows {named}"
    ):
        standard(model, whole=True)


def test_an_even_cycle_and_a_total_are_taken():
    rows = "w + x <= 1, x + y <= 1, y + z <= 1, z + w <= 1, t - x - 2 y - 3 z - w = 0"
    assert not standard(lp("max t + b", rows, "bin b")).flat.has_reals
    assert pbo.solve(lp("max t + b", rows, "bin b")).objective == 5


@pytest.mark.parametrize("integers", ["", "gen x y z"])
def test_a_ray_of_no_cost_needs_no_wider_box(integers):
    rows = "2 x - 3 y + z + 5 b >= 4, 2 y - x >= 1, t - 2 y + 2 z + 3 b >= 2, t + 3 y - 3 z >= 1"
    model = lp("min t + 2 b", rows, f"bin b,{integers}")
    result, box = pbo.solve(model), standard(model).box
    assert (result.status, result.objective) == ("optimal", 2 if integers else Fraction(8, 5))
    box.justify(result.objective + 1, thorough=True)
    assert "ray" in box.arguments


def test_values_stay_small_where_nothing_drives_them():
    rows = "12 b - 12 a + 16 c <= 97, b + 42 a - 3 c = 46, 3 a + 63 c <= 68"
    for kinds in "gen a b c", "gen a":
        found = pbo.solve(lp("min 0 a", rows, f"bounds,a free,b >= 7,c free,{kinds}")).solution
        assert max(map(abs, found.values())) < 10_000


def test_an_objective_variable_may_have_a_bound_on_its_worse_side():
    rows = "z - 3 a - 5 b - 4 c + 20 y = 0, a + b - 10 y <= 0, b + c <= 7.5"
    assert pbo.solve(lp("max z", rows, "bin y")).objective == 40
    assert pbo.solve(lp("max z", rows, "bounds,z >= 40.1,bin y")).status == "infeasible"
    for objective, bound in (("max z", "z <= 39"), ("min z", "z >= 1"), ("max z - a", "z >= 1")):
        assert standard(lp(objective, rows, f"bounds,{bound},bin y")).flat.has_reals


def test_rounded_numbers_give_small_steps_and_no_slack():
    model = pbo.Model()
    t, n = model.continuous("t", upper=2 / 3), model.integer("n")
    model.add(t + n / 3 >= 0.1 + 0.2 + 1)
    model.minimise(n + t)
    with pytest.warns(UserWarning, match="fractions that they stand for"):
        result = pbo.solve(model)
    assert result.solution == {"t": Fraction(19, 30), "n": 2}
    assert standard(model).step(0) == Fraction(1, 30)

    model = pbo.Model()
    t, x = model.continuous("t"), model.binaries("x", 2)
    model.add(t + x @ [math.pi / 10, math.e / 10] == math.sqrt(2))
    model.minimise(t)
    exact = Fraction(str(math.sqrt(2))) - Fraction(str(math.pi / 10)) - Fraction(str(math.e / 10))
    assert pbo.solve(model).objective == exact


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("has_cost", [False, True])
def test_sums_that_balance_only_as_floats_are_met_within_their_errors(seed, has_cost):
    random = np.random.default_rng(seed)
    shares = random.random((2, 6))
    shares /= shares.sum(axis=1, keepdims=True)
    model = pbo.Model()
    flows, used = model.continuous_array("flow", (6, 6)), model.binaries("used", 6)
    model.add([*(flows.sum(axis=1) == shares[0]), *(flows.sum(axis=0) == shares[1])])
    model.add(flows.sum(axis=0) <= used)
    model.minimise(used.sum() + has_cost * flows.sum())
    result = pbo.solve(model)
    assert result.status == "optimal" and result.objective == pytest.approx(6 + has_cost, abs=1e-13)
    assert pbo.solve(model, exact=True).status == "infeasible"


@pytest.mark.parametrize("as_bounds", [False, True])
def test_capacities_that_are_shares_of_the_demand_are_enough(as_bounds):
    short = 0
    for seed in range(8):
        weights, model = np.random.default_rng(seed).random(5), pbo.Model()
        capacities = 100 * weights / weights.sum()
        made = model.continuous_array("made", 5, 0, capacities if as_bounds else None)
        running, extra = model.binaries("running", 5), model.binary("extra")
        model.add(made <= running * (100 if as_bounds else capacities))
        model.add(made.sum() + 50 * extra >= 100)
        model.minimise(1000 * extra + running.sum() + made.sum() / 100)
        assert pbo.solve(model).value(extra) == 0
        short += pbo.solve(model, exact=True).value(extra)
    assert short


def test_shares_of_a_total_do_not_force_it_to_zero():
    for seed in range(5):
        weights, model = np.random.default_rng(seed).random(4), pbo.Model()
        parts, total = model.continuous_array("part", 4), model.continuous("total", upper=80)
        model.add([*(parts == total * (weights / weights.sum())), parts.sum() == total])
        model.maximise(total)
        assert pbo.solve(model).objective == 80


def test_long_numbers_that_do_balance_are_solved():
    model, amount = pbo.Model(), math.pi
    flows = model.continuous_array("flow", 2)
    model.add([flows.sum() == amount, -flows.sum() == -amount])
    model.minimise(flows[0] + 2 * flows[1])
    assert pbo.solve(model).objective == Fraction(repr(amount))


def test_steps_too_fine_to_count_are_real():
    model = pbo.Model()
    t, b = model.continuous("t"), model.binary("b")
    model.add(t >= 1000 + Fraction(1, 10**17) * (1 - b))
    model.minimise(t + Fraction(2, 10**17) * b)
    assert pbo.solve(model).objective == 1000 + Fraction(1, 10**17)


def sequencing():
    """Three jobs on one machine. The least sum of completion times is 23/6."""
    model, lengths = pbo.Model(), [Fraction(3, 2), Fraction(1, 3), Fraction(2, 3)]
    start = model.continuous_array("start", 3)
    for i, j in itertools.combinations(range(3), 2):
        first = model.binary(f"first{i}{j}")
        model.add(start[i] + lengths[i] <= start[j] + 9 * ~first)
        model.add(start[j] + lengths[j] <= start[i] + 9 * first)
    model.minimise((start + lengths).sum())
    return model, start


def test_starts_assumptions_and_workers():
    model, start = sequencing()
    assert pbo.solve(model, threads=2).objective == Fraction(23, 6)
    order = {"first01": 1, "first02": 1, "first12": 1}
    times = dict(zip(start, [Fraction(1, 7), 2, 3], strict=True))
    for given, first in (
        (order | times, Fraction(107, 14)),
        (order | dict(zip(start, [0, 1.4999999, 1.83333], strict=True)), Fraction(35, 6)),
    ):
        stopped = pbo.solve(model, start=given, fresh=True, on_solution=lambda _: True)
        assert stopped.objective == first
    assert pbo.solve(model, assume={start[1]: 1 / 7}).value(start[1]) == Fraction(1, 7)
    conflict = pbo.solve(model, assume={start[0]: 0, start[1]: 0.5}, explain=True).conflict
    assert conflict == ("row 1", "row 2", "start[0] = 0", "start[1] = 0.5")


def test_the_lp_only_bound_is_that_of_the_model_as_written():
    found = pbo.bounds(lp("max x + y", "2 x <= 5, 2 y <= 3", "gen x y"))
    assert (found.lp, found.cuts["all"], found.objective) == (4, 3, 3)
    found = pbo.bounds(lp("min x", "3 x - 7 y = 1", "gen x y"))
    assert (found.lp, found.objective) == (Fraction(1, 3), 5)
    found = pbo.bounds(lp("max x", "3 x - 7 y = 1", "gen x y"))
    assert (found.lp, found.cuts["all"], found.status) == (None, None, "unbounded")

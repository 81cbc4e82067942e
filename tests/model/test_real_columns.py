"""Whole solves of models with continuous columns, ordered sets and piecewise-linear functions."""

import itertools
import math
import os
from collections import Counter
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from mixed import best_by_assignment, lp_value, mixed_data
from models import random_options
from sketches import read

import pbo

FIRST, TIMES = (int(os.environ.get(name, 0)) for name in ("PBO_FUZZ_SEED", "PBO_FUZZ_TIMES"))


def built(costs, rows, bounds, count):
    model = pbo.Model()
    declare = [model.integer] * count + [model.continuous] * (len(costs) - count)
    x = np.array([each(f"x{j}", *bounds[j]) for j, each in enumerate(declare)])
    stated = [
        x @ np.array(t, object) == rhs if equal else x @ np.array(t, object) >= rhs
        for t, rhs, equal in rows
    ]
    model.minimise(x @ np.array(costs, object))
    return model, x, stated


@pytest.mark.parametrize("question", ["optimum", "list", "lazy", "priorities", "bounds"])
def test_random_models(question):
    statuses = Counter()
    for seed in range(FIRST, FIRST + (150 if question == "optimum" else 60) * (TIMES or 1)):
        random = Random(f"{question} {seed}")
        costs, rows, bounds, count = data = mixed_data(random, is_open=True)
        model, x, stated = built(*data)
        values = sorted(best_by_assignment(*data).values())
        arguments = {"options": random_options(random), "time_limit": 20}
        if question == "lazy":
            cone = [tuple(None if end is None else 0 for end in each) for each in bounds]
            if lp_value(costs, [(t, 0, equal) for t, _, equal in rows[::2]], cone) == -math.inf:
                continue  # which is refused
            arguments["lazy"], stated = (lambda _, kept=stated[1::2]: kept), stated[::2]
        model.add(stated)
        if question == "priorities":
            model.minimise([x @ np.array(costs, object), x[-1]])
        result = pbo.solve(model, solutions=3 if question == "list" else None, **arguments)
        statuses[result.status] += 1
        if not values or values[0] == -math.inf:
            assert result.status == ("unbounded" if values else "infeasible"), seed
        elif question == "priorities":
            held = [*rows, ([-cost for cost in costs], -values[0], False)]
            last = min(best_by_assignment([0] * (len(x) - 1) + [1], held, bounds, count).values())
            assert result.objectives == (() if last == -math.inf else (values[0], last)), seed
        else:
            assert (result.status, result.objective) == ("optimal", values[0]), seed
            assert [each.objective for each in result.solutions] == values[:3] * (
                question == "list"
            ), seed
        if question == "bounds" and result.status == "optimal":
            found = pbo.bounds(model)
            assert found.lp == lp_value(costs, rows, bounds), seed
            assert all(bound <= values[0] for bound in found.cuts.values() if bound is not None), (
                seed
            )
    assert statuses["optimal"] > 10 and statuses["infeasible"] > 3


def test_piecewise_functions_against_interpolation():
    for seed in range(60):
        random, model = Random(seed), pbo.Model()
        x = [model.integer("a", -5, 30), model.continuous("b", None)]
        ends = [sorted(random.sample(range(12), random.randint(2, 5))) for _ in x]
        heights = [[random.randint(-9, 9) for _ in each] for each in ends]
        first, second = map(pbo.piecewise, x, ends, heights)
        total, sign = random.randint(4, 18), random.choice([1, -1])
        model.add(x[0] + x[1] == total)
        if seed % 3 == 0:
            model.add(second == model.continuous("y", None))
        model.minimise(first + sign * second)
        values = [
            np.interp(a, ends[0], heights[0]) + sign * np.interp(total - a, ends[1], heights[1])
            for a in range(ends[0][0], ends[0][-1] + 1)
            if ends[1][0] <= total - a <= ends[1][-1]
        ]
        result = pbo.solve(model)
        assert result.objective == (pytest.approx(min(values)) if values else None), seed
        assert not values or result.value(first + sign * second) == result.objective


@pytest.mark.parametrize(("ends", "heights"), [([0], [1]), ([0, 1], [1]), ([0, 1, 1], [0, 1, 2])])
def test_breakpoints_that_make_no_function(ends, heights):
    with pytest.raises(ValueError, match="breakpoint"):
        pbo.piecewise(pbo.Model().continuous("x"), ends, heights)


def set_texts(kind, costs, lows, order):
    names = [f"x{j}" for j in range(len(costs))]
    terms = " ".join(f"{cost:+} {name}" for cost, name in zip(costs, names, strict=True))
    ends = "".join(f" {low} <= {name} <= 2.5\n" for low, name in zip(lows, names, strict=True))
    lp = f"min\n {terms}\nst\n r: {' + '.join(names)} <= 4\nbounds\n{ends}SOS\n"
    yield lp + f" s: S{kind} :: " + " ".join(f"x{j}:{k - 2}" for k, j in enumerate(order)) + "\nend"
    yield lp + f"S{kind}::\n" + "".join(f" x{j}: {k}\n" for k, j in enumerate(order)) + "end"
    start = "NAME\nROWS\n N c\n L r\nCOLUMNS\n"
    columns = "".join(f" x{j} c {costs[j]} r 1\n" for j in order)
    rest = "RHS\n B r 4\nBOUNDS\n" + "".join(
        f" LO B x{j} {lows[j]}\n UP B x{j} 2.5\n" for j in order
    )
    marked = f" S{kind} s 'MARKER' 'SOSORG'\n{columns} s 'MARKER' 'SOSEND'\n"
    yield f"{start}{marked}{rest}ENDATA"
    for heading, entry in (
        (f"S{kind} SOS s 1", " x{}:{}\n"),
        (f"S{kind} s", " x{} {}\n"),
        (f"S{kind} s 1", " s x{} {}\n"),
    ):
        members = "".join(entry.format(j, order.index(j)) for j in range(len(order)))
        yield f"{start}{columns}{rest}SOS\n {heading}\n{members}ENDATA"


@pytest.mark.parametrize("kind", [1, 2])
def test_ordered_sets_in_each_notation(kind, tmp_path):
    for seed in range(8):
        random = Random(seed)
        costs, lows = [random.randint(-9, 5) for _ in range(5)], random.choices([0, -1], k=5)
        order = random.sample(range(5), 5)
        best = min(
            lp_value(
                costs,
                [([-1] * 5, -4, False)],
                [
                    (lows[j], Fraction(5, 2)) if j in order[k : k + kind] else (0, 0)
                    for j in range(5)
                ],
            )
            for k in range(5)
        )
        for text in set_texts(kind, costs, lows, order):
            model = read(text)
            assert pbo.solve(model).objective == best, text
        model.write(tmp_path / "sets.lp")
        assert pbo.solve(pbo.read(tmp_path / "sets.lp")).objective == best


def test_check_names_a_broken_set_or_semi_continuous_bound(cli, tmp_path):
    text = "min\n x + y + z\nst\n x + y + z >= 1\nbounds\n 2 <= x <= 9\n"
    text += "semi\n x\nsos\n s: S2:: x:1 y:2 z:3\nend"
    (tmp_path / "m.lp").write_text(text)
    for values, answer in (
        ("x=2 y=1", "valid"),
        ("x=2 z=1", "broken: s"),
        ("x=1", "broken: bounds of x"),
    ):
        (tmp_path / "m.sol").write_text(f"v {values}\n")
        assert cli("check", "m.lp", "m.sol")[1].startswith(answer)


@pytest.mark.parametrize(("kind", "least"), [("SC", Fraction(5, 2)), ("SI", 3)])
def test_semi_continuous_columns(kind, least):
    for need, top in itertools.product([0, 1], ["7", "1e30"]):
        bounds = f"BOUNDS\n LO B x 2.5\n {kind} B x {top}\nENDATA"
        model = read(f"NAME\nROWS\n N c\n G r\nCOLUMNS\n x c 1 r 1\nRHS\n B r {need}\n{bounds}")
        result = pbo.solve(model)
        assert (result.status, result.solution) == ("optimal", {"x": need * least})


def test_a_soft_row_on_one_real_column_is_not_priced_by_the_unit():
    model = pbo.Model()
    x, y, z = (model.continuous(name, 0, 100) for name in "xyz")
    model.add([y + 2 * z >= 1, 2 * y + z >= 1])
    model.add(2000 * x >= 1, penalty=10)
    model.minimise(15000 * x + y + z)
    assert pbo.solve(model).objective == Fraction(49, 6)


@pytest.mark.filterwarnings("ignore:rounded")
def test_bounds_that_cross_once_they_are_reread():
    model = pbo.Model()
    model.minimise(model.continuous("x", 1 / 3, Fraction(1, 3) - Fraction(1, 10**19)))
    assert pbo.solve(model).status == "infeasible"

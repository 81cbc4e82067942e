import dataclasses
import io
import itertools
import json
import math
import pickle
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from edits import MixedTwin, Twin
from mixed import lp_value

import pbo
from pbo.modelling.summary import grouped


def workshop():
    model = pbo.Model()
    tables, chairs = model.continuous("tables"), model.continuous("chairs")
    shift = model.binary("shift")
    model.add(1.5 * tables + 0.5 * chairs <= 10, "wood")
    model.add(tables + chairs <= 8 + 4 * shift, "hours")
    model.add(chairs >= 1, "order")
    model.maximise(7 * tables + 3 * chairs - 2.5 * shift)
    return model


def test_slacks_duals_and_reduced_costs_are_in_the_units_written():
    model = workshop()
    result = pickle.loads(pickle.dumps(pbo.solve(model)))
    assert result.value(["tables", "chairs", "shift"]) == [4, 8, 1]
    assert result.slack(model.rows()) == [0, 0, 7]
    assert result.dual(model.rows()) == [4, 1, 0]
    assert (result.reduced_cost("shift"), result.reduced_cost("tables")) == (Fraction(3, 2), 0)
    model.row("wood").rhs += Fraction(1, 3)
    assert pbo.solve(model).objective == result.objective + result.dual("wood") / Fraction(3)
    later = model.add(model.variable("chairs") <= 9)
    with pytest.raises(ValueError, match="when it was solved"):
        result.slack(later)
    with pytest.raises(ValueError, match="another model"):
        result.dual(workshop().row("wood"))
    assert dataclasses.asdict(result).keys().isdisjoint({"_solved"})


def test_duals_prove_the_optimum_of_the_lp_that_is_left():
    priced = 0
    for seed in range(150):
        twin = MixedTwin(Random(seed))
        while twin.spare:
            twin.add(*twin.spare.pop())
        if (result := pbo.solve(twin.model)).solution is None:
            continue
        duals = [result.dual(row[3]) for row in twin.rows]
        for (_, _, equal, handle), dual in zip(twin.rows, duals, strict=True):
            assert equal or (dual >= 0 and not dual * result.slack(handle))
        for at, x in enumerate(twin.x):
            cost = result.reduced_cost(x)
            paid = sum(dual * row[0][at] for dual, row in zip(duals, twin.rows, strict=True))
            assert cost == twin.costs[at] - paid
            assert at < twin.count or not cost or result.value(x) == twin.bounds[at][cost < 0]
        priced += any(duals)
    assert priced > 20


def shortfall(row, point):
    if row.holds(point):
        return 0
    distance = abs(row.function(point, max) - row.rhs)
    return distance + (row.relation.__name__ in ("lt", "gt", "ne"))


def test_relax_finds_the_least_total_violation():
    missed = 0
    for seed in range(80):
        twin = Twin(random := Random(seed))
        for _ in range(4):
            twin.add_row()
        hard = [row for row in twin.rows if row.penalty is None]
        chosen = hard if seed % 2 else random.sample(hard, len(hard) // 2)
        result = pbo.relax(twin.model, None if seed % 2 else [row.handle for row in chosen])
        points = itertools.product(*(range(low, high + 1) for low, high in twin.bounds))
        kept = [p for p in points if all(row in chosen or row.holds(p) for row in hard)]
        totals = (sum(shortfall(row, point) for row in chosen) for point in kept)
        assert result.objective == min(totals, default=None)
        if kept:
            amounts = {row.handle.name: shortfall(row, result.value(twin.x)) for row in chosen}
            assert result.violations == {name: by for name, by in amounts.items() if by}
            missed += bool(result.violations)
    assert missed > 10


def test_relax_with_real_variables():
    model = pbo.Model()
    x = model.continuous("x", None)
    model.add([0.5 * x >= 2, 3 * x == 1], "need")
    result = pbo.relax(model)
    assert result.violations == {"need[0]": Fraction(11, 6)}
    elastic = [([1, 2, 0, 0], 4, False), ([3, 0, 1, -1], 1, True)]
    assert result.objective == lp_value([0, 1, 1, 1], elastic, [(None, None)] + [(0, None)] * 3)
    assert pbo.relax(model, "need[1]").violations == {"need[1]": 11}
    assert pbo.relax(workshop()).violations == {}


def test_a_result_names_the_soft_rows_that_it_breaks():
    model = workshop()
    model.add(model.variable("tables") <= 1.5, "few tables", penalty=1)
    result = pbo.solve(model)
    assert (
        result.violations
        == {"few tables": Fraction(5, 2)}
        == {"few tables": -result.slack("few tables")}
    )
    assert json.loads(result.to_json())["violations"] == {"few tables": 2.5}


def short_staffed():
    model = pbo.Model()
    works = model.binaries("works", (9, 14, 2))
    model.add(works.sum(axis=2) <= 1, "one_shift")
    model.add(works[:, :-1, 1] + works[:, 1:, 0] <= 1, "rest")
    model.add(works.sum(axis=0) >= 3, "cover")
    model.add(works.sum(axis=(1, 2)) * np.int64(8) <= 72, "hours")
    return model


def test_a_conflict_starts_from_the_ray_and_is_reported_by_family(cli):
    result = pbo.solve(short_staffed(), explain=True)
    assert result.complete and grouped(result.conflict) == ["28 of cover[…]", "9 of hours[…]"]
    short_staffed().write("roster.lp")
    assert "c the conflict has 28 of cover_…, 9 of hours_…\n" in cli("roster.lp", "--explain")[1]


def test_the_command_relaxes_a_file(cli):
    short_staffed().write("roster.lp")
    answer = json.loads(cli("roster.lp", "--relax", "--json")[1])
    assert answer["objective"] == math.fsum(answer["violations"].values()) == 3
    assert "c these rows are missed:\nc   cover_" in cli("roster.lp", "--relax", "-q")[1]


def test_a_function_does_not_take_the_price_of_its_variables_bound():
    model = pbo.Model()
    x, y, b = model.continuous("x", 2, 10), model.continuous("y", 0, 4), model.binary("b")
    model.minimise(abs(x) - 3 * b * y)
    assert pbo.solve(model).reduced_cost([x, y]) == [1, -3]


def test_an_ordered_set_can_be_relaxed():
    bounds = "".join(f" {low} <= x{k} <= 9\n" for k, low in enumerate([0, 1, 0, 1, 1]))
    members = " ".join(f"x{k}:{k + 1}" for k in range(5))
    text = (
        f"Minimize\n x0\nSubject To\n x0 + x2 >= 0\nBounds\n{bounds}SOS\n s: S2:: {members}\nEnd\n"
    )
    assert pbo.relax(pbo.read(io.StringIO(text))).violations == {"s": 2}

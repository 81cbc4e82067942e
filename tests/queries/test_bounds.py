import io
import random
from dataclasses import replace
from itertools import product

import pytest
from samples import TRIANGLE
from scipy.optimize import linprog

import pbo
from pbo.core.pace import poll
from pbo.cuts import FAMILIES, FOR_INTEGERS
from pbo.search import monitor
from pbo.search.parameters import DEFAULTS
from pbo.search.tree import root_bounds
from pbo.solving.limits import Limits

BINARY_FAMILIES = [family for family in FAMILIES if family not in FOR_INTEGERS]


def read(text):
    return pbo.read(io.StringIO(text))


def test_bounds_lie_between_the_lp_and_the_optimum():
    improved = 0
    for seed in range(15):
        rng = random.Random(seed)
        costs, *rows = [[rng.randint(1, 30) for _ in range(8)] for _ in range(4)]
        model = pbo.Model()
        x = [model.binary(f"x{j}") for j in range(8)]

        def dot(coefs, values):
            return sum(a * v for a, v in zip(coefs, values, strict=True))

        model.maximise(dot(costs, x) + 7)
        for row in rows:
            model.add(dot(row, x) <= 55)
        points = [p for p in product((0, 1), repeat=8) if all(dot(row, p) <= 55 for row in rows)]
        lp = 7 - linprog([-cost for cost in costs], rows, [55] * 3, bounds=(0, 1)).fun
        found = pbo.bounds(model)
        assert (found.status, found.objective) == (
            "optimal",
            7 + max(dot(costs, p) for p in points),
        )
        assert float(found.lp) == pytest.approx(lp)
        assert list(found.cuts) == [*BINARY_FAMILIES, "all"]
        assert all(found.objective <= bound <= lp + 1e-6 for bound in found.cuts.values())
        if lp - found.objective < 1e-6:
            assert found.gap_closed["all"] is None
            continue
        share = (lp - found.cuts["all"]) / (lp - found.objective)
        assert found.gap_closed["all"] == pytest.approx(share, abs=1e-5)
        improved += share > 0.1
    assert improved > 7


def test_an_lp_that_is_already_tight_has_no_gap_to_close():
    found = pbo.bounds(read("min: +1 a +2 b ;\n+3 a +3 b >= 3 ;"), cuts="gomory")
    assert found.gap_closed == {"gomory": None, "all": None}


def test_cuts_can_prove_infeasible_what_the_lp_cannot():
    found = pbo.bounds(read(TRIANGLE + "+2 a +2 b +2 c >= 3 ;"))
    assert found.status == "infeasible"
    assert "clique" in found.infeasible and "lp" not in found.infeasible
    assert found.cuts["clique"] is None and float(found.lp) == pytest.approx(0.15)


def test_a_model_with_no_objective_has_no_bounds():
    found = pbo.bounds(read("+1 a +1 b >= 1 ;"))
    assert (found.status, found.lp, found.cuts["all"]) == ("satisfiable", None, None)


def test_with_no_time_nothing_is_claimed():
    found = pbo.bounds(read(TRIANGLE), time_limit=0)
    assert (found.status, found.lp, found.objective) == ("unknown", None, None)
    assert set(found.unfinished) == {"lp", "all", *BINARY_FAMILIES}


def test_a_stage_of_a_huge_model_that_stops_ahead_of_the_limit_is_unfinished(monkeypatch):
    def running_out(*_):
        monkeypatch.setattr(Limits, "remaining", lambda _: 200)
        poll()

    monkeypatch.setattr(monitor, "_SECONDS_PER_VARIABLE", 100)
    monkeypatch.setattr(root_bounds.Cutter, "build_graph", running_out)
    found = pbo.bounds(read(TRIANGLE), cuts="clique")
    assert found.cuts["clique"] == found.lp and "clique" in found.unfinished


@pytest.mark.parametrize("sense", ["minimise", "maximise"])
def test_all_families_do_at_least_as_well_as_each(sense, monkeypatch):
    """With one cut a round and few rounds, the greedy choice among all often falls behind."""
    few = replace(DEFAULTS, root_rounds=4, stall_rounds=4, round_cuts=1, cuts_per_fraction=0)
    original, restarts = root_bounds.root_bounds, []

    def noting(problem, families, monitor, cuts=None, _=None):
        restarts.append(bool(cuts))
        return original(problem, families, monitor, cuts, few)

    monkeypatch.setattr(root_bounds, "root_bounds", noting)
    rng, sign = random.Random(0), 1 if sense == "minimise" else -1
    for _ in range(15):
        model = pbo.Model()
        x = model.binaries("x", 15)
        for _ in range(3):
            model.add(x @ [rng.randint(5, 60) for _ in range(15)] <= 200)
        getattr(model, sense)(x @ [-sign * rng.randint(100, 900) for _ in range(15)])
        found = pbo.bounds(model)
        assert found.cuts["all"] == found.rounds["all"][-1]
        for bound in found.cuts.values():
            assert sign * bound <= sign * found.cuts["all"] <= sign * found.objective
    assert any(restarts)

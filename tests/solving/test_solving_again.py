import copy
import gc
import pickle
import weakref
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from random import Random

import numpy as np
import pytest
from edits import check_edits

import pbo
from pbo.search.optimise import Resumable


def test_random_series_of_edits():
    kept = sum((check_edits(Random(seed)) for seed in range(50)), Counter())
    assert set(kept) >= {"solution", "repair", "bound", "row", "search"}


def packing(seed=0, items=30, rows=4):
    """Its proof takes a tree, cuts and a few tenths of a second."""
    random, model = np.random.default_rng(seed), pbo.Model()
    take, weights = model.binaries("take", items), random.integers(1, 100, (rows, items))
    limits = model.add(weights @ take <= weights.sum(axis=1) // 2, "limit")
    model.maximise(take @ (weights.sum(axis=0) // rows + random.integers(1, 50, items)))
    return model, take, limits


def stopped(model, **arguments):
    """After the root's cuts, and before the proof."""
    result = pbo.solve(model, gap=0.015, **arguments)
    assert result.status == "feasible" and result.statistics["cuts"]
    return result


def test_what_rests_on_the_cost_limit_does_not_outlive_it():
    model, take, _ = packing()
    first = stopped(model)
    for variable in take[first.value(take) > 0][:6]:  # all that is left is worse than the limit
        variable.upper = 0
    again = pbo.solve(model)
    assert again.objective == pbo.solve(copy.copy(model)).objective < first.objective
    assert "search" not in again.statistics["kept"]


def test_pseudo_costs_outlive_an_edit():
    model, _, limits = packing()
    pbo.solve(model)
    for row in limits:
        row.rhs += 9
    again = pbo.solve(model)
    assert again.statistics["kept"] == {"solution": 1, "pseudo-costs": 1}
    assert again.objective == pbo.solve(model, fresh=True).objective


def test_what_rests_on_a_dual_reduction_does_not_outlive_it():
    model, take, limits = packing()
    idle = model.binary("idle")  # it only costs, so presolve fixes it at 0
    model.maximise(model.objective - idle)
    stopped(model)
    model.add(take.sum() <= 5 + 30 * idle)
    again = pbo.solve(model)
    assert again.value(idle) == 1 and again.objective == pbo.solve(packing()[0]).objective - 1
    assert min(again.slack(limits)) >= 0


def test_what_rests_on_a_row_does_not_outlive_it():
    model, _, limits = packing()
    first = stopped(model)
    model.remove(limits[1:])
    assert pbo.solve(model).objective == pbo.solve(copy.copy(model)).objective > first.bound


@pytest.mark.parametrize("removed", [0, 1])
def test_what_rests_on_a_penalty_does_not_outlive_it(removed):
    model = pbo.Model()
    x = model.binary("x")
    twins = [model.add(x >= 1, penalty=5) for _ in range(2)]
    model.minimise(7 * x)
    assert pbo.solve(model).objective == 7
    model.remove(twins[removed])
    assert pbo.solve(model).objective == 5


@pytest.mark.parametrize("has_integer", [False, True])
def test_an_edit_that_calls_for_leeway_leaves_no_bound_above_the_optimum(has_integer):
    model, supplies = pbo.Model(), [2**0.5, 3**0.5]  # as decimals, they fall short of their sum
    x, y = model.continuous("x"), model.continuous("y")
    model.add(x + y + (model.binary("buy") if has_integer else 0) >= sum(supplies))
    model.minimise(x + y + (9 * model.variable("buy") if has_integer else 0))
    before = pbo.solve(model)
    x.upper, y.upper = supplies
    after = pbo.solve(model)
    assert after.status == "optimal" and after.bound == after.objective < before.objective


def test_an_lp_is_solved_again_whatever_the_gap():
    model = pbo.Model()
    x, y = model.continuous("x", 0, 2), model.continuous("y", 0, 2)
    row = model.add(x + y <= 1)
    for price in (99, 101):
        model.maximise(100 * x + price * y)
        result = pbo.solve(model, gap=0.05)
    assert (result.status, result.value(y), result.dual(row)) == ("optimal", 1, 101)


def test_a_stopped_search_goes_on_and_loses_nothing():
    whole, model = pbo.solve(packing()[0]), packing()[0]
    first = stopped(model)
    rest = pbo.solve(model)
    assert (rest.status, rest.objective) == ("optimal", whole.objective)
    assert rest.statistics["kept"]["search"] == 1
    for count in ("conflicts", "lp_solves", "nodes"):
        assert first.statistics[count] + rest.statistics[count] == whole.statistics[count]


def test_a_search_that_was_cut_off_within_a_slice_goes_on(monkeypatch):
    monkeypatch.setattr("pbo.search.optimise._GRACE", -1)
    model, bounds = packing(items=40)[0], []
    while (result := pbo.solve(model, time_limit=0.004 * 1.3 ** len(bounds))).status != "optimal":
        bounds.append(result.bound)
    known = [bound for bound in bounds if bound is not None]
    assert len(known) > 1 and known == sorted(known, reverse=True)
    assert result.objective == pbo.solve(model, fresh=True).objective


def test_an_edit_that_cannot_matter_needs_no_search():
    model, take, limits = packing()
    best = pbo.solve(model)
    left_out = take[best.value(take) == 0]
    left_out[0].upper = 0
    limits[0].rhs -= best.slack(limits[0])
    model.maximise(model.objective - 5 * left_out[1])
    again = pbo.solve(model)
    assert (again.status, again.objective) == ("optimal", best.objective)
    assert again.statistics["lp_solves"] == again.statistics["conflicts"] == 0


def test_fresh_repeats_exactly():
    model, take, _ = packing()
    first = pbo.solve(model)
    pbo.solve(model, assume={take[0]: 1 - first.value(take[0])})
    again = pbo.solve(model, fresh=True)
    assert (again.solution, again.statistics) == (first.solution, first.statistics)


def test_threads_share_a_model_with_a_paused_search():
    model = packing()[0]
    stopped(model)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(pbo.solve, [model] * 4))
    assert {each.objective for each in results} == {pbo.solve(model, fresh=True).objective}
    assert sum(each.statistics["kept"].get("search", 0) for each in results) == 1


def test_a_paused_search_goes_with_its_model_and_into_no_pickle():
    model = packing()[0]
    gc.collect()
    stopped(model)
    runs = [weakref.ref(each) for each in gc.get_objects() if isinstance(each, Resumable)]
    assert "kept" not in pbo.solve(pickle.loads(pickle.dumps(model))).statistics
    del model
    gc.collect()
    assert runs and not all(run() for run in runs)


def roster(nurses=12, days=14):
    random, model = np.random.default_rng(0), pbo.Model()
    works = model.binaries("works", (nurses, days, 3))
    model.add(works.sum(axis=2) <= 1, "one shift")
    model.add(works.sum(axis=0) == 2, "cover")
    model.add(works.sum(axis=(1, 2)) <= 8, "hours")
    model.add(works[:, :-1, 2] + works[:, 1:, 0] <= 1, "rest")
    model.minimise((works * random.integers(0, 20, works.shape)).sum())
    return model, works


def test_a_start_that_is_slightly_off_is_repaired(recwarn):
    model, works = roster()
    before, seen = pbo.solve(model), []
    model.add(works[0, :5].sum() == 0, "off sick")
    assert before.value(works[0, :5].sum()) > 0
    after = pbo.solve(model, start=before, fresh=True, on_solution=seen.append)
    assert before.objective < after.objective <= seen[0].objective <= 1.05 * after.objective
    assert not recwarn.list


def test_an_interrupt_loses_nothing():
    model = packing()[0]

    def interrupt(_):
        raise KeyboardInterrupt

    assert model.last_result is None
    with pytest.raises(KeyboardInterrupt):
        pbo.solve(model, on_solution=interrupt)
    first = model.last_result
    assert first.status == "feasible" and first.value(model.objective) == first.objective
    assert pbo.solve(model) is model.last_result
    assert model.last_result.statistics["kept"]["solution"] == 1


def test_the_log_is_a_table_that_says_what_found_each_solution(capsys):
    model = packing()[0]
    result = pbo.solve(model, log=True)
    heading, first, *_, last = capsys.readouterr().out.splitlines()
    assert heading.split() == ["seconds", "best", "bound", "gap", "found", "by"]
    assert first.split()[4].isalpha()
    assert last.split()[1:] == [str(result.objective)] * 2 + ["0.00%", "(optimal)"]
    pbo.solve(model, log=True)
    assert "earlier solve" in capsys.readouterr().out


def test_a_result_draws_both_bounds(tmp_path):
    axes = pbo.solve(packing()[0]).plot(tmp_path / "run.png")
    assert [line.get_label().split("\n")[0] for line in axes.get_lines()] == [
        "best solution",
        "proven bound",
    ]
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")

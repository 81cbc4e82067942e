import decimal
import json
import pickle
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from sketches import hard_knapsack, knapsack, read

import pbo
from pbo.solving import context


def test_memory_is_shed_before_the_search_stops(monkeypatch):
    """The process seems to grow at the first solution, and again at each shedding."""
    used, taken = [70], []

    def take_shed_request(step, take=context.SearchMonitor.take_shed_request):
        if requested := take(step):
            taken.append(used[0])
            used[0] += 10
        return requested

    def on_solution(found):
        used[0] = max(used[0], 80)

    monkeypatch.setattr(psutil.Process, "memory_info", lambda _: SimpleNamespace(rss=used[0] * 1e6))
    monkeypatch.setattr(context.SearchMonitor, "take_shed_request", take_shed_request)
    model = read(hard_knapsack())
    with pytest.warns(UserWarning, match="memory limit"):
        result = pbo.solve(model, memory_limit=100, time_limit=20, on_solution=on_solution)
    assert (result.status, taken, result.seconds < 20) == ("feasible", [80, 90], True)


def test_limits_return_the_best_solution_and_the_bound():
    model = read(hard_knapsack())
    result = pbo.solve(model, gap=0.05, time_limit=30)
    assert result.status == "feasible"
    assert 0 < result.bound - result.objective <= result.objective * Fraction("0.05")
    assert result.seconds < 30
    result = pbo.solve(model, time_limit=0.3, solutions=2, fresh=True)
    assert (result.status, result.complete, len(result.solutions)) == ("feasible", False, 1)
    with pytest.warns(UserWarning, match="memory limit"):
        assert pbo.solve(model, memory_limit=1, fresh=True).status == "unknown"


def test_silent_and_harmless_in_any_thread(capfd):
    def settings():
        handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
        context = repr(decimal.getcontext())
        return handlers, sys.get_int_max_str_digits(), sys.getrecursionlimit(), np.geterr(), context

    before = settings()
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(pbo.solve, [knapsack()[0] for _ in range(4)]))
    assert {result.objective for result in [*results, pbo.solve(knapsack()[0])]} == {14}
    assert settings() == before
    assert capfd.readouterr() == ("", "")


def test_a_row_added_during_the_solve_is_reported():
    model, x = knapsack()
    with pytest.warns(UserWarning, match="changed during the solve"):
        assert pbo.solve(model, on_solution=lambda _: model.add(x[3] <= 0)).objective == 14
    assert pbo.solve(model).objective == 12


def test_a_fraction_can_be_formatted_and_put_into_json():
    model = pbo.Model()
    x = model.binary("x")
    model.maximise(x * 2 / 3)
    result = pbo.solve(model)
    assert f"{result.objective:.2f} {result.bound:>6.1%} {result.value(x / 8):.3e}"[:19] == (
        "0.67  66.7% 1.250e-"
    )
    assert (f"{result.objective}", repr(result.objective)) == ("2/3", "Fraction(2, 3)")
    assert f"{result.objective:>4} {result.objective:g}" == " 2/3 0.666667"
    assert pickle.loads(pickle.dumps(result)) == result
    data = json.loads(result.to_json())
    assert (data["objective"], data["objective_fraction"]) == (2 / 3, "2/3")


def test_an_absolute_gap_stops_the_search():
    result = pbo.solve(read(hard_knapsack()), absolute_gap=3000, time_limit=30)
    assert (result.status, result.seconds < 30) == ("feasible", True)
    assert 0 < result.bound - result.objective <= 3000


@pytest.mark.parametrize("given", [{"presolve": "false"}, {"threads": True}, {"gap": True}])
def test_an_option_of_the_wrong_type_is_named(given):
    with pytest.raises(ValueError, match=f"{next(iter(given))} must be"):
        pbo.Options(**given)


def test_options_take_numpy_scalars():
    options = pbo.Options(threads=np.int64(2), time_limit=np.float32(1), presolve=np.False_)
    assert options == pbo.Options(threads=2, time_limit=1, presolve=False)

import copy
import decimal
import io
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
from sketches import Sketch, hard_knapsack, read

import pbo
from pbo.model.encoding import Encoding
from pbo.queries import incremental, inquiry
from pbo.queries.ranking import Ranking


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


@pytest.fixture(params=["kernel first", "complete searches only"])
def either_way(request, monkeypatch):
    if request.param != "kernel first":
        monkeypatch.setattr(incremental, "PATIENCE", 0)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("wanted", [7, "optimal"])
def test_listed_solutions_against_enumeration(seed, wanted, either_way):
    sketch = Sketch(seed, rows=2)
    every, result = sketch.solutions(), pbo.solve(sketch.model(), solutions=wanted)
    expected = every[:7] if wanted == 7 else [entry for entry in every if entry[0] == every[0][0]]
    assert result.complete
    assert [entry.objective for entry in result.solutions] == [value for value, _ in expected]
    assert all((entry.objective, entry.solution) in every for entry in result.solutions)
    assert len({str(entry.solution) for entry in result.solutions}) == len(expected)


def test_conflicts_are_infeasible_and_minimal(either_way):
    sizes = []
    for seed in range(40):
        sketch = Sketch(seed, rows=10)
        result = pbo.solve(sketch.model(), explain=True)
        assert bool(result.conflict) != bool(sketch.solutions())
        if rows := set(result.conflict):
            assert result.complete
            assert not sketch.solutions(rows)
            assert all(sketch.solutions(rows - {row}) for row in rows)
            sizes.append(len(rows))
    assert len(sizes) > 15
    assert max(sizes) > 1


def test_a_long_conflict_among_harmless_rows(either_way):
    model = pbo.Model()
    x, y = model.binaries("x", 12), model.binaries("y", 12)
    model.add(x + y >= 1, "harmless")
    model.add(x[:-1] <= x[1:], "chain")
    model.add(x[0] > x[-1], "ends")
    model.add(y[:-1] == y[1:], "harmless too")
    conflict = pbo.solve(model, explain=True).conflict
    assert conflict == (*(f"chain[{k}]" for k in range(11)), "ends")


def test_all_solutions_of_a_model_with_no_objective():
    model = pbo.Model()
    queens = model.binaries("queen", (7, 7))
    model.add([*(queens.sum(axis=0) == 1), *(queens.sum(axis=1) == 1)])
    model.add(board.trace(k) <= 1 for board in (queens, queens[::-1]) for k in range(-5, 6))
    result = pbo.solve(model, solutions="optimal")
    assert (result.status, len(result.solutions), result.complete) == ("satisfiable", 40, True)


def test_memory_is_shed_before_the_search_stops(monkeypatch):
    """The process seems to grow at the first solution, and again at each shedding."""
    used, taken = [70], []

    def take_shed_request(step, take=inquiry.Step.take_shed_request):
        if requested := take(step):
            taken.append(used[0])
            used[0] += 10
        return requested

    def on_solution(found):
        used[0] = max(used[0], 80)

    monkeypatch.setattr(psutil.Process, "memory_info", lambda _: SimpleNamespace(rss=used[0] * 1e6))
    monkeypatch.setattr(inquiry.Step, "take_shed_request", take_shed_request)
    model = read(hard_knapsack())
    with pytest.warns(UserWarning, match="memory limit"):
        result = pbo.solve(model, memory_limit=100, time_limit=20, on_solution=on_solution)
    assert (result.status, taken, result.seconds < 20) == ("feasible", [80, 90], True)


def test_a_conflict_names_lines_assumptions_and_the_top_cost():
    model = read("soft: 2 ;\n[2] +1 a >= 1 ;\n+1 c >= 1 ;\n+1 a +1 b <= 1 ;\n")
    result = pbo.solve(model, assume={"b": 1, "c": 1}, explain=True)
    assert result.conflict == ("row 3 (line 4)", "b = 1", "top cost")


def knapsack():
    model = pbo.Model()
    x = model.binaries("x", 4)
    model.add(np.array([3, 4, 5, 6]) @ x <= 10, "weight")
    model.maximise(x @ [4, 5, 7, 9])
    return model, x


def test_assumptions_last_one_call_and_added_rows_last():
    model, x = knapsack()
    first = pbo.solve(model)
    assert pbo.solve(model, assume={x[3]: 0}).objective == 12
    assert pbo.solve(model, assume={"x[0]": 2}).status == "infeasible"
    assert pbo.solve(model).objective == first.objective == 14
    spare = model.integer("spare", 0, 5)
    model.add(x[1] + spare <= 0)
    with pytest.warns(UserWarning, match="no solution has its values"):
        assert pbo.solve(model, start=first.solution).objective == 13


@pytest.mark.parametrize("start", [{"x[0]": 1, "x[1]": 1}, {f"x[{k}]": k < 2 for k in range(4)}])
def test_a_start_is_the_first_solution(start):
    result = pbo.solve(knapsack()[0], start=start, on_solution=lambda found: True)
    assert (result.status, result.objective, result.complete) == ("feasible", 9, False)


@pytest.mark.parametrize(
    ("start", "cause"),
    [({f"x[{k}]": 1 for k in range(4)}, "breaks weight"), ({"x[0]": 10**30}, r"bounds of x\[0\]")],
)
def test_a_bad_start_is_reported(start, cause):
    with pytest.warns(UserWarning, match=cause):
        assert pbo.solve(knapsack()[0], start=start).objective == 14


def test_limits_return_the_best_solution_and_the_bound():
    model = read(hard_knapsack())
    result = pbo.solve(model, gap=0.05, time_limit=30)
    assert result.status == "feasible"
    assert 0 < result.bound - result.objective <= result.objective * Fraction("0.05")
    assert result.seconds < 30
    result = pbo.solve(model, time_limit=0.3, solutions=2)
    assert (result.status, result.complete, len(result.solutions)) == ("feasible", False, 1)
    with pytest.warns(UserWarning, match="memory limit"):
        assert pbo.solve(model, memory_limit=1).status == "unknown"


def test_a_wrong_solution_is_never_returned(monkeypatch):
    monkeypatch.setattr(Encoding, "decode", lambda self, point: np.ones(4, np.int64))
    with pytest.raises(RuntimeError, match="breaks weight"):
        pbo.solve(knapsack()[0])


def test_the_gap_is_relative_to_the_best_solution():
    assert inquiry.relative_gap(-200, -210) == Fraction(1, 20)
    assert inquiry.relative_gap(0, -1) is None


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
        {f"1 x[0] + 1 x[1] + 1 x[{k}]"} for k in range(2, 6)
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


def test_a_row_added_during_the_solve_is_reported():
    model, x = knapsack()
    with pytest.warns(UserWarning, match="changed during the solve"):
        assert pbo.solve(model, on_solution=lambda _: model.add(x[3] <= 0)).objective == 14
    assert pbo.solve(model).objective == 12


def test_a_range_is_a_length():
    model = pbo.Model()
    assert list(map(repr, model.binaries("y", range(3)))) == ["y[0]", "y[1]", "y[2]"]
    assert model.integers("z", (range(2), 3), 0, [1, 2, 3]).shape == (2, 3)
    assert model.binaries("w", [2, 0]).shape == (2, 0)


def test_a_fraction_can_be_formatted_and_put_into_json():
    model = pbo.Model()
    x = model.binary("x")
    model.maximise(x * 2 / 3)
    result = pbo.solve(model)
    assert f"{result.objective:.2f} {result.bound:>6.1%} {result.value(x / 8):.3e}"[:19] == (
        "0.67  66.7% 1.250e-"
    )
    assert (f"{result.objective}", repr(result.objective)) == ("2/3", "Fraction(2, 3)")
    assert pickle.loads(pickle.dumps(result)) == result
    data = json.loads(result.to_json())
    assert (data["objective"], data["objective_fraction"]) == (2 / 3, "2/3")


def test_an_absolute_gap_stops_the_search():
    result = pbo.solve(read(hard_knapsack()), absolute_gap=3000, time_limit=30)
    assert (result.status, result.seconds < 30) == ("feasible", True)
    assert 0 < result.bound - result.objective <= 3000


def test_sums_share_their_terms_and_stay_unchanged():
    model = pbo.Model()
    a, b, c, d = model.binaries("x", 4)
    base = a + b
    longer, other = base + c, base - d
    assert longer._terms is base._terms  # what makes sum() linear
    assert [repr(e) for e in (base, other)] == ["1 x[0] + 1 x[1]", "1 x[0] + 1 x[1] - 1 x[3]"]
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
        (lambda m, x: x[0] * x[1], TypeError, "not linear"),
        (lambda m, x: x[0] * float("nan"), ValueError, "finite"),
        (lambda m, x: m.add(pbo.Model().binary("y") >= 1), ValueError, "another model"),
        (lambda m, x: m.binaries("y", range(1, 4)), TypeError, "indices start at 0"),
        (lambda m, x: m.binaries("y", np.arange(3)), TypeError, "a shape is a length"),
        (lambda m, x: m.binaries("y", ["a", "b"]), TypeError, "a shape is a length"),
        (lambda m, x: m.binary("x[0]"), ValueError, "already"),
        (lambda m, x: m.integer("n", 0, float("inf")), ValueError, "'n' needs finite bounds"),
        (lambda m, x: pbo.solve(m, start={"y": 1}), KeyError, "no variable named 'y'"),
        (lambda m, x: pbo.solve(m, timelimit=1), TypeError, "time_limit"),
        (lambda m, x: pbo.solve(m, solutions=0), ValueError, "1 or more"),
        (lambda m, x: pbo.solve("model.opb"), TypeError, "pbo.read"),
    ],
)
def test_misuse_is_named(misuse, error, cause):
    with pytest.raises(error, match=cause):
        misuse(*knapsack())


@pytest.mark.parametrize("sign", [1, -1])
def test_a_list_cut_short_in_presolve_is_not_complete(sign, monkeypatch):
    exclusions, calls = Ranking._exclusions, []

    def stopping(ranking, points):
        calls.append(1)
        if len(calls) == 2:
            ranking.inquiry.limits.stop()
        return exclusions(ranking, points)

    monkeypatch.setattr("pbo.queries.incremental.PATIENCE", 0)
    monkeypatch.setattr(Ranking, "_exclusions", stopping)
    text = f"min: {sign} x1 {sign:+} x2 {sign:+} x3 ;\n+1 x1 +1 x2 +1 x3 = 1 ;\n"
    result = pbo.solve(pbo.read(io.BytesIO(text.encode())), solutions="optimal")
    assert (len(result.solutions), result.complete) == (1, False)


@pytest.mark.parametrize("given", [{"presolve": "false"}, {"threads": True}, {"gap": True}])
def test_an_option_of_the_wrong_type_is_named(given):
    with pytest.raises(ValueError, match=f"{next(iter(given))} must be"):
        pbo.Options(**given)


def test_options_take_numpy_scalars():
    options = pbo.Options(threads=np.int64(2), time_limit=np.float32(1), presolve=np.False_)
    assert options == pbo.Options(threads=2, time_limit=1, presolve=False)

"""Lists of solutions, conflicts, starts and assumptions."""

import io
from fractions import Fraction

import numpy as np
import pytest
from sketches import Sketch, knapsack, read

import pbo
from pbo.model.encoding import Encoding
from pbo.queries import incremental
from pbo.queries.ranking import Ranking
from pbo.result import relative_gap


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


def test_a_conflict_names_lines_assumptions_and_the_top_cost():
    model = read("soft: 2 ;\n[2] +1 a >= 1 ;\n+1 c >= 1 ;\n+1 a +1 b <= 1 ;\n")
    result = pbo.solve(model, assume={"b": 1, "c": 1}, explain=True)
    assert result.conflict == ("row 3 (line 4)", "b = 1", "top cost")


def test_assumptions_last_one_call_and_added_rows_last():
    model, x = knapsack()
    first = pbo.solve(model)
    assert pbo.solve(model, assume={x[3]: 0}).objective == 12
    assert pbo.solve(model, assume={"x[0]": 2}).status == "infeasible"
    assert pbo.solve(model).objective == first.objective == 14
    spare = model.integer("spare", 0, 5)
    model.add(x[1] + spare <= 0)
    assert pbo.solve(model, start=first.solution).objective == 13


@pytest.mark.parametrize("start", [{"x[0]": 1, "x[1]": 1}, {f"x[{k}]": k < 2 for k in range(4)}])
def test_a_start_is_the_first_solution(start):
    result = pbo.solve(knapsack()[0], start=start, on_solution=lambda found: True)
    assert (result.status, result.objective, result.complete) == ("feasible", 9, False)


@pytest.mark.parametrize(
    ("start", "cause"),
    [({f"x[{k}]": 1 for k in range(4)}, "breaks weight"), ({"x[0]": 10**30}, r"bounds of x\[0\]")],
)
def test_a_start_beyond_repair_is_reported(start, cause):
    model, x = knapsack()
    model.add(x.sum() == 0)
    with pytest.warns(UserWarning, match=cause):
        assert pbo.solve(model, start=start).objective == 0


def test_a_wrong_solution_is_never_returned(monkeypatch):
    monkeypatch.setattr(Encoding, "decode", lambda self, point: np.ones(4, np.int64))
    with pytest.raises(RuntimeError, match="breaks weight"):
        pbo.solve(knapsack()[0])


def test_the_gap_is_relative_to_the_best_solution():
    assert relative_gap(-200, -210) == Fraction(1, 20)
    assert relative_gap(0, -1) is None


@pytest.mark.parametrize("sign", [1, -1])
def test_a_list_cut_short_in_presolve_is_not_complete(sign, monkeypatch):
    remainder, calls = Ranking._remainder, []

    def stopping(ranking):
        calls.append(1)
        if len(calls) == 2:
            ranking.context.limits.stop()
        return remainder(ranking)

    monkeypatch.setattr("pbo.queries.incremental.PATIENCE", 0)
    monkeypatch.setattr(Ranking, "_remainder", stopping)
    text = f"min: {sign} x1 {sign:+} x2 {sign:+} x3 ;\n+1 x1 +1 x2 +1 x3 = 1 ;\n"
    result = pbo.solve(pbo.read(io.BytesIO(text.encode())), solutions="optimal")
    assert (len(result.solutions), result.complete) == (1, False)

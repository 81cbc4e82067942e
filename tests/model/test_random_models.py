"""Missing bounds against brute force, and continuous columns against every vertex."""

import math
import os
import warnings
from collections import Counter

import pytest
from loose_sketches import MixedSketch, OpenSketch

import pbo
from pbo.model.bounds import box
from pbo.model.standard import StandardForm
from pbo.solving.context import SolveContext

FIRST, TIMES = (int(os.environ.get(name, 0)) for name in ("PBO_FUZZ_SEED", "PBO_FUZZ_TIMES"))


def seeds(count):
    return range(FIRST, FIRST + count * (TIMES or 1))


@pytest.fixture
def lowerings(monkeypatch):
    """Every standard model that is searched."""
    seen, use = [], SolveContext.use
    monkeypatch.setattr(
        SolveContext, "use", lambda self, each: seen.append(each) or use(self, each)
    )
    return seen


@pytest.fixture
def tiny_boxes(monkeypatch):
    """The first box misses most solutions, so that trusting it gives wrong answers."""
    monkeypatch.setattr(box, "_reach", lambda *_: 0)
    monkeypatch.setattr(box, "_MARGIN", 1)


def solve(sketch, **arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = pbo.solve(sketch.model(), time_limit=20, **arguments)
    assert result.complete or caught
    for each in (result, *result.solutions):
        assert each.solution is None or sketch.accepts(each.solution)
        assert each.objective is None or each.objective == sketch.value(each.solution)
    return result


def arguments_of(lowerings: list[StandardForm]):
    return {
        name
        for each in lowerings
        for name in each.arguments | (each.box.arguments if each.box else set())
    }


def test_missing_bounds(lowerings, tiny_boxes):
    statuses = Counter()
    for seed in seeds(250):
        sketch, bounds = OpenSketch(seed), []
        result = solve(sketch, on_solution=lambda found: bounds.append(found.bound))  # noqa: B023
        statuses[result.status] += 1
        costs = sketch.costs_within(20)
        if result.status == "unbounded":
            far = sketch.costs_within(60)
            assert not len(costs) or far[0] < costs[0], seed
            assert {result.bound, *bounds} == {None}, seed
        elif len(costs):
            assert result.solution is not None, seed
            assert sketch.sign * result.objective <= costs[0], seed
            proven = [bound for bound in (*bounds, result.bound) if bound is not None]
            assert all(sketch.sign * (result.objective - bound) >= 0 for bound in proven), seed
    assert min(statuses[status] for status in ("optimal", "infeasible", "unbounded")) > 20
    assert statuses["feasible"] + statuses["unknown"] <= statuses.total() // 50
    assert arguments_of(lowerings) >= {"rows", "dual", "shift", "cost limit", "lp", "determinants"}
    assert len(lowerings) > statuses.total() + 10  # boxes were widened


def test_rankings_and_conflicts_with_missing_bounds(tiny_boxes):
    complete = Counter()
    for seed in seeds(80):
        sketch = OpenSketch(seed)
        if {x for row in sketch.hard.values() for x in row[0]} != set("xyz"):
            continue
        count = [4, "optimal"][seed % 2]
        result = solve(sketch, solutions=count, explain=True)
        complete[result.status] += result.complete
        if result.status == "optimal":
            listed = [sketch.sign * each.objective for each in result.solutions]
            costs = sketch.costs_within(20).tolist()
            assert len({tuple(each.solution.values()) for each in result.solutions}) == len(listed)
            assert listed == sorted(listed), seed
            assert all(a <= b for a, b in zip(listed, costs, strict=False)), seed
            if result.complete:
                wanted = min(4, len(costs)) if count == 4 else costs.count(listed[0])
                assert len(listed) >= wanted, seed
        elif result.status == "infeasible":
            assert not len(sketch.costs_within(20, result.conflict)), seed
            for name in result.conflict * result.complete:
                assert len(sketch.costs_within(45, set(result.conflict) - {name})), seed
    assert min(complete["optimal"], complete["infeasible"]) > 5


def test_continuous_columns(lowerings):
    statuses = Counter()
    for seed in seeds(150):
        sketch = MixedSketch(seed)
        result = solve(sketch, solutions=[None, 3][seed % 2], explain=True)
        costs = sketch.costs_by_assignment()
        statuses[result.status] += 1
        if not costs:
            assert result.status == "infeasible", seed
            assert not sketch.costs_by_assignment(result.conflict), seed
            for name in result.conflict * result.complete:
                assert sketch.costs_by_assignment(set(result.conflict) - {name}), seed
        elif costs[0] == -math.inf:
            assert result.status == "unbounded", seed
        else:
            assert (result.status, sketch.sign * result.objective) == ("optimal", costs[0]), seed
            listed = [sketch.sign * each.objective for each in result.solutions]
            assert listed == (costs[:3] if seed % 2 else []), seed
            relaxed = (
                pbo.bounds(sketch.model(), cuts="none").lp
                if seed % 4 == 0
                else costs[0] * sketch.sign
            )
            assert sketch.sign * relaxed <= costs[0], seed
    assert min(statuses.values()) > 5 and len(statuses) == 3
    assert arguments_of(lowerings) >= {"rows", "dual", "vertex"}
    steps = [step for each in lowerings if each.scaling for step in each.scaling.steps.values()]
    assert min(steps) < 1 < max(steps)

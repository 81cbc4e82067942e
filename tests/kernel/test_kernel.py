"""The kernel against brute force."""

from collections import Counter
from random import Random

import numpy as np
import pytest
from kernel_models import (
    MAGNITUDES,
    MIXES,
    canonical,
    enumerate_solutions,
    finish,
    literal,
    pigeonhole,
    random_literals,
    random_row,
    row,
    slack,
    solutions,
    solver_of,
    subset_sums,
    tight_rows,
)
from models import activities, all_points, satisfied

from pbo.core.row import PBRow, at_least, over_literals
from pbo.kernel.learning import SCHEMES
from pbo.kernel.solver import Solver
from pbo.kernel.status import SearchStatus, UnsoundError

KINDS = {"clause", "cardinality", "counter", "watched", "big"}


def kinds(solver, role):
    return {kind for each, kind in solver.census() if each == role}


@pytest.mark.parametrize("learning", SCHEMES)
def test_every_mix_finds_exactly_the_solutions(learning):
    conflicts, stored = 0, set()
    for seed, mix in enumerate(2 * [mix for mix in MIXES if mix["learning"] == learning]):
        random = Random(f"{learning} {seed}")
        rows, points = tight_rows(random, 13, random.choice(MAGNITUDES), 20)
        solver = solver_of(13, rows, **mix)
        stored |= kinds(solver, "permanent")
        if finish(solver) is SearchStatus.SOLUTION:
            for learned in solver.take_exported():
                assert satisfied(points, learned).all(), (mix, seed, learned)
        assert enumerate_solutions(solver) == points.tolist(), (mix, seed)
        conflicts += solver.conflicts
    assert stored == KINDS
    assert conflicts > 1000


def assert_fixed_point(solver, rows):
    """No row is violated, and none implies an open literal."""
    values = solver.values().tolist()
    for each in rows:
        terms = zip(each.variables, each.coefficients, strict=True)
        heaviest = max((abs(a) for j, a in terms if values[j] < 0), default=0)
        assert slack(each, values) >= heaviest, (each, values)


def assert_implied(solver, points):
    """Every solution that agrees with the decisions agrees with the whole trail."""
    for lit in solver.path():
        points = points[points[:, lit >> 1] != lit & 1]
    for lit in solver.literals():
        assert (points[:, lit >> 1] != lit & 1).all()


@pytest.mark.parametrize("propagation", ["auto", "counter", "watched"])
def test_propagation_is_exact_with_rows_added_and_dropped_at_any_level(propagation):
    late = conflicts = 0
    for seed, mix in enumerate(mix for mix in MIXES if mix["propagation"] == propagation):
        random = Random(seed)
        magnitude = random.choice(MAGNITUDES)
        solver, rows, points = Solver(12, **mix), [], all_points(12)
        checked = None
        while solver.propagate():
            if (state := (solver.literals(), len(rows))) != checked:
                checked = state
                assert_fixed_point(solver, rows)
                assert_implied(solver, points)
            choice = random.random()
            open_lits = [lit for lit in range(24) if solver.is_open(lit)]
            if choice < 0.6 and open_lits:
                solver.decide(random.choice(open_lits))
            elif choice < 0.75:
                solver.backtrack(random.randint(0, solver.level))
            elif choice < 0.78:
                solver.shed()
            elif choice < 0.85 and rows:
                for _ in range(random.choice([1, 60])):
                    random.choice([solver.add_lemma, solver.add_certificate])(random.choice(rows))
            # Also right after a decision or a jump, before propagation has seen it.
            if random.random() < 0.25:
                rows.append(random_row(random, 12, magnitude))
                points = points[satisfied(points, rows[-1])]
                solver.add_rows(rows[-1:])
                late += solver.level > 1
        assert not len(points)
        conflicts += solver.conflicts
    assert late > 200
    assert conflicts > 200


@pytest.mark.parametrize(
    ("propagation", "expected"),
    [("auto", {"counter", "watched"}), ("counter", {"counter"}), ("watched", {"watched"})],
)
def test_the_propagation_option_decides_how_general_rows_are_stored(propagation, expected):
    terms = [(2 + var % 2, 2 * var) for var in range(30)]
    rows = [over_literals(terms, 5), over_literals(terms, 60)]
    assert kinds(solver_of(30, rows, propagation=propagation), "permanent") == expected


@pytest.mark.parametrize("learning", SCHEMES)
def test_cores_hold_in_every_solution_and_contradict_the_assumptions(learning):
    answers, degrees = Counter(), set()
    for seed, mix in enumerate(mix for mix in MIXES if mix["learning"] == learning):
        random = Random(seed)
        rows, points = tight_rows(random, 12, random.choice(MAGNITUDES), 150)
        solver = solver_of(12, rows, **mix)
        for _ in range(12):
            assumed = random_literals(random, 12, random.randint(1, 12))
            agreeing = points[satisfied(points, at_least(len(assumed), assumed))]
            solver.assume(assumed)
            answer = finish(solver)
            answers[answer] += 1
            if answer is SearchStatus.SOLUTION:
                assert solver.values().tolist() in agreeing.tolist()
                continue
            assert not len(agreeing)
            if solver.refuted:
                assert not len(points)
                break
            core = solver.core
            terms = zip(core.variables, core.coefficients, strict=True)
            lits = [2 * var + (coef < 0) for var, coef in terms]
            assert {lit ^ 1 for lit in lits} <= set(assumed)
            assert set(core.coefficients) <= {1, -1}
            assert satisfied(points, core).all()
            degrees.add(core.rhs + sum(lit & 1 for lit in lits))
    assert min(degrees) == 1 < max(degrees)
    assert min(answers[SearchStatus.CORE], answers[SearchStatus.SOLUTION]) > 20


def test_contradictory_assumptions_have_no_core():
    solver = Solver(2)
    solver.assume([0, 2, 1])
    assert (finish(solver), solver.core, solver.refuted) == (SearchStatus.CORE, None, False)


@pytest.mark.parametrize("magnitude", MAGNITUDES)
def test_objective_bounds_replace_each_other_down_to_the_optimum(magnitude):
    improvements = 0
    for seed in range(10):
        random = Random(seed)
        rows, points = tight_rows(random, 12, magnitude, 600)
        gains = PBRow(range(12), [random.randint(1, magnitude) for _ in range(12)], 0)
        solver, best = solver_of(12, rows, **random.choice(MIXES)), None
        permanent = solver.census().total()
        while finish(solver) is SearchStatus.SOLUTION:
            best = gains.activity(solver.values())
            solver.bound_objective(gains.with_rhs(best + 1))
            improvements += 1
        assert best == max(activities(points, range(12), gains.coefficients), default=None)
        census = solver.census()
        assert sum(n for (role, _), n in census.items() if role == "permanent") <= permanent + 1
    assert improvements > 30


@pytest.mark.parametrize("learning", SCHEMES)
def test_a_long_search_keeps_the_only_solution_through_restarts_and_cleanups(learning):
    # No second point meets both equations, as sums of 40 random bits do not collide here.
    rows, point = subset_sums(Random(4), 18, 2**40)
    solver = solver_of(18, rows, learning=learning)
    assert enumerate_solutions(solver) == [point.tolist()]
    assert solver.restarts > 2
    assert learning != "clause" or (solver.vivified and solver.subsumed)
    assert solver.census().total() < solver.conflicts


@pytest.mark.parametrize("learning", SCHEMES)
def test_learned_coefficients_are_held_down(learning):
    rows, point = subset_sums(Random(2), 15, 2**56)
    solver = solver_of(15, rows, learning=learning)
    solver.debug_solution = point
    assert finish(solver) is SearchStatus.SOLUTION
    learned = solver.take_exported()
    assert len(learned) > 20
    assert max(each.bits for each in learned) <= 45


def test_a_search_repeats_exactly():
    def counts():
        solver = solver_of(16, subset_sums(Random(0), 16, 1000)[0])
        return enumerate_solutions(solver), solver.conflicts, solver.decisions, solver.work

    assert counts() == counts()


def test_a_search_pauses_near_its_work():
    solver = solver_of(*pigeonhole(12), learning="clause")
    assert solver.search(100_000) is SearchStatus.PAUSED
    assert 100_000 <= solver.work < 150_000


def test_equations_and_trivial_rows():
    rows = [PBRow([0, 1, 2, 3], [2, -3, 2**80, 1], 2**80, True), PBRow([], [], 0), row("x1 >= -4")]
    assert enumerate_solutions(solver_of(5, rows)) == solutions(5, rows).tolist() != []
    for impossible in (PBRow([], [], 1), row("x0 + x1 >= 3"), PBRow([0, 1], [2**80, 3], 2**81)):
        assert finish(solver_of(2, [impossible])) is SearchStatus.REFUTED


def test_variables_can_be_added_below_the_root():
    solver = solver_of(2, [row("x0 + x1 >= 1")])
    solver.decide(literal("~x0"))
    assert solver.propagate()
    assert solver.add_variable() == 2
    solver.add_rows([row("~x1 + x2 >= 1")])
    assert solver.propagate()
    assert solver.values().tolist() == [0, 1, 1]
    assert solver.values(0).tolist() == [-1, -1, -1]


def test_learned_constraints_are_minimised():
    texts = ["x0 + ~x1 >= 1", "x0 + x1 + x2 + x3 >= 1", "x0 + x1 + x2 + ~x3 >= 1"]
    for learning in SCHEMES:
        solver = solver_of(4, map(row, texts), learning=learning)
        assert solver.propagate() and solver.probe(literal("~x0"))
        assert not solver.probe(literal("~x2"))
        solver.learn()
        assert canonical(solver.take_exported()[0]) == canonical(row("x0 + x2 >= 1"))


@pytest.mark.parametrize("method", ["add_lemma", "add_certificate", "bound_objective", "check"])
def test_debug_mode_stops_at_a_row_that_excludes_the_solution(method):
    solver = Solver(3)
    solver.debug_solution = np.array([1, 0, 1], np.int64)
    getattr(solver, method)(row("2 x0 + x1 + x2 >= 3"))
    with pytest.raises(UnsoundError, match="excludes the debug solution"):
        getattr(solver, method)(row("2 x0 + 2 x1 + x2 >= 4"))


@pytest.mark.parametrize("learning", SCHEMES)
def test_debug_mode_stops_at_a_learned_constraint_that_excludes_the_solution(learning):
    # The rows go in unchecked, and have no solution: something learned must exclude any point.
    solver = solver_of(*pigeonhole(4), learning=learning)
    solver.debug_solution = np.ones(20, np.int64)
    with pytest.raises(UnsoundError, match="a learned constraint"):
        finish(solver)


def test_debug_mode_stops_at_a_core_that_excludes_the_solution():
    solver = solver_of(2, [row("x0 + x1 >= 1")])
    solver.debug_solution = np.zeros(2, np.int64)
    solver.assume([literal("~x0"), literal("~x1")])
    with pytest.raises(UnsoundError, match="a core"):
        finish(solver)


def test_steps_out_of_turn_are_refused():
    solver = Solver(1)
    with pytest.raises(ValueError, match="no conflict"):
        solver.learn()
    with pytest.raises(ValueError, match="no variable 1"):
        solver.add_rows([row("x0 + x1 >= 1")])
    solver.decide(0)
    with pytest.raises(ValueError, match="already has a value"):
        solver.decide(1)

"""The learning schemes: the worked examples of their papers, and what sets each apart.

Santos: Learning techniques for pseudo-Boolean solving (2008). Görner: PB learning in clasp (2012).
Nordström: the slides on division (2018).
"""

from random import Random

import numpy as np
import pytest
from kernel_models import (
    MAGNITUDES,
    MIXES,
    canonical,
    finish,
    literal,
    pigeonhole,
    row,
    slack,
    solver_of,
    subset_sums,
    tight_rows,
)
from models import brute_force, coefficient

from pbo.core.problem import Problem, integers
from pbo.core.row import pack
from pbo.kernel.learning import SCHEMES
from pbo.kernel.solver import Terms
from pbo.kernel.status import SearchStatus
from pbo.options import Options
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise

LP_AND_CUTS = [("off", "none"), ("always", "none"), ("always", "all"), ("auto", "all")]


def after(decisions, texts=(), **options):
    """A solver that has made the decisions, and whether the last one led to a conflict."""
    solver, consistent = solver_of(12, map(row, texts), **options), True
    assert solver.propagate()
    for name in decisions.split():
        assert consistent
        consistent = solver.probe(literal(name))
    return solver, not consistent


def assert_learns(learning, texts, decisions, expected, level):
    solver, conflict = after(decisions, texts, learning=learning)
    assert conflict
    solver.learn()
    assert list(map(canonical, solver.take_exported())) == [canonical(row(e)) for e in expected]
    assert solver.level == level
    return solver


def terms_of(text, decisions=""):
    terms = Terms(after(decisions)[0].trail)
    terms.load_row(row(text))
    return terms


def test_santos_example_6_first_uip_clause():
    texts = [
        "3 x1 + 2 ~x2 + x3 + ~x4 >= 3",
        "2 x2 + x8 + x9 + 2 x10 >= 2",
        "~x3 + x4 + x7 >= 2",
        "x2 + ~x5 + x6 >= 1",
        "~x6 + ~x4 + ~x9 >= 1",
        "x1 + x3 + x4 >= 1",
    ]
    assert_learns("clause", texts, "x5 ~x10 ~x1", ["x1 + ~x5 + x10 >= 1"], 2)


def test_santos_example_7_a_reason_is_weakened_until_the_conflict_survives():
    # Plain addition would have slack 0. The thesis stops at the first step, 2 (first row) +
    # 3 (2 ~x1 + x3 + x5 >= 2); the second adds the last row 4 times.
    texts = [
        "3 x1 + 2 x2 + x7 + 2 ~x8 >= 3",
        "3 ~x1 + x3 + x5 + x9 >= 3",
        "~x3 + ~x2 + x6 >= 2",
    ]
    assert_learns("saturation", texts, "x8 ~x6", ["~x3 + 3 x5 + 4 x6 + 2 x7 + 4 ~x8 >= 7"], 1)


def test_santos_example_8_strengthened_cardinality_reduction():
    terms = terms_of("6 x1 + 5 x2 + 4 x3 + 3 x4 + 2 x5 + x6 >= 17")
    terms.reduce_to_cardinality()
    assert canonical(terms.to_row()) == canonical(row("x1 + x2 + x3 + x4 + x5 >= 4"))


def test_santos_example_9_hybrid_learns_both_and_jumps_to_the_lower_level():
    texts = [
        "x9 + x10 + x11 >= 1",
        "x6 + x7 + x8 >= 1",
        "x3 + x4 + x5 >= 1",
        "~x2 + ~x5 + ~x8 + ~x11 >= 3",
        "~x1 + ~x4 + ~x7 + ~x10 >= 3",
    ]
    expected = ["~x1 + x3 + x6 + x9 >= 1", "~x1 + ~x2 + x3 + x6 + x9 >= 3"]
    assert_learns("hybrid", texts, "~x3 ~x6 ~x9 x1", expected, 2)


@pytest.mark.parametrize(
    ("decisions", "expected"),
    [
        # Example 10, plain division, is what false literals get. It would lose the conflict below.
        ("~x1 ~x2 ~x3 ~x4", "2 x1 + 2 x2 + 2 x3 + x4 >= 3"),
        ("~x1 ~x2 x3 x4", "2 x1 + 2 x2 + x3 >= 2"),
    ],
)
def test_santos_examples_10_and_11_division_that_keeps_the_conflict(decisions, expected):
    terms = terms_of("3 x1 + 3 x2 + 3 x3 + x4 >= 5", decisions)
    terms.divide(2, -1)
    assert canonical(terms.to_row()) == canonical(row(expected))


@pytest.mark.parametrize(("order", "reaches_x10"), [("bfs", False), ("dfs", True)])
def test_santos_figure_4_1_implication_order(order, reaches_x10):
    texts = [
        "x1 + x2 + x3 + x4 >= 3",
        "~x2 + x6 >= 1",
        "~x3 + ~x6 + x7 >= 1",
        "~x4 + x5 >= 1",
        "~x5 + ~x6 + ~x7 >= 1",
        "~x5 + x8 >= 1",
        "~x8 + x9 >= 1",
        "~x9 + x10 >= 1",
        "x6 + ~x8 + ~x9 + ~x10 >= 1",
    ]
    solver, conflict = after("~x1", texts, implication_order=order)
    assert conflict
    assert solver.is_true(literal("x10")) == reaches_x10


@pytest.mark.parametrize(
    ("learning", "expected", "level"),
    [("saturation", "x3 + 2 x4 + ~x5 >= 2", 2), ("false-only", "x4 + ~x5 >= 1", 2)],
)
def test_santos_figure_4_4_false_literals_only(learning, expected, level):
    texts = ["x1 + x4 + ~x5 >= 1", "~x1 + x2 + x3 >= 2", "x4 + ~x2 >= 1"]
    assert_learns(learning, texts, "x3 x5 ~x4", [expected], level)


@pytest.mark.parametrize(
    ("learning", "expected"),
    [("clause", "x2 + x3 + x6 >= 1"), ("saturation", "9 x2 + 6 x5 + 5 x3 + 3 x6 + x4 >= 9")],
)
def test_goerner_figure_3_1(learning, expected):
    texts = ["3 x1 + 2 x2 + 2 x3 + x4 >= 3", "3 x2 + 2 x5 + ~x1 + x3 + x6 >= 3"]
    solver = assert_learns(learning, texts, "~x6 ~x2 ~x3", [expected], 2)
    assert solver.propagate() and solver.is_true(literal("x3"))


@pytest.mark.parametrize(
    ("learning", "expected"),
    [("saturation", ["2 x2 + x1 >= 2"]), ("hybrid", ["x2 >= 1", "2 x2 + x1 >= 2"])],
)
def test_goerner_figure_3_2_an_over_satisfied_reason(learning, expected):
    # The printed 3 x2 + x1 >= 2 is not yet saturated, and implies x2 at the root already.
    texts = ["2 x3 + x1 + x2 >= 2", "2 ~x3 + x1 + x2 >= 2"]
    assert_learns(learning, texts, "x1 ~x2", expected, 0)


@pytest.mark.parametrize(
    ("learning", "expected", "level"),
    [("saturation", "~x2 + x0 >= 1", 1), ("division", "x0 >= 1", 0)],
)
def test_nordstroem_conflict_under_both_reductions(learning, expected, level):
    # The false x0 keeps the second row from being stored divided by 2. Read it as 0: saturation
    # then gives the slides' ~x2 >= 1, and division their 0 >= 1.
    texts = ["2 x1 + 2 x2 + 2 x3 + x4 >= 4", "2 ~x1 + 2 ~x2 + 2 ~x3 + x0 >= 3"]
    assert_learns(learning, texts, "~x0 ~x1", [expected], level)


@pytest.mark.parametrize(
    ("learning", "expected", "level"), [("division", "x2 + x3 >= 1", 1), ("mir", "x3 >= 1", 0)]
)
def test_mixed_integer_rounding_is_stronger_than_division(learning, expected, level):
    # The first row is divided to x1 + x2 + x3 >= 1, but rounded to 3 x1 + x2 + 3 x3 >= 3.
    texts = ["6 x1 + x2 + 3 x3 + 3 x4 >= 6", "~x1 + x3 + x5 >= 1", "~x1 + x3 + ~x5 >= 1"]
    assert_learns(learning, texts, "~x2 ~x3", [expected], level)


def learned_by(learning):
    for seed in range(10):
        solver = solver_of(13, tight_rows(Random(seed), 13, 20, 0)[0], learning=learning)
        assert finish(solver) is SearchStatus.REFUTED
        yield from solver.take_exported()


@pytest.mark.parametrize("learning", SCHEMES)
def test_each_scheme_learns_its_own_kinds_of_constraint(learning):
    def kind(learned):
        if learned.bits > 1:
            return "general"
        return "clause" if learned.rhs + learned.coefficients.count(-1) == 1 else "cardinality"

    kinds = set(map(kind, learned_by(learning)))
    narrow = {"clause": {"clause"}, "cardinality": {"clause", "cardinality"}}
    assert kinds == narrow[learning] if learning in narrow else "general" in kinds


def first_open(solver):
    return 2 * solver.values().tolist().index(-1) + 1


def test_hybrid_keeps_its_pb_constraints_to_a_growing_budget():
    solver, most = solver_of(18, subset_sums(Random(4), 18, 1000)[0], learning="hybrid"), 0
    while solver.search(1) is SearchStatus.PAUSED:
        kept = sum(count for (role, _), count in solver.census().items() if role == "companion")
        assert kept <= 2 * (50 + solver.conflicts // 60)
        most = max(most, kept)
    assert 100 < most < solver.conflicts / 2


def test_hybrid_analyses_a_pb_constraint_that_is_still_violated_after_the_jump():
    again = 0
    for seed in range(300):
        rows = tight_rows(Random(seed), 10, 3, 0)[0]
        solver = solver_of(10, rows, learning="hybrid")
        while solver.propagate():
            if solver.probe(first_open(solver)):
                continue
            solver.take_exported()
            solver.learn()
            highest = [slack(each, solver.values()) for each in solver.take_exported()]
            if len(highest) == 2 and highest[1] < 0:
                again += 1
                conflicts = solver.conflicts
                solver.propagate()
                assert solver.conflicts > conflicts
    assert again


@pytest.mark.parametrize("learning", [name for name in SCHEMES if name != "false-only"])
def test_the_pigeonhole_principle_needs_more_than_clauses(learning):
    solver = solver_of(*pigeonhole(14), learning=learning)
    answer = solver.search(20_000_000)
    if learning == "clause":
        assert answer is SearchStatus.PAUSED
    else:
        assert answer is SearchStatus.REFUTED
        assert solver.conflicts < 1000


@pytest.mark.parametrize(
    ("backtrack", "level"), [("asserting", 4), ("most-frequent", 1), ("most-active", 2)]
)
def test_heuristic_backtracking_undoes_its_level(backtrack, level):
    # Level 2 has two literals of the learned clause, and level 3 the most active one.
    common = "x2 + x3 + x4 + x5 + x6"
    texts = [f"{common} + x7 >= 1", f"{common} + ~x7 >= 1", "x0 + x2 + ~x3 >= 1"]
    solver, conflict = after("~x0 ~x2 ~x4 ~x5 ~x6", texts, backtrack=backtrack)
    assert conflict
    solver.bump(np.array([0.0, 0, 0, 0, 5]))
    solver.learn()
    assert solver.level == level


def test_heuristic_jumps_come_at_growing_intervals():
    solver = solver_of(*pigeonhole(7), learning="clause", backtrack="most-frequent")
    unasserted = 0
    while solver.propagate():
        if not solver.probe(first_open(solver)):
            solver.learn()
            unasserted += slack(solver.take_exported()[-1], solver.values()) > 0
    assert 10 < unasserted <= (2 * solver.conflicts) ** 0.5 + 1


@pytest.mark.parametrize("learning", SCHEMES)
def test_every_mix_proves_the_optimum_with_and_without_lp_and_cuts(learning):
    conflicts = lp_solves = cuts = 0
    for seed, mix in enumerate(mix for mix in MIXES if mix["learning"] == learning):
        random = Random(f"{learning} {seed}")
        magnitude = random.choice(MAGNITUDES)
        costs = integers([coefficient(random, magnitude) for _ in range(13)])
        problem = Problem(13, pack(tight_rows(random, 13, magnitude, 100)[0]), costs)
        best, point = brute_force(problem)
        for lp, families in LP_AND_CUTS:
            options = Options(lp=lp, cuts=families, presolve=False, **mix)
            outcome = optimise(Incumbent(problem, point), options, Monitor())
            assert outcome.cost == best, (options, seed)
            assert outcome.status == ("infeasible" if best is None else "optimal")
            conflicts += outcome.statistics.conflicts
            lp_solves += outcome.statistics.lp_solves
            cuts += sum(outcome.statistics.cuts.values())
    assert min(conflicts, lp_solves, cuts) > 10

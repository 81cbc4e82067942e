"""Branch and cut against brute force, and each of its techniques seen to fire."""

from collections import Counter
from random import Random

import numpy as np
import pytest
from models import (
    brute_force,
    flow_problem,
    integer_problem,
    knapsacks,
    random_options,
    random_problem,
)
from solving import NO_HEURISTICS, check, spy, subproblem_of, tuned

from pbo.core.problem import Problem, Rows, integers
from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.cuts import pool
from pbo.kernel.status import UnsoundError
from pbo.lp.relaxation import Relaxation
from pbo.options import CUT_FAMILIES, Options
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise
from pbo.search.parameters import DEFAULTS
from pbo.search.portfolio import Portfolio
from pbo.search.tree.cutting import Rounds


@pytest.mark.parametrize("rule", ["lifted", "tight", "decisions"])
def test_each_dependency_rule(rule):
    random, counts = Random(rule), Counter()
    for index in range(560):
        problem = random_problem(random, num_vars=13) if index < 400 else None
        problem = problem or (flow_problem(random) if index % 2 else integer_problem(random, 30))
        options = tuned(
            random_options(random, lp="always", presolve=False, cut_deps=rule), NO_HEURISTICS
        )
        counts += check(problem, options, *brute_force(problem))
    fired = ["bound_conflicts", "infeasibility_conflicts", "reduced_cost_fixings", "lp_solutions"]
    assert all(counts[name] for name in [*fired, "search_cuts", *CUT_FAMILIES]), counts


def test_options_say_where_cuts_and_lps_are_made():
    random, counts = Random(0), {}
    problems = [knapsacks(random, 14)[0] for _ in range(15)]
    for name, changes in {
        "off": {"lp": "off"},
        "root lp": {"lp": "root"},
        "no cuts": {"lp": "always", "cuts": "none"},
        "root": {"lp": "always", "cuts": "gomory", "cuts_at": "root"},
        "search": {"lp": "always", "cuts": "gomory", "cuts_at": "search"},
    }.items():
        options = tuned(Options(presolve=False, **changes), NO_HEURISTICS)
        counts[name] = sum((check(p, options, *brute_force(p)) for p in problems), Counter())
    assert not counts["off"]["lp_solves"]
    assert not counts["root lp"]["search_cuts"]
    assert counts["no cuts"]["lp_solves"] and not any(counts["no cuts"][f] for f in CUT_FAMILIES)
    assert counts["root"]["gomory"] and not counts["root"]["search_cuts"] + counts["root"]["cover"]
    assert counts["search"]["gomory"] == counts["search"]["search_cuts"] > 0


def test_debug_mode_stops_at_a_wrong_cut(monkeypatch):
    problem = knapsacks(Random(7), 12)[0]
    point = brute_force(problem)[1]
    chosen = np.flatnonzero(point).tolist()
    wrong = PBRow(chosen, [-1] * len(chosen), -1)
    monkeypatch.setitem(pool.SEPARATORS, "cover", lambda _: [wrong])
    options = tuned(Options(lp="always", cuts="cover", presolve=False), NO_HEURISTICS)
    with pytest.raises(UnsoundError, match="a cover cut excludes"):
        optimise(Incumbent(problem, point), options, Monitor())


def test_violated_learned_constraints_enter_the_lp(monkeypatch):
    entered, add = Counter(), Relaxation.add

    def counting(relaxation, rows):
        entered.update(row.family for row in rows)
        add(relaxation, rows)

    monkeypatch.setattr(Relaxation, "add", counting)
    random = Random(10)
    for _ in range(25):
        signs = [
            {j: random.choice([1, -1]) for j in random.sample(range(40), 3)} for _ in range(140)
        ]
        clauses = [(terms, 1 - list(terms.values()).count(-1), False) for terms in signs]
        problem = Problem(40, Rows.of(clauses), integers([random.randint(1, 9) for _ in range(40)]))
        plain = optimise(
            Incumbent(problem),
            tuned(Options(lp="off"), NO_HEURISTICS, revisit_work=20_000, slice_work=0),
            Monitor(),
        )
        check(
            problem,
            tuned(
                Options(lp="always", cuts="cover", presolve=False),
                NO_HEURISTICS,
                revisit_work=20_000,
                slice_work=0,
            ),
            plain.cost,
            plain.point,
        )
    assert entered["learned"]


def test_rounds_are_judged_by_their_late_gain_for_the_work_so_far():
    rounds = Rounds(Program.of(Problem(1, Rows.of([]))), DEFAULTS)
    for value, work in [(0, 100), (50, 200), (52, 300), (54, 400), (56, 500)]:
        rounds.add(value, work, 1000)
    assert rounds.gain_of_doubling() == 10
    assert rounds.have_stalled(2, 5) and not rounds.have_stalled(2, 3)
    assert not rounds.have_stalled(4, 100)


def test_rounds_that_double_a_pivots_work_must_gain_what_a_branch_does():
    rounds = Rounds(Program.of(Problem(1, Rows.of([]))), DEFAULTS)
    rounds.add(0, 100, 1000)
    rounds.add(1, 200, 1050)
    assert not rounds.cost_more_than_they_gain(1000)
    rounds.add(5, 300, 2000)
    assert rounds.cost_more_than_they_gain(6) and not rounds.cost_more_than_they_gain(4)


def test_a_tree_whose_last_node_closes_as_its_turn_ends_still_ends_the_search():
    problem, _ = knapsacks(Random(0), 50)
    options = tuned(Options(lp="always", cuts="none"), NO_HEURISTICS, slice_work=1000)
    subproblem = subproblem_of(Incumbent(problem), options=options)
    portfolio, queue = Portfolio(subproblem), subproblem.queue
    while queue.size < 2:
        portfolio.step()
    for leaf in queue.leaves(queue.size):
        queue.close(leaf)
    for _ in range(3):
        if not subproblem.closed:
            portfolio.step()
    assert subproblem.closed


def test_strong_branching_reads_the_clock_before_each_try(monkeypatch):
    counts, monitor = Counter(), Monitor()
    spy(monkeypatch, counts, Relaxation, "estimate")
    monkeypatch.setattr(monitor, "expired", lambda: counts[Relaxation, "estimate"] > 0)
    options = tuned(Options(lp="always", cuts="none"), NO_HEURISTICS, strong_boost=100)
    optimise(Incumbent(knapsacks(Random(0), 40)[0]), options, monitor)
    assert counts[Relaxation, "estimate"] == 1

"""The whole search against brute force, and each of its techniques seen to fire."""

import gc
import weakref
from collections import Counter
from random import Random
from unittest import mock

import numpy as np
import pytest
from models import MAGNITUDES, brute_force, knapsacks, random_options, random_problem
from solving import Witness, check, spy

from pbo import pace
from pbo.cuts import pool
from pbo.kernel.local_search import LocalSearch
from pbo.kernel.solver import Solver
from pbo.kernel.status import Answer, UnsoundError
from pbo.lp.relaxation import Relaxation
from pbo.options import CUT_FAMILIES, Options
from pbo.problem import Problem, Rows, integers
from pbo.program import Program
from pbo.row import Row
from pbo.search import branching, conflict_led, lp_led, neighbourhoods, search, team
from pbo.search.cores import Reformulation
from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise


@pytest.mark.parametrize("magnitude", [None, *MAGNITUDES])
def test_random_models_with_random_options(magnitude):
    random, counts = Random(str(magnitude)), Counter()
    for seed in range(80 if magnitude else 800):
        problem = random_problem(random, magnitude)
        optimum, point = brute_force(problem)
        counts += check(problem, random_options(random), optimum, point if seed % 2 else None)
    assert counts["conflicts"] and counts["lp_solves"]


@pytest.mark.parametrize("rule", ["lifted", "tight", "decisions"])
@pytest.mark.usefixtures("no_heuristics")
def test_lp_led_search(rule):
    random, counts = Random(rule), Counter()
    for _ in range(400):
        problem = random_problem(random, num_vars=13)
        options = random_options(random, lp="always", presolve=False, cut_deps=rule)
        counts += check(problem, options, *brute_force(problem))
    fired = ["bound_conflicts", "infeasibility_conflicts", "reduced_cost_fixings", "lp_solutions"]
    assert all(counts[name] for name in [*fired, "search_cuts", *CUT_FAMILIES]), counts


@pytest.mark.usefixtures("no_heuristics")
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
        options = Options(presolve=False, **changes)
        counts[name] = sum((check(p, options, *brute_force(p)) for p in problems), Counter())
    assert not counts["off"]["lp_solves"]
    assert not counts["root lp"]["search_cuts"]
    assert counts["no cuts"]["lp_solves"] and not any(counts["no cuts"][f] for f in CUT_FAMILIES)
    assert counts["root"]["gomory"] and not counts["root"]["search_cuts"] + counts["root"]["cover"]
    assert counts["search"]["gomory"] == counts["search"]["search_cuts"] > 0


@pytest.mark.parametrize("scale", [1, 2**40, 2**90])
def test_restarts_neighbourhoods_and_strong_branching(scale, monkeypatch):
    for module, name, value in [
        (lp_led, "_FIRST_RESTART", 3),
        (lp_led, "_SLICE", 50_000),
        (conflict_led, "_SLICE", 20_000),
        (team, "_CONFLICT_HEAD_START", 0),
        (team, "_LATE", 0),
        (branching, "_STRONG_DELAY", 0),
    ]:
        monkeypatch.setattr(module, name, value)
    random, counts = Random(scale), Counter()
    kinds = ["relaxation_induced", "mutation", "region"]
    spied = [(neighbourhoods.Neighbourhoods, kind) for kind in kinds] + [
        (branching.Brancher, "_strong_branch"),
        (lp_led.LpLed, "_restart"),
        (search.Search, "_narrow"),
    ]
    for owner, name in spied:
        spy(monkeypatch, counts, owner, name)
    for seed in range(6):
        problem, optimum = knapsacks(random, 34, scale)
        check(problem, Options(seed=seed, lp=random.choice(["auto", "always"])), optimum)
    assert len(counts) == len(spied), counts


def test_cores_alone_reach_the_optimum():
    random, counted = Random(5), 0
    for _ in range(400):
        problem = random_problem(random, num_vars=10)
        optimum, point = brute_force(problem)
        if optimum is None:
            continue
        program, solver = Program.of(problem), Solver(10)
        solver.debug_solution = point
        solver.add_rows(program.rows)
        reformulation = Reformulation(solver, program.objective)
        # Weights that differ in their low bits can take as many cores as they have bits.
        for _ in range(300):
            reformulation.assume()
            assert reformulation.lower + problem.offset <= optimum
            assert reformulation.cost_at_most(optimum - problem.offset).holds(solver.debug_solution)
            if solver.search(10**9) is Answer.CORE:
                reformulation.relax(solver.core)
            elif not reformulation.widen():
                assert problem.cost(solver.values()[:10]) == optimum
                counted += len(solver.values()) > 10
                break
    assert counted > 100


def test_local_search_reaches_the_optimum_of_most_small_models():
    random, reached, tried = Random(6), 0, 0
    for seed in range(100):
        problem = random_problem(random, 30, 10)
        program, optimum = Program.of(problem), brute_force(problem)[0]
        walk = LocalSearch(10, program.objective, seed)
        walk.add_rows(program.rows)
        walk.move_to(program.cheapest_values())
        point = walk.run((optimum or 0) - problem.offset, 100_000)
        tried += optimum is not None
        if point is not None:
            assert not len(problem.rows.violated(point)) and problem.cost(point) == optimum
            reached += 1
    assert reached > 0.8 * tried


@pytest.mark.usefixtures("no_heuristics")
def test_debug_mode_stops_at_a_wrong_cut(monkeypatch):
    problem = knapsacks(Random(7), 12)[0]
    point = brute_force(problem)[1]
    chosen = np.flatnonzero(point).tolist()
    wrong = Row(chosen, [-1] * len(chosen), -1)
    monkeypatch.setitem(pool.SEPARATORS, "cover", lambda _: [wrong])
    options = Options(lp="always", cuts="cover", presolve=False)
    with pytest.raises(UnsoundError, match="a cover cut excludes"):
        optimise(problem, options, Monitor(), debug_solution=point)


def test_ended_searches_are_freed_without_the_cycle_collector():
    class Census(Monitor):
        most = 0

        def on_progress(self, statistics):
            self.most = max(self.most, len(alive))

    alive, made, original = weakref.WeakSet(), [], Relaxation.__init__

    def init(self, *arguments):
        original(self, *arguments)
        made.append(alive.add(self))

    with mock.patch.object(Relaxation, "__init__", init), mock.patch.object(team, "_LATE", 0):
        gc.disable()
        try:
            optimise(knapsacks(Random(0), 120)[0], Options(), census := Census())
            left = len(alive)
        finally:
            gc.enable()
    # One for the search, and one for each kind of neighbourhood.
    assert len(made) > 4 >= census.most and not left


def test_a_seed_repeats_its_run():
    problem, optimum = knapsacks(Random(8), 45)
    runs = [check(problem, Options(seed=seed), optimum) for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]


def test_stopping_anywhere_leaves_a_true_answer(monkeypatch):
    """With a stride of 0, every pass over the rows is such a place."""
    monkeypatch.setattr(pace, "STRIDE", 0)
    problem, optimum = knapsacks(Random(9), 30)
    statuses = set()
    for polls in [*range(40), *range(40, 200, 10), 10**9]:
        monitor, clock = Witness(problem, optimum), iter(range(polls))
        monitor.expired = lambda clock=clock: next(clock, None) is None
        outcome = optimise(problem, Options(), monitor)
        statuses.add(outcome.status)
        assert outcome.bound is None or outcome.bound <= optimum
        assert outcome.status != "optimal" or outcome.cost == optimum
    assert statuses == {"unknown", "feasible", "optimal"}


@pytest.mark.usefixtures("no_heuristics")
def test_violated_learned_constraints_enter_the_lp(monkeypatch):
    entered, add = Counter(), Relaxation.add

    def counting(relaxation, rows):
        entered.update(row.family for row in rows)
        add(relaxation, rows)

    monkeypatch.setattr(Relaxation, "add", counting)
    monkeypatch.setattr(lp_led, "_FIRST_RESTART", 2)
    monkeypatch.setattr(lp_led, "_SLICE", 0)
    random = Random(10)
    for _ in range(6):
        signs = [
            {j: random.choice([1, -1]) for j in random.sample(range(40), 3)} for _ in range(140)
        ]
        clauses = [(terms, 1 - list(terms.values()).count(-1), False) for terms in signs]
        problem = Problem(40, Rows.of(clauses), integers([random.randint(1, 9) for _ in range(40)]))
        plain = optimise(problem, Options(lp="off"), Monitor())
        check(problem, Options(lp="always", cuts="cover", presolve=False), plain.cost, plain.point)
    assert entered["learned"]

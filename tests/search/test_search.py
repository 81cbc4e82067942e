"""The whole search against brute force, and each of its techniques seen to fire."""

import gc
import weakref
from collections import Counter
from random import Random
from unittest import mock

import pytest
from models import (
    MAGNITUDES,
    branching_problem,
    brute_force,
    flow_problem,
    integer_problem,
    job_shop,
    knapsacks,
    random_options,
    random_problem,
)
from solving import (
    HURRIED,
    NO_DELAYS,
    NO_HEURISTICS,
    Witness,
    check,
    spy,
    tuned,
)

from pbo.core import pace
from pbo.lp.relaxation import Relaxation
from pbo.options import Options
from pbo.search import search
from pbo.search.heuristics.neighbourhoods.crossover import Crossover
from pbo.search.heuristics.neighbourhoods.mutation import Mutation
from pbo.search.heuristics.neighbourhoods.region import Region
from pbo.search.heuristics.neighbourhoods.rins import Rins
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.search.nodes.history import History
from pbo.search.optimise import optimise
from pbo.search.tree import branching
from pbo.search.tree.root import Root


@pytest.mark.parametrize("magnitude", [None, *MAGNITUDES])
def test_random_models_with_random_options(magnitude):
    random, counts = Random(str(magnitude)), Counter()
    for seed in range(80 if magnitude else 800):
        problem = random_problem(random, magnitude)
        optimum, point = brute_force(problem)
        counts += check(problem, random_options(random), optimum, point if seed % 2 else None)
    assert counts["conflicts"] and counts["lp_solves"]


@pytest.mark.parametrize("heuristics", [True, False])
def test_random_integer_models_with_random_options(heuristics):
    random, counts = Random(heuristics), Counter()
    for seed in range(500):
        problem = integer_problem(random, points=5000) if seed % 8 else flow_problem(random)
        optimum, point = brute_force(problem)
        options = tuned(random_options(random), {} if heuristics else NO_HEURISTICS)
        counts += check(problem, options, optimum, point if seed % 2 else None)
    assert counts["conflicts"] and counts["bound_conflicts"] and (heuristics or counts["mir"])


@pytest.mark.parametrize("lp", ["auto", "always", "off"])
def test_a_huge_horizon_costs_about_what_a_small_one_does(lp):
    effort = Counter()
    for seed in range(4):
        for horizon in (10**3, 10**9):
            problem, optimum = job_shop(Random(seed), 4, 3, horizon)
            effort[horizon] += check(problem, Options(lp=lp), optimum)["conflicts"]
    assert 0 < effort[10**9] < 3 * effort[10**3]


@pytest.mark.parametrize("scale", [1, 2**40, 2**90])
def test_restarts_neighbourhoods_and_strong_branching(scale, monkeypatch):
    early = NO_DELAYS | {"revisit_work": 30_000, "slice_work": 30_000}
    random, counts = Random(scale), Counter()
    spied = [(kind, "choose") for kind in (Rins, Mutation, Region, Crossover)] + [
        (branching.Brancher, "_try"),
        (Root, "revisit"),
        (History, "absorb"),
        (search.Search, "_restart"),
    ]
    for owner, name in spied:
        spy(monkeypatch, counts, owner, name)
    for seed in range(6):
        problem, optimum = knapsacks(random, 34, scale)
        options = Options(seed=seed, lp=random.choice(["auto", "always"]))
        check(problem, tuned(options, early), optimum)
    assert len(counts) == len(spied), counts


def test_rens_searches_the_point_that_later_cuts_leave(monkeypatch):
    def choose(self, size):
        again.append(not self._is_first and bool(self.context.branch_and_cut.root.fresh_points))
        return original(self, size)

    again, original = [], Rins.choose
    monkeypatch.setattr(Rins, "choose", choose)
    for seed in range(4):
        problem, optimum = knapsacks(Random(seed), 40)
        options = tuned(Options(seed=seed, lp="always"), NO_DELAYS, revisit_work=30_000)
        check(problem, tuned(options, slice_work=30_000), optimum)
    assert any(again)


def test_learned_rows_outlive_a_presolve(monkeypatch):
    def presolve(self, rounds):
        yield from original(self, rounds)
        kept.extend(self.task.learned)

    kept, original, random = [], search.Search._presolve, Random(0)
    monkeypatch.setattr(search.Search, "_presolve", presolve)
    for seed in range(60):
        problem = branching_problem(random, [random.choice([1, 1, 2]) for _ in range(10)])
        options = tuned(
            random_options(random, seed=seed, presolve=True), HURRIED, restart_share=0.1
        )
        check(problem, options, *brute_force(problem))
    assert kept


def test_cores_outlive_a_presolve(monkeypatch):
    def restart(self):
        cores = self.portfolio.cores()
        original(self)
        kept.extend(core for core in cores if core in self.task.learned)

    kept, original, random = [], search.Search._restart, Random(0)
    monkeypatch.setattr(search.Search, "_restart", restart)
    for seed in range(8):
        problem, optimum = knapsacks(random, 30)
        options = tuned(Options(seed=seed), HURRIED, NO_HEURISTICS, first_turn=10_000)
        check(problem, options, optimum)
    assert kept


def test_the_bound_rises_in_the_tree():
    class Watcher(Witness):
        def on_bound(self, bound):
            super().on_bound(bound)
            rises.append(self.statistics.nodes)

    options, early = tuned(Options(lp="always", cuts="none", presolve=False), slice_work=30_000), 0
    for seed in range(4):
        rises, (problem, optimum) = [], knapsacks(Random(seed), 50)
        optimise(Watcher(problem, optimum), tuned(options, NO_HEURISTICS), Monitor())
        early += sum(0 < nodes < rises[-1] for nodes in rises)
    assert early


def test_ended_searches_are_freed_without_the_cycle_collector():
    class Census(Monitor):
        most = 0

        def on_progress(self, statistics):
            self.most = max(self.most, len(alive))

    alive, made, original = weakref.WeakSet(), [], Relaxation.__init__

    def init(self, *arguments):
        original(self, *arguments)
        made.append(alive.add(self))

    options = tuned(Options(), neighbourhood_delay=0, slice_work=50_000)
    with mock.patch.object(Relaxation, "__init__", init):
        gc.disable()
        try:
            optimise(Incumbent(knapsacks(Random(0), 120)[0]), options, census := Census())
            left = len(alive)
        finally:
            gc.enable()
    # One for the search, and one for each kind of neighbourhood.
    assert len(made) > 5 >= census.most and not left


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
        monitor, clock = Monitor(), iter(range(polls))
        monitor.expired = lambda clock=clock: next(clock, None) is None
        outcome = optimise(Witness(problem, optimum), Options(), monitor)
        statuses.add(outcome.status)
        assert outcome.bound is None or outcome.bound <= optimum
        assert outcome.status != "optimal" or outcome.cost == optimum
    assert statuses == {"unknown", "feasible", "optimal"}

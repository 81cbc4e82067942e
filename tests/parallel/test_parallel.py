"""The portfolio and its cubes against brute force, with workers that die."""

import math
import pickle
from collections import Counter
from random import Random

import numpy as np
import pytest
from models import (
    brute_force,
    feasible_points,
    knapsacks,
    random_options,
    random_problem,
    symmetric_problem,
)
from solving import MortalPool, Witness, check, hurry, without_the_wall_clock

from pbo.core import pace
from pbo.core.problem import Problem
from pbo.core.program import Program
from pbo.core.row import PBRow, pack
from pbo.options import Options
from pbo.parallel import coordinator
from pbo.parallel.messages import Report
from pbo.search import portfolio
from pbo.search.monitor import Monitor


@pytest.fixture(autouse=True)
def repeatable(monkeypatch):
    without_the_wall_clock(monkeypatch)


@pytest.mark.parametrize("mortality", [0, 0.1])
@pytest.mark.usefixtures("no_heuristics")
def test_cubes_agree_with_brute_force(mortality, monkeypatch):
    hurry(monkeypatch)
    random, counts = Random(mortality), Counter()
    for seed in range(200):
        without_the_wall_clock(monkeypatch, math.inf if seed % 2 else 0)
        problem, pool = random_problem(random, num_vars=13), MortalPool(random, mortality)
        counts += check(problem, random_options(random), brute_force(problem)[0], pool=pool)
        counts["from workers"] += pool.counts["solutions"]
        counts.update(lost=pool.counts["lost"], retried=pool.counts["retried"])
    assert counts["cubes"] > 50 and counts["from workers"] > 10
    assert not mortality or min(counts["lost"], counts["retried"]) > 10


@pytest.mark.parametrize("stall", [10**5, 10**12])
@pytest.mark.usefixtures("no_heuristics")
def test_what_is_shared_beside_symmetry_breaking_keeps_an_optimum(stall, monkeypatch):
    hurry(monkeypatch, stall)
    monkeypatch.setattr(portfolio, "_SYMMETRY_SHARE", 3)
    monkeypatch.setattr(portfolio, "_SYMMETRY_DELAY", -(10**9))
    random, counts = Random(stall), Counter()
    for _ in range(200):
        problem, pool = symmetric_problem(random), MortalPool(random)
        check(problem, random_options(random, presolve=True), brute_force(problem)[0], pool=pool)
        counts += pool.counts
    assert counts["learned"] > 10 and counts["restrictions"] > 10


@pytest.mark.parametrize("scale", [1, 2**90])
def test_cubes_are_split_again_and_presolved_again(scale, monkeypatch):
    hurry(monkeypatch, 100_000)
    random, cubes = Random(scale), []
    for seed in range(2):
        problem, optimum = knapsacks(random, 26, scale)
        pool = MortalPool(random, 0.002)
        cubes.append(check(problem, Options(seed=seed), optimum, pool=pool)["cubes"] - pool.size)
    assert max(cubes) > 0


def test_a_strong_lp_stalls_whatever_the_resting_cores_once_gained(monkeypatch):
    monkeypatch.setattr(portfolio.Portfolio, "conflict_share", lambda _: 3.0)
    hurry(monkeypatch, stall=500_000)
    problem, optimum = knapsacks(random := Random(0), 60)
    assert check(problem, Options(lp="always"), optimum, pool=MortalPool(random))["cubes"]


def test_the_caller_takes_over_a_cube_that_never_starts(monkeypatch):
    class Stuck(MortalPool):
        def receive(self, seconds):
            return []

    hurry(monkeypatch)
    monkeypatch.setattr(coordinator, "_TAKEOVER", 0)
    problem, optimum = knapsacks(random := Random(0), 24)
    assert check(problem, Options(), optimum, pool=Stuck(random))["cubes"]


def test_a_proof_that_comes_after_its_worker_was_given_up_does_not_end_the_search(monkeypatch):
    class Late(MortalPool):
        def receive(self, seconds):
            numbers, self.places = list(self.places), {}
            return [r for n in numbers for r in (Report(n, lost="gone"), Report(n, done=True))]

    hurry(monkeypatch, stall=10**12)
    without_the_wall_clock(monkeypatch, 0)
    problem, optimum = knapsacks(random := Random(0), 24)
    check(problem, Options(), optimum, pool=Late(random))


def test_stopping_anywhere_leaves_a_true_answer(monkeypatch):
    class Impatient(Monitor):
        def expired(self):
            self.polls -= 1
            return self.polls < 0

    hurry(monkeypatch)
    monkeypatch.setattr(pace, "STRIDE", 0)
    problem, optimum = knapsacks(random := Random(0), 20)
    statuses = Counter()
    for polls in range(0, 1200, 47):
        monitor = Impatient()
        monitor.polls = polls
        outcome = coordinator.coordinate(
            Witness(problem, optimum), Options(), monitor, MortalPool(random, 0.02)
        )
        assert outcome.bound is None or outcome.bound <= optimum
        assert outcome.status != "infeasible"
        assert outcome.status != "optimal" or outcome.cost == optimum
        statuses[outcome.status, outcome.statistics.cubes > 0] += 1
    assert statuses["feasible", True] > 3


def test_programs_and_cuts_survive_pickling():
    random = Random(0)
    for _ in range(100):
        problem = random_problem(random, num_vars=6)
        program = pickle.loads(pickle.dumps(Program.of(problem)))
        copy = Problem(6, pack(program.rows))
        assert np.array_equal(feasible_points(copy), feasible_points(problem))
        assert repr(program.objective) == repr(Program.of(problem).objective)
    cut = PBRow([3, 1], [2**70, -1], 5)
    cut.family = "mir"
    copy = pickle.loads(pickle.dumps(cut))
    assert (repr(copy), copy.family) == (repr(cut), "mir")

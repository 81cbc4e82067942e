"""Runs the search on a problem whose optimum is known, and checks all that it says."""

import itertools
import math
import os
import time
from collections import Counter
from dataclasses import asdict

from pbo.parallel import coordinator, roles, shared_tree, worker
from pbo.parallel.messages import Report
from pbo.search import heuristics, lagrangian, opening, portfolio
from pbo.search.branch_and_cut import tree
from pbo.search.conflict_driven import alternation
from pbo.search.heuristics import local_search
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise
from simulation import SimulatedPool


class Witness(Incumbent):
    """Checks everything that the search reports against the optimum."""

    def __init__(self, problem, optimum, debug_solution=None):
        super().__init__(problem, debug_solution)
        self.optimum, self.costs = optimum, []

    def on_solution(self, cost, point):
        assert not len(self.problem.rows.violated(point))
        assert cost == self.problem.cost(point) < min(self.costs, default=cost + 1)
        self.costs.append(cost)

    def on_bound(self, bound):
        assert self.optimum is None or bound <= self.optimum

    def on_root(self, stage, bound):
        self.on_bound(bound)


def check(problem, options, optimum, point=None, pool=None):
    """Solves, and returns the counts."""
    if pool is None:
        outcome = optimise(Witness(problem, optimum, point), options, Monitor())
    else:
        outcome = coordinator.coordinate(Witness(problem, optimum), options, Monitor(), pool)
    assert outcome.cost == optimum, options
    if optimum is None:
        assert outcome.status == "infeasible"
    elif problem.costs is None:
        assert outcome.status == "satisfiable"
    else:
        assert (outcome.status, outcome.bound) == ("optimal", optimum)
    counts = asdict(outcome.statistics)
    return Counter(counts.pop("cuts")) + Counter(counts)


def spy(monkeypatch, counts, owner, name):
    original = getattr(owner, name)

    def counting(*arguments):
        counts[owner, name] += 1
        return original(*arguments)

    monkeypatch.setattr(owner, name, counting)


def without_heuristics(monkeypatch):
    """They would solve a tiny model before the technique under test has its turn."""
    monkeypatch.setattr(heuristics, "CLASSES", [])
    monkeypatch.setattr(tree.BranchAndCut, "_seek_solutions", lambda _: iter(()))


def as_if_large(monkeypatch):
    """Gives a small program the techniques of a large one."""
    for module, name, value in [
        (opening, "_LARGE", 1),
        (opening, "_LEAST_PATIENCE", 3000),
        (opening, "_MOST_PATIENCE", 3000),
        (lagrangian, "_SLICE", 2000),
        (local_search, "_LARGE", 0),
        (local_search, "_SLICE", 3000),
        (portfolio, "_MANY_COLUMNS", 0),
        (portfolio, "_BASIS_WORK", 3000),
        (portfolio, "_COMPONENTS_DELAY", -1),
    ]:
        monkeypatch.setattr(module, name, value)


def hurry(monkeypatch, race=0):
    """Has workers join, report and split as early as they can, in searches of short slices."""
    for module, name, value in [
        (coordinator, "_SOLO_WORK", 0),
        (roles, "_RACE_WORK", race),
        (worker, "_REPORT_WORK", 0),
        (tree, "_SLICE", 2000),
        (tree, "_FIRST_RESTART", 3),
        (alternation, "_SLICE", 1000),
    ]:
        monkeypatch.setattr(module, name, value)


def hold_the_lead(monkeypatch, is_free=lambda: False):
    """The caller's own search rests until then, so that it cannot finish before the workers."""
    caller, step = os.getpid(), portfolio.Portfolio.step

    def held(self):
        if os.getpid() != caller or is_free():
            return step(self)
        time.sleep(0.002)
        return []

    monkeypatch.setattr(portfolio.Portfolio, "step", held)


class MortalPool(SimulatedPool):
    """Repeats exactly. Its jobs may die at any point, and are then lost or run again."""

    def __init__(self, random, mortality=0.0):
        ticks = itertools.count()
        super().__init__(random.choice([1, 2, 3, 4, 7]), random.choice([0, 3]), lambda: next(ticks))
        self._random, self._mortality, self._jobs = random, mortality, {}
        self.counts = Counter()

    def submit(self, job):
        self._jobs[job.number] = job
        super().submit(job)

    def send(self, instruction):
        self.counts.update(
            lessons=len(instruction.lessons), restrictions=len(instruction.restrictions)
        )
        super().send(instruction)

    def receive(self):
        reports = super().receive()
        self.counts.update(solutions=sum(report.best is not None for report in reports))
        for number in list(self.places):
            if self._random.random() < self._mortality:
                del self.places[number]
                fate = self._random.choice(["lost", "retried"])
                self.counts[fate] += 1
                if fate == "lost":
                    reports.append(Report(number, lost="killed"))
                else:
                    self.submit(self._jobs[number])
        return reports


def without_the_wall_clock(monkeypatch, wait=math.inf):
    """With no wait, scouts always start, and an idle worker always takes a cube over."""
    monkeypatch.setattr(coordinator, "_GLANCE", wait)
    monkeypatch.setattr(coordinator, "_SCOUT_DELAY", wait)
    monkeypatch.setattr(shared_tree, "_TAKEOVER", wait)


def eventually(condition, seconds=30):
    """Waits for another process."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value

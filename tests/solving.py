"""Runs the search on a problem whose optimum is known, and checks all that it says."""

import itertools
import math
import time
from collections import Counter
from dataclasses import asdict

from pbo.parallel import coordinator, member, roles
from pbo.parallel.messages import Report
from pbo.search import conflict_led, lp_led
from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise
from simulation import SimulatedCrew


class Witness(Monitor):
    """Checks everything that the search reports against the optimum."""

    def __init__(self, problem, optimum):
        super().__init__()
        self.problem, self.optimum, self.costs = problem, optimum, []

    def on_solution(self, cost, point):
        assert not len(self.problem.rows.violated(point))
        assert cost == self.problem.cost(point) < min(self.costs, default=cost + 1)
        self.costs.append(cost)

    def on_bound(self, bound):
        assert self.optimum is None or bound <= self.optimum

    def on_root(self, stage, bound):
        self.on_bound(bound)


def check(problem, options, optimum, point=None, crew=None):
    """Solves, and returns the counts."""
    witness = Witness(problem, optimum)
    if crew is None:
        outcome = optimise(problem, options, witness, debug_solution=point)
    else:
        outcome = coordinator.optimise(problem, options, witness, crew)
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
        counts[name] += 1
        return original(*arguments)

    monkeypatch.setattr(owner, name, counting)


def hurry(monkeypatch, stall=0):
    """Has workers join, report and split as early as they can, in searches of short slices."""
    for module, name, value in [
        (coordinator, "_SOLO_WORK", 0),
        (roles, "_STALL_WORK", stall),
        (member, "_REPORT_WORK", 0),
        (member, "_SLOW_WORK", 0),
        (member, "_SLOW_WORK_PER_NONZERO", 0),
        (lp_led, "_SLICE", 2000),
        (lp_led, "_FIRST_RESTART", 3),
        (conflict_led, "_SLICE", 1000),
    ]:
        monkeypatch.setattr(module, name, value)


class MortalCrew(SimulatedCrew):
    """Repeats exactly. Its jobs may die at any point, and are then lost or run again."""

    def __init__(self, random, mortality=0.0):
        ticks = itertools.count()
        super().__init__(random.randint(1, 6), random.choice([0, 3]), lambda: next(ticks))
        self._random, self._mortality, self._jobs = random, mortality, {}
        self.counts = Counter()

    def submit(self, job):
        self._jobs[job.number] = job
        super().submit(job)

    def send(self, order):
        self.counts.update(learned=len(order.learned), restrictions=len(order.restrictions))
        super().send(order)

    def receive(self, seconds):
        reports = super().receive(seconds)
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
    """With no wait, an idle caller always runs a cube that a worker is running too."""
    monkeypatch.setattr(coordinator, "_GLANCE", wait)
    monkeypatch.setattr(coordinator, "_TAKEOVER", wait)


def eventually(condition, seconds=30):
    """Waits for another process."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value

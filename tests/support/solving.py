"""Runs the search on a problem whose optimum is known, and checks all that it says."""

import itertools
import math
import os
import time
from collections import Counter
from dataclasses import replace

import numpy as np

from pbo.options import Options
from pbo.parallel import coordinator
from pbo.parallel.messages import Report
from pbo.search import heuristics, portfolio
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise
from pbo.search.search import Search
from pbo.search.state import parameters_of
from pbo.search.subproblem import Subproblem
from pbo.search.task import Task
from simulation import SimulatedPool

# Changes to the parameters, for `tuned`.

#: They would solve a tiny model before the technique under test has its turn.
NO_HEURISTICS = {
    "off": {
        *(each.__name__ for each in heuristics.CLASSES),
        "Diving",
        "SubsetSum",
        "MeetInTheMiddle",
    }
}
#: Gives a small program the techniques of a large one.
AS_IF_LARGE = {
    "opening_nonzeros": 1,
    "least_opening_patience": 3000,
    "most_opening_patience": 3000,
    "slice_work": 2000,
    "pricing_nonzeros": 0,
    "crash_columns": 0,
    "crash_work": 3000,
    "components_delay": -1,
}
#: Has workers join, report and split as early as they can, in searches of short slices.
HURRIED = {
    "solo_work": 0,
    "sharing_work": 0,
    "report_work": 0,
    "slice_work": 1500,
    "revisit_work": 30_000,
}
#: Starts at once what otherwise waits for a long search.
NO_DELAYS = {
    "neighbourhood_delay": 0,
    "dispatching_delay": 0,
    "node_cut_ramp": 1,
    "minimising_conflicts": 0,
    "symmetry_delay": -(10**9),
}


def tuned(options, *presets, **changes):
    for preset in presets:
        changes = preset | changes
    return replace(options, _parameters=replace(parameters_of(options), **changes))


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
    counts = outcome.statistics.counts()
    return Counter(counts.pop("cuts")) + Counter(counts)


def subproblem_of(incumbent, formula=None, options=None):
    task = Task.of(incumbent.problem, formula)
    search = Search(task, incumbent, options or Options(), np.random.default_rng(0))
    return Subproblem(search.task, search.state)


def spy(monkeypatch, counts, owner, name):
    original = getattr(owner, name)

    def counting(*arguments):
        counts[owner, name] += 1
        return original(*arguments)

    monkeypatch.setattr(owner, name, counting)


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
            bundles=len(instruction.bundles), restrictions=len(instruction.restrictions)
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


def with_wait(seconds=math.inf):
    """With none, heuristic workers always start, and an idle worker always takes a cube over."""
    return dict.fromkeys(["poll_seconds", "heuristic_worker_seconds", "takeover_seconds"], seconds)


def eventually(condition, seconds=30):
    """Waits for another process."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value

"""Runs the search on a problem whose optimum is known, and checks all that it says."""

from collections import Counter
from dataclasses import asdict

from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise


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


def check(problem, options, optimum, point=None):
    """Solves, and returns the counts."""
    outcome = optimise(problem, options, Witness(problem, optimum), debug_solution=point)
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

from collections import Counter
from dataclasses import replace
from random import Random

import numpy as np
from models import branching_problem, brute_force
from solving import NO_HEURISTICS, check, spy, tuned

from pbo.core.problem import Problem, Rows, integers
from pbo.options import Options
from pbo.search.tree import diving
from pbo.search.tree.bounding import Bounder

ONLY_DIVES = {"off": NO_HEURISTICS["off"] - {"Diving"}}


def test_two_integers_do_not_take_turns_to_move_by_one(monkeypatch):
    """Until z is 1, the LP has x or y at a half, wherever their lower bounds are."""
    rows = Rows.of([({0: 2, 1: -2, 2: 1, 3: -1}, 1, True)])
    problem = Problem(4, rows, integers([1, 1, 9000, 9000]), upper=np.array([9000, 9000, 1, 1]))
    counts, options = Counter(), Options(presolve=False, cuts="none", lp="always")
    spy(monkeypatch, counts, diving, "_round")
    check(problem, tuned(options, ONLY_DIVES, dive_share=0), 9000)
    assert 0 < counts[diving, "_round"] < 50


def test_a_dive_forgoes_certificates_in_python_ints(monkeypatch):
    def counting(bounder, is_dive=False):
        before = counts[Bounder, "certify"], bounder.relaxation.solves
        verdict = bound(bounder, is_dive)
        has_solved = bounder.relaxation.solves > before[1]
        counts["forgone", is_dive] += has_solved and counts[Bounder, "certify"] == before[0]
        return verdict

    random, counts, bound = Random(0), Counter(), Bounder.bound
    spy(monkeypatch, counts, Bounder, "certify")
    monkeypatch.setattr(Bounder, "bound", counting)
    for _ in range(20):
        problem = branching_problem(random, [1, 2, 3, 3, 4, 5])
        costs = [cost * 2**130 + random.randrange(9) for cost in problem.costs.tolist()]
        problem = replace(problem, costs=integers(costs))
        check(problem, tuned(Options(lp="always"), ONLY_DIVES), brute_force(problem)[0])
    assert counts["forgone", True] > 5 and not counts["forgone", False]

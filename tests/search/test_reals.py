"""The search with real variables, against brute force over the integers."""

from collections import Counter
from random import Random

import pytest
from mixed import mixed_problem
from models import random_options
from solving import HURRIED, NO_DELAYS, NO_HEURISTICS, MortalPool, check, spy, tuned, with_wait

from pbo.lp.exact import LpResult
from pbo.presolve import reals


@pytest.mark.parametrize("preset", [{}, NO_HEURISTICS, HURRIED | NO_DELAYS])
def test_random_problems_with_random_options(preset, monkeypatch):
    random, counts = Random(len(preset)), Counter()
    spied = [(LpResult, "exclusion"), (reals, "restricted")]
    for owner, name in spied:
        spy(monkeypatch, counts, owner, name)
    for _ in range(200 if preset is NO_HEURISTICS else 60):
        problem, optimum = mixed_problem(random)
        options = tuned(random_options(random), preset, with_wait())
        pool = MortalPool(random) if "sharing_work" in preset else None
        counts += check(problem, options, optimum, pool=pool)
    fired = [
        *spied,
        "exact_solves",
        *["gomory", "mir", "path", "flow-cover"] * (preset is NO_HEURISTICS),
    ]
    assert all(counts[key] for key in fired), counts

"""Solves random models with random options against brute force: `python tests/fuzz.py FROM TO`.

Each seed also chooses the kind of model, whether the search is hurried into its late techniques,
and whether it has a crew, of which workers die.
"""

import math
import sys
import traceback
from collections import Counter
from pathlib import Path
from random import Random

import pytest

sys.path.append(str(Path(__file__).parent.parent / "benchmarks"))

from models import brute_force, random_options, random_problem, symmetric_problem
from solving import MortalCrew, check, hurry, without_the_wall_clock

from pbo.search import branching, lp_led, team


def run(seed, patch):
    random = Random(seed)
    problem = (symmetric_problem if random.random() < 0.25 else random_problem)(random)
    optimum, point = brute_force(problem)
    crew = MortalCrew(random, random.choice([0, 0.05])) if random.random() < 0.3 else None
    if crew or random.random() < 0.5:
        without_the_wall_clock(patch, random.choice([0, math.inf]))
        hurry(patch, random.choice([0, 10**5, 10**12]))
        patch.setattr(team, "_LATE", 0)
        patch.setattr(team, "_SYMMETRY_DELAY", -(10**9))
        patch.setattr(branching, "_STRONG_DELAY", 0)
    if random.random() < 0.5:
        patch.setattr(team.Team, "_hire_heuristics", lambda *_: None)
        patch.setattr(lp_led.LpLed, "_seek_solutions", lambda _: iter(()))
    debug = point if random.random() < 0.3 else None
    return check(problem, random_options(random), optimum, debug, crew)


def main(first, last):
    counts, failed = Counter(), []
    for seed in range(first, last):
        with pytest.MonkeyPatch.context() as patch:
            try:
                counts += run(seed, patch)
            except Exception:
                failed.append(seed)
                print(f"seed {seed}\n{traceback.format_exc()}", flush=True)
    print(f"{last - first} models, failed: {failed}\n{dict(counts)}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

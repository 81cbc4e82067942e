"""Solves random models with random options against brute force: `python tests/fuzz.py FROM TO`.

Each seed also chooses the kind of model, whether the search is hurried into its late techniques,
and whether it has a pool, of which workers die. Some edit a model again and again.
If VeriPB is installed, every third writes a proof.
"""

import math
import signal
import sys
import traceback
from collections import Counter
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import pytest

sys.path += [str(Path(__file__).parents[1] / name) for name in ("benchmarks", "tests/support")]

from certifying import CHECKER, certify_seed
from edits import check_edits
from mixed import mixed_problem
from models import (
    branching_problem,
    brute_force,
    integer_problem,
    random_options,
    random_problem,
    symmetric_problem,
)
from solving import (
    AS_IF_LARGE,
    HURRIED,
    NO_DELAYS,
    NO_HEURISTICS,
    MortalPool,
    check,
    tuned,
    with_wait,
)

#: Seconds after which a search counts as stalled. Nearly all take a few milliseconds.
PATIENCE = 120


def run(seed):
    random = Random(seed)
    if seed % 50 == 1:
        return check_edits(random)
    problem = random.choice([symmetric_problem, *[random_problem, integer_problem] * 2])(random)
    if random.random() < 0.1:
        problem = branching_problem(random, [random.choice([1, 1, 2, 3]) for _ in range(9)])
    optimum, point = brute_force(problem)
    if random.random() < 0.25:
        (problem, optimum), point = mixed_problem(random), None
    pool = MortalPool(random, random.choice([0, 0.05])) if random.random() < 0.3 else None
    options = random_options(random)
    if pool or random.random() < 0.5:
        wait, race = random.choice([0, math.inf]), random.choice([0, 10**5, 10**12])
        options = tuned(options, with_wait(wait), HURRIED, NO_DELAYS, sharing_work=race)
    if random.random() < 0.3:
        options = tuned(options, AS_IF_LARGE)
    if random.random() < 0.5:
        options = tuned(options, NO_HEURISTICS)
    debug = point if random.random() < 0.3 else None
    return check(problem, options, optimum, debug, pool)


def give_up(*_):
    raise TimeoutError(f"no answer in {PATIENCE} s")


def main(first, last):
    counts, failed = Counter(), []
    signal.signal(signal.SIGALRM, give_up)
    for seed in range(first, last):
        signal.alarm(PATIENCE)
        with pytest.MonkeyPatch.context() as patch:
            try:
                if CHECKER and seed % 3 == 0:
                    with TemporaryDirectory() as folder:
                        counts += certify_seed(seed, Path(folder), patch)
                else:
                    counts += run(seed)
            except Exception:
                failed.append(seed)
                print(f"seed {seed}\n{traceback.format_exc()}", flush=True)
    signal.alarm(0)
    print(f"{last - first} models, failed: {failed}\n{dict(counts)}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

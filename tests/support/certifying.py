"""Solves a problem with an annotated proof, and has the outside checker judge that."""

import math
import os
import re
from collections import Counter
from dataclasses import replace
from random import Random

import pytest
from models import (
    brute_force,
    defined_problem,
    flow_problem,
    integer_problem,
    job_shop,
    knapsacks,
    random_options,
    random_problem,
    symmetric_problem,
)
from solving import AS_IF_LARGE, HURRIED, NO_HEURISTICS, tuned
from structured import STRUCTURED

from pbo.core.decimals import show
from pbo.kernel import solver
from pbo.options import CUT_FAMILIES
from pbo.proof.checker import INSTALL, find_checker, run_checker
from pbo.proof.formula import Formula
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise

CHECKER, UNKNOWN = find_checker(), object()
#: CI sets the variable, so that there a missing checker is a failure.
needs_checker = pytest.mark.skipif(
    CHECKER is None and not os.environ.get("PBO_NEEDS_CHECKER"),
    reason=f"the proof tests need VeriPB: {INSTALL}",
)


class Countdown(Monitor):
    """Expires after it has been asked so often."""

    def __init__(self, looks):
        super().__init__()
        self._looks = looks

    def expired(self):
        self._looks -= 1
        return self._looks < 0


def write_proof(problem, options, folder, looks=math.inf, is_annotated=True):
    """Returns the outcome, and the paths of the formula and the proof."""
    chunks, incumbent = [], Incumbent(problem)
    incumbent.formula = formula = Formula(problem, chunks.append, None, is_annotated)
    (folder / "formula.opb").write_text("\n".join(formula.lines()) + "\n")
    outcome = optimise(incumbent, options, Countdown(looks))
    formula.conclude(outcome.cost, outcome.point)
    formula.release()
    (folder / "proof.pbp").write_bytes(b"".join(chunks))
    return outcome, str(folder / "formula.opb"), str(folder / "proof.pbp")


def kinds_of_step(text):
    assert not re.search(r"^(a |rup >= 1;)", text, re.MULTILINE), "a step was not logged"
    notes = re.findall(r"^% (.*?) *$", text, re.MULTILINE)
    kinds = Counter(part for note in notes for part in re.split(r"(?<= cut) ", note))
    return kinds + Counter(deletion=text.count("\ndel id"))


def certify(problem, options, folder, looks=math.inf, is_annotated=True):
    """Returns the outcome, which the checker has confirmed, and a count of each kind of step."""
    outcome, formula, proof = write_proof(problem, options, folder, looks, is_annotated)
    report = run_checker(CHECKER, formula, proof)
    assert report.fault is None, options
    if problem.costs is None:
        claims = {"satisfiable": "SATISFIABLE", "infeasible": "UNSATISFIABLE"}
        assert outcome.status == "unknown" or report.claim == claims[outcome.status]
    else:
        assert report.upper == (None if outcome.cost is None else show(outcome.cost))
        if outcome.status == "infeasible":
            assert report.lower is None
        elif outcome.bound is not None and report.lower is not None:
            assert int(report.lower) >= outcome.bound
    return outcome, kinds_of_step((folder / "proof.pbp").read_text())


def some_problem(random):
    """A problem, and its optimum unless it is too large for that."""
    if random.random() < 0.45:
        return random.choice(STRUCTURED)(random), UNKNOWN
    kind = random.choice(
        ["binary", "integer"] * 4 + ["flow", "symmetric", "shop", "sacks", "defined"]
    )
    if kind == "shop":
        return job_shop(random, 3, random.randint(2, 3), random.choice([300, 10**9]))
    if kind == "sacks":
        return knapsacks(random, random.randint(10, 15), random.choice([1, 1, 2**70]))
    problem = {
        "binary": random_problem,
        "integer": integer_problem,
        "flow": flow_problem,
        "symmetric": symmetric_problem,
        "defined": lambda _: defined_problem(random, random.random() < 0.3),
    }[kind](random)
    return problem, brute_force(problem)[0]


def certify_seed(seed, folder, patch):
    """A random problem with random options, which is now and then stopped early."""
    random = Random(seed)
    problem, optimum = some_problem(random)
    options = random_options(random)
    if random.random() < 0.6:
        options = tuned(options, HURRIED, first_turn=random.choice([2, 5000]))
        options = tuned(options, minimising_conflicts=seed % 2)
        patch.setattr(solver, "BATCH", random.choice([2, 1000]))
    if random.random() < 0.2:
        options = tuned(options, AS_IF_LARGE)
    if random.random() < 0.7:
        options = tuned(options, NO_HEURISTICS)
    if random.random() < 0.4:
        options = replace(options, lp="always", cuts=random.choice(["all", *CUT_FAMILIES]))
    looks = (
        random.randrange(12) if random.random() < 0.1 else 3000 if optimum is UNKNOWN else math.inf
    )
    outcome, kinds = certify(problem, options, folder, looks, random.random() < 0.9)
    if looks == math.inf:
        assert outcome.cost == optimum
        assert outcome.status in ("optimal", "satisfiable", "infeasible")
    return kinds

"""VeriPB accepts the steps of each technique, and rejects steps that were tampered with."""

import re
from collections import Counter
from pathlib import Path
from random import Random

import numpy as np
import pytest
from certifying import (
    CHECKER,
    Countdown,
    certify,
    certify_seed,
    kinds_of_step,
    needs_checker,
    write_proof,
)
from models import (
    brute_force,
    defined_problem,
    flow_problem,
    integer_problem,
    job_shop,
    knapsacks,
    random_problem,
    side_by_side,
    symmetric_problem,
)
from solving import AS_IF_LARGE, NO_HEURISTICS, subproblem_of, tuned
from structured import graph_problem, lot_sizing

from pbo.core.problem import Problem, Rows
from pbo.core.row import PBRow
from pbo.kernel.learning import SCHEMES
from pbo.options import CUT_FAMILIES, Options
from pbo.proof.checker import run_checker
from pbo.proof.formula import Formula
from pbo.proof.log import Log, implied
from pbo.search.engine import Engine
from pbo.search.incumbent import Incumbent
from pbo.search.optimise import optimise
from pbo.search.parameters import DEFAULTS
from pbo.search.tree.bounding import Bounder, Verdict
from pbo.search.tree.cutting import Cutter

pytestmark = needs_checker

KINDS = """
    bound, bound implication, cancelling, carry, clause, clique, common bound, common implication,
    complemented MIR, core, cost limit, counter, cycle, deletion, dominated column, dual bound,
    dual fixing, elimination, equivalence, explanation, failed literal, Farkas ray, hardening,
    implication, learned, LP bound, minimisation, order literal, parity, presolve,
    reduced-cost fixing, root bound, root literal
"""


def test_random_models_with_random_options(tmp_path):
    kinds = Counter()
    for seed in range(900):
        with pytest.MonkeyPatch.context() as patch:
            kinds.update(set(certify_seed(seed, tmp_path, patch)))
    assert [kind for kind in re.split(r",\s+", KINDS.strip()) if kinds[kind] < 2] == []


def cut_at_a_random_node(problem, family, rule, random, folder):
    """Writes the step of each cut that is chosen there, and returns the kinds of step."""
    chunks, incumbent = [], Incumbent(problem)
    formula = Formula(problem, chunks.append, None, True)
    engine = Engine(subproblem_of(incumbent, formula), "clause")
    solver, bounder = engine.solver, Bounder(engine)
    list(engine.load())
    cutter = Cutter(
        engine.program, solver, bounder.relaxation, (family,), rule, incumbent.statistics, DEFAULTS
    )
    if solver.propagate():
        cutter.build_graph(solver)
    for _ in range(6):
        if not solver.propagate():
            break
        if bounder.bound() is Verdict.SOLVED and cutter.round(20, 10_000):
            for cut in cutter.made:
                cut.step.number()
        free = np.flatnonzero(solver.domain().free & (problem.domain.upper == 1)).tolist()
        if free and solver.propagate() and solver.is_open(2 * (var := random.choice(free[-6:]))):
            solver.decide(2 * var + (random.random() < 0.4))
    formula.conclude(None, None)
    (folder / "formula.opb").write_text("\n".join(formula.lines()) + "\n")
    (folder / "proof.pbp").write_bytes(text := b"".join(chunks))
    formula.release()
    assert run_checker(CHECKER, folder / "formula.opb", folder / "proof.pbp").fault is None
    return kinds_of_step(text.decode())


def sacks(random):
    return knapsacks(random, 12, random.choice([1, 2**70]))[0]


SUITED = {
    "gomory": [random_problem, integer_problem, graph_problem],
    "clique": [graph_problem],
    "cover": [sacks, integer_problem],
    "mir": [sacks, integer_problem, lot_sizing],
    "zero-half": [graph_problem, integer_problem],
    "flow-cover": [flow_problem, lot_sizing],
    "implied-bound": [lot_sizing, flow_problem, integer_problem],
    "path": [lot_sizing],
}
#: These use none of the node's values.
GLOBAL = ["implied-bound", "path"]


@pytest.mark.parametrize("rule", ["lifted", "tight", "decisions"])
@pytest.mark.parametrize("family", CUT_FAMILIES)
def test_each_family_under_each_dependency_rule(family, rule, tmp_path, seeds=range(30)):
    kinds = Counter()
    for random in map(Random, seeds):
        problem = random.choice(SUITED[family])(random)
        kinds += cut_at_a_random_node(problem, family, rule, random, tmp_path)
    assert kinds[f"{family} cut"] > 5
    assert rule == "lifted" or family in GLOBAL or kinds[rule] > 0


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("scale", [1, 2**40, 2**200])
def test_each_learning_scheme(scheme, scale, tmp_path):
    problem, optimum = knapsacks(Random(3), 13, scale)
    outcome, kinds = certify(
        problem, tuned(Options(learning=scheme, lp="off"), NO_HEURISTICS), tmp_path
    )
    assert (outcome.status, outcome.cost) == ("optimal", optimum)
    assert kinds["learned"] > 20


def test_a_lattice_basis(tmp_path):
    problems = (defined_problem(Random(seed), False) for seed in range(150))
    assert sum(certify(each, Options(), tmp_path)[1]["lattice"] > 0 for each in problems) > 5


def test_a_long_search_deletes_what_the_kernel_does(tmp_path):
    problem = job_shop(Random(1), 3, 3, 10**9)[0]
    assert (
        certify(problem, tuned(Options(lp="off"), NO_HEURISTICS), tmp_path)[0].status == "optimal"
    )
    problem, options = (
        knapsacks(Random(0), 17)[0],
        tuned(Options(learning="clause", lp="off"), NO_HEURISTICS),
    )
    outcome, _ = certify(problem, options, tmp_path, is_annotated=False)
    text = (tmp_path / "proof.pbp").read_text()
    deleted = sum(len(line.split()) - 2 for line in re.findall(r"^del id.*", text, re.MULTILINE))
    assert outcome.statistics.conflicts > 2000
    assert deleted > outcome.statistics.conflicts // 3


def test_what_cannot_be_logged_ends_no_search(tmp_path):
    random = Random(2)
    weights = [random.randrange(2**20) for _ in range(12)]
    problems = [Problem(12, Rows.of([(dict(enumerate(weights)), sum(weights) // 2, True)]))]
    problems += [symmetric_problem(random) for _ in range(10)]
    problems += [side_by_side([knapsacks(random, 8)[0] for _ in range(3)], random)]
    statuses = [
        certify(each, tuned(Options(), AS_IF_LARGE, symmetry_delay=-(10**9)), tmp_path)[0].status
        for each in problems
    ]
    assert (statuses[0], statuses[-1]) == ("infeasible", "optimal")


def test_a_changed_multiplier_or_bound_is_rejected(tmp_path):
    problem, optimum = knapsacks(Random(5), 14)
    _, formula, proof = write_proof(
        problem, tuned(Options(lp="always"), NO_HEURISTICS), tmp_path, is_annotated=False
    )
    text = Path(proof).read_text()

    def is_accepted(changed):
        Path(proof).write_text(changed)
        return run_checker(CHECKER, formula, proof).fault is None

    assert is_accepted(text)
    assert not is_accepted(text.replace(f"BOUNDS {optimum} ", f"BOUNDS {optimum + 1} "))
    multipliers = list(re.finditer(r"^pol \d+ (\d{9,}) \*", text, re.MULTILINE))[-10:]
    accepted = [is_accepted(f"{text[: m.start(1)]}7{text[m.end(1) :]}") for m in multipliers]
    assert len(accepted) >= 4 and 2 * sum(accepted) < len(accepted)


def test_a_bound_at_a_limit_is_proved_and_cannot_be_raised(tmp_path):
    problem, optimum = knapsacks(Random(1), 60)
    for looks in (150, 100, 60):
        outcome, _ = certify(problem, Options(lp="root", presolve=False), tmp_path, looks=looks)
        if outcome.status != "optimal":
            break
    assert outcome.status == "feasible" and 1.03 * optimum < outcome.bound <= optimum
    proof = tmp_path / "proof.pbp"
    text = proof.read_text()
    assert f"BOUNDS {outcome.bound} " in text
    proof.write_text(text.replace(f"BOUNDS {outcome.bound} ", f"BOUNDS {outcome.bound + 1} "))
    assert run_checker(CHECKER, tmp_path / "formula.opb", proof).fault is not None


def test_an_integer_that_presolve_makes_of_binary_digits_may_lose_its_lowest_value(tmp_path):
    rows = [
        ({0: 1, 1: 2, 2: 1, 3: -1}, 2, True),
        ({0: 3, 1: 6, 2: 2, 4: 5, 5: 4}, 8, False),
        ({2: 1, 3: 1, 4: 1, 5: 2}, 2, True),
    ]
    problem = Problem(6, Rows.of(rows), np.array([7, 14, 5, -9, 3, 4]))
    outcome, kinds = certify(problem, Options(), tmp_path)
    assert kinds["parallel columns"] and outcome.cost == brute_force(problem)[0]


@pytest.mark.parametrize("rhs", [-5, 1 - 2**63, -(2**63), -(2**70) - 1])
def test_a_clause_is_lowered_by_any_amount(tmp_path, rhs):
    formula, proof, chunks = tmp_path / "formula.opb", tmp_path / "proof.pbp", []
    formula.write_text("* #variable= 2 #constraint= 1\n+1 x1 +1 x2 >= 1 ;\n")
    log = Log(chunks.append, 1, "_v", True)
    clause = PBRow(list(log.add_numbered(1, 2)), [1, 1], 1)
    implied(log, [(log.given(1, clause), 1)], clause.with_rhs(rhs), 1, False)
    log.conclude(False, None, None, None, None)
    proof.write_bytes(b"".join(chunks))
    assert f">= {rhs} :" in proof.read_text()
    assert run_checker(CHECKER, formula, proof).fault is None


@pytest.mark.parametrize("looks", [0, 3, 30])
def test_a_search_goes_on_after_its_proof_has_reached_a_contradiction(looks):
    """The log may see first that nothing is better, as its bounds can be the tighter."""

    class Refuting(Countdown):
        def expired(self):
            if super().expired():
                formula.log.refute(formula.log.zero)
            return False

    for seed in range(60):
        problem = integer_problem(Random(seed))
        incumbent = Incumbent(problem)
        incumbent.formula = formula = Formula(problem, [].append, None, False)
        outcome = optimise(incumbent, tuned(Options(), AS_IF_LARGE), Refuting(looks))
        assert outcome.cost == brute_force(problem)[0]

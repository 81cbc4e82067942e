"""Certificates are valid whatever the LP says, and tight when it is right."""

from collections import Counter
from fractions import Fraction
from random import Random

import highspy
import numpy as np
import pytest
from models import (
    MAGNITUDES,
    any_problem,
    binary_program,
    brute_force,
    costs_of,
    feasible_points,
    random_part,
    satisfied,
    within,
)
from scipy.optimize import linprog
from solving import NO_HEURISTICS, tuned

from pbo.core.domain import Domain
from pbo.core.pace import until
from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.lp import highs
from pbo.lp.highs import LpStatus, Simplex
from pbo.lp.relaxation import Relaxation
from pbo.options import Options
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise


def relax(program):
    return Relaxation(program.rows, program.objective, program.domain)


def finish(relaxation, domain, limit=None):
    while (status := relaxation.solve(domain, limit)) is LpStatus.UNFINISHED:
        pass
    return status


def covering(random, num_vars, num_rows):
    rows = [PBRow(random.sample(range(num_vars), 4), [1] * 4, 1) for _ in range(num_rows)]
    costs = [random.randint(1, 20) for _ in range(num_vars)]
    return binary_program(num_vars, rows, PBRow(range(num_vars), costs, 0))


def reference_value(program, domain):
    matrix = np.zeros((len(program.rows), program.num_vars))
    for i, row in enumerate(program.rows):
        matrix[i, row.variables] = row.coefficients
    bounds = list(zip(domain.lower, domain.upper, strict=True))
    rhs = [-row.rhs for row in program.rows]
    return linprog(program.objective.coefficients, -matrix, rhs, bounds=bounds).fun


def test_bound_is_the_lp_value_with_lazy_rows_and_dropped_columns():
    random = Random(0)
    program = covering(random, 60, 400)
    relaxation, domain = relax(program), Domain.binary(60)
    for step in range(12):
        assert finish(relaxation, domain) is LpStatus.OPTIMAL
        bound = Fraction(*relaxation.certify(LpStatus.OPTIMAL).bound(domain))
        assert float(bound) == pytest.approx(reference_value(program, domain), abs=1e-6)
        assert relaxation.dormant
        assert relaxation.fits(domain)
        domain.lower[np.argmin(np.abs(relaxation.point - 0.5) + 1 - domain.free)] = 1
        if step % 4 == 3:
            relaxation.shrink(domain)
    assert len(relaxation.columns) < 60


def test_corrected_duals_prove_a_bound_to_the_unit_over_wide_ranges():
    """The optimum is at `vertex`, and its duals are sevenths, which no float holds."""
    random, rough = Random(0), 0
    for _ in range(30):
        matrix = [
            [7 * (a + 20 * (i == j)) for j, a in enumerate(random.sample(range(9), 4))]
            for i in range(4)
        ]
        vertex = np.array([random.randrange(2**38, 2**39) for _ in range(4)])
        duals = random.choices(range(10**5, 10**6), k=4)
        rows = [PBRow(range(4), row, np.dot(row, vertex)) for row in matrix]
        objective = PBRow(range(4), np.dot(duals, matrix) // 7, 0)
        domain, optimum = Domain.up_to([2**40] * 4), objective.activity(vertex)
        relaxation = Relaxation(rows, objective, domain)
        status = finish(relaxation, domain)
        rough += Fraction(*relaxation.certify(status).bound(domain)) <= optimum - 1
        assert (
            optimum - 1 < Fraction(*relaxation.certify_precisely(status).bound(domain)) <= optimum
        )
    assert rough


def test_a_chain_of_lazy_rows_wakes_in_few_solves():
    rows = [PBRow([0], [1], 1)] + [PBRow([j, j + 1], [-1, 1], 0) for j in range(299)] * 2
    relaxation = relax(binary_program(300, rows, PBRow(range(300), [1] * 300, 0)))
    assert finish(relaxation, Domain.binary(300)) is LpStatus.OPTIMAL
    assert relaxation.value == pytest.approx(300)
    assert relaxation.solves < 20


def spoil(random, numbers):
    """What a broken LP solver might return in place of these numbers."""
    numbers = list(numbers)
    junk = [float("nan"), float("inf"), -float("inf"), 1e308, -1e25, 1e25, 5e-324, 0.0, -1.0]
    return random.choice(
        [
            numbers,
            [],
            numbers[:-1],
            [*numbers, 1.0, 1.0],
            [-number for number in numbers],
            [number * random.uniform(0.5, 2) for number in numbers],
            [random.choice([number, *junk]) for number in numbers],
        ]
    )


@pytest.mark.parametrize("magnitude", [9, *MAGNITUDES])
def test_any_multipliers_give_a_valid_row(magnitude):
    random, seen = Random(magnitude), Counter()
    for _ in range(100):
        problem = any_problem(random, magnitude, 8)
        points = feasible_points(problem)
        costs = np.array(costs_of(problem, points), object) - problem.offset
        relaxation = relax(Program.of(problem))
        domain = random_part(random, problem.domain)
        status = finish(relaxation, domain)
        inside = within(points, domain)
        honest = relaxation.duals
        for _ in range(5):
            relaxation.duals = np.array(spoil(random, honest), np.float64)
            certificate = random.choice([relaxation.certify, relaxation.certify_precisely])(status)
            if status is LpStatus.INFEASIBLE:
                assert satisfied(points, certificate.row(domain)).all()
                if certificate.is_violated(domain):
                    assert certificate.row(domain).simplified(domain).variables == []
                    seen["refutations"] += 1
            elif len(points):
                limit = random.choice(costs)
                assert satisfied(points[costs <= limit], certificate.row(domain, limit)).all()
                assert (costs[inside] >= Fraction(*certificate.bound(domain))).all()
                seen["bounds"] += 1
    assert seen["refutations"] and seen["bounds"]


@pytest.mark.parametrize("lie", ["solution", "ray", "value", "status", "tableau", "refusal"])
def test_answers_stay_right_when_highs_is_wrong(lie, monkeypatch):
    random, lies = Random(lie), Counter()

    def patch(name, change):
        honest = getattr(Simplex, name)

        def lying(*arguments):
            lies[name] += 1
            return change(honest(*arguments))

        monkeypatch.setattr(Simplex, name, lying)

    if lie == "solution":
        patch("solution", lambda pair: tuple(spoil(random, part) for part in pair))
    elif lie == "ray":
        patch("ray", lambda ray: np.array(spoil(random, ray), np.float64))
    elif lie == "value":
        patch("value", lambda value: random.choice([value, 1e30, -1e30, float("nan")]))
    elif lie == "status":
        patch("run", lambda pair: (random.choice(list(LpStatus)), pair[1]))
    elif lie == "tableau":
        patch("tableau_multipliers", lambda row: np.array(spoil(random, row), np.float64))
        patch("solve_transposed", lambda row: np.array(spoil(random, row), np.float64))
    else:
        patch("run", lambda _: (LpStatus.FAILED, 0))
    for _ in range(300 if lie == "ray" else 100):
        problem = any_problem(random)
        optimum, point = brute_force(problem)
        options = tuned(Options(lp="always", presolve=False), off=NO_HEURISTICS["off"] - {"Diving"})
        outcome = optimise(Incumbent(problem, point), options, Monitor())
        assert outcome.cost == optimum
        assert outcome.status in ("optimal", "satisfiable", "infeasible")
    assert lies.total() > 5


def test_highs_conventions():
    """Signs of duals and rays, and the numbering of the basis and its inverse."""
    program = binary_program(
        2, [PBRow([0, 1], [1, 1], 1), PBRow([0, 1], [1, -1], 0, True)], PBRow([0], [2], 0)
    )
    relaxation = relax(program)
    assert finish(relaxation, Domain.binary(2)) is LpStatus.OPTIMAL
    assert relaxation.duals == pytest.approx([1, 1])
    position = relaxation.simplex.basic_variables().tolist().index(1)
    assert relaxation.simplex.tableau_multipliers(position) == pytest.approx([0.5, -0.5])
    assert finish(relaxation, Domain([1, 1], [1, 1])) is LpStatus.OPTIMAL
    assert -1 in relaxation.simplex.basic_variables()
    zeros = Domain([0, 0], [0, 0])
    assert finish(relaxation, zeros) is LpStatus.INFEASIBLE
    assert relaxation.certify(LpStatus.INFEASIBLE).is_violated(zeros)


def test_the_clock_interrupts_a_solve():
    program = covering(Random(1), 400, 400)
    whole, stopped = relax(program), relax(program)
    finish(whole, Domain.binary(400))
    with until(lambda: True):
        status = stopped.solve(Domain.binary(400), None)
    assert status is LpStatus.UNFINISHED
    assert stopped.iterations < whole.iterations / 2


def test_the_clock_interrupts_a_solve_that_follows_a_longer_one(monkeypatch):
    monkeypatch.setattr(highs, "_MAX_BLIND", 1000)
    simplex = relax(covering(Random(1), 400, 400)).simplex
    assert simplex.run(100, True) == (LpStatus.UNFINISHED, 100)
    with until(lambda: True):
        assert simplex.run(50, True) == (LpStatus.UNFINISHED, 0)


@pytest.mark.parametrize("kind", [KeyboardInterrupt, SystemExit, OSError])
def test_an_error_of_the_clock_ends_the_solve_and_leaves_highs_whole(kind):
    readings = []

    def clock():
        readings.append(1)
        if len(readings) == 3:
            raise kind

    program = covering(Random(1), 400, 400)
    whole, stopped = relax(program), relax(program)
    finish(whole, Domain.binary(400))
    with pytest.raises(kind), until(clock):
        stopped.solve(Domain.binary(400), None)
    assert len(readings) == 3
    assert stopped.simplex._highs.getModelStatus() == highspy.HighsModelStatus.kInterrupt
    assert finish(stopped, Domain.binary(400)) is LpStatus.OPTIMAL
    assert stopped.value == pytest.approx(whole.value)


@pytest.mark.parametrize(("name", "value"), [("no_such_option", 1), ("solver", "abacus")])
def test_a_refused_option_is_named(monkeypatch, name, value):
    monkeypatch.setitem(highs._SETTINGS, name, value)
    with pytest.raises(RuntimeError, match=f"refuses the option {name}"):
        Simplex(np.ones(2), np.zeros(2), np.ones(2))


def test_many_chains_of_lazy_rows():
    """Each link is slack until the one before it is in the LP, so waking takes many rounds."""
    rows = [PBRow(range(4), [1] * 4, 2)]
    rows += [PBRow(range(4 * i, 4 * i + 8), [-3] * 4 + [2] * 4, -2) for i in range(59)]
    rows += [PBRow([j, (j + 1) % 240], [1, 1], 0) for j in range(240)] * 2
    relaxation = relax(binary_program(240, rows, PBRow(range(240), [1] * 240, 0)))
    assert finish(relaxation, Domain.binary(240)) is LpStatus.OPTIMAL
    assert relaxation.value == pytest.approx(120)


def test_highs_is_left_alone_after_repeated_failures(monkeypatch):
    runs = []
    monkeypatch.setattr(highspy.Highs, "run", lambda _: runs.append(1))
    relaxation = relax(covering(Random(3), 20, 30))
    assert {relaxation.solve(Domain.binary(20), None) for _ in range(500)} == {LpStatus.FAILED}
    assert 0 < len(runs) < 50


def test_a_real_variable_that_floats_cannot_see_is_no_column_but_counts_in_the_bound():
    domain = Domain.up_to(np.array([10**9, 1000]), np.array([True, True]))
    row, costs = PBRow([0, 1], [2**40, 1], 2**40 * 10**8), PBRow([0, 1], [2**41, 1], 0)
    relaxation = Relaxation([row], costs, domain)
    assert relaxation.columns.variables.tolist() == [0]
    top, bottom = relaxation.certify(finish(relaxation, domain)).bound(domain)
    assert top == (2**41 * 10**8 - 1000) * bottom

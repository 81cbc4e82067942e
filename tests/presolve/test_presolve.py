"""Each reduction against brute force."""

from random import Random

import numpy as np
import pytest
from models import (
    any_problem,
    binary_program,
    brute_force,
    defined_problem,
    feasible_points,
    points_of,
    satisfied,
    within,
)

from pbo.core.problem import Problem, Rows, integers
from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.kernel.solver import Solver
from pbo.options import Options
from pbo.presolve.equations import lattice
from pbo.presolve.equations.elimination import eliminate, sparse_systems
from pbo.presolve.equations.sparsify import sparsify
from pbo.presolve.fixing import restricted
from pbo.presolve.presolver import Presolver
from pbo.presolve.reductions import Prober, dual_fixings, merge_cliques, undominated_rows
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise

BUDGET = 10**7


def solutions(domain, rows):
    points = points_of(domain)
    for row in rows:
        points = points[satisfied(points, row)]
    return points


def programs(seed, count):
    random = Random(seed)
    for _ in range(count):
        problem = any_problem(random, num_vars=random.randint(3, 9))
        yield problem, restricted(Program.of(problem), problem.domain)[0]


@pytest.mark.parametrize("reduction", [undominated_rows, merge_cliques])
def test_row_reductions_keep_the_solutions(reduction):
    fired = 0
    for problem, program in programs(1, 900):
        rows, _ = reduction(program, BUDGET)
        assert np.array_equal(solutions(program.domain, rows), feasible_points(problem))
        fired += len(rows) < len(program.rows)
    assert fired > 20


@pytest.mark.parametrize("size", [3, 2**70])
def test_opposite_rows_become_an_equation(size):
    row = PBRow([0, 1, 2], [size, 2, -1], 2)
    [joined], _ = undominated_rows(
        binary_program(3, [row, row.negated(), row], PBRow([], [], 0)), BUDGET
    )
    assert joined.equal


def test_dual_fixings_keep_an_optimum():
    unlocked = dominated = limited = 0
    for _, program in programs(2, 1500):
        domain, _ = dual_fixings(program, BUDGET)
        points = solutions(program.domain, program.rows)
        kept = points[within(points, domain)]
        cheapest = [
            min(map(program.objective.activity, some), default=None) for some in (points, kept)
        ]
        assert cheapest[0] == cheapest[1]
        plain = (~dual_fixings(program, -1)[0].free).sum()
        unlocked += plain
        dominated += (~domain.free).sum() > plain
        limited += (domain.free & (domain.upper < program.domain.upper)).any()
    assert unlocked > 100 and dominated > 20 and limited > 10


def test_probing_finds_only_what_every_solution_has():
    fixed = merged = 0
    for problem, program in programs(3, 1200):
        solver = Solver(program.num_vars, domain=program.domain)
        solver.add_rows(program.rows)
        solver.propagate()
        before, prober, points = (
            solver.fixed,
            Prober(solver, range(problem.num_vars)),
            feasible_points(problem),
        )
        assert not prober.run(BUDGET)
        if solver.refuted:
            assert not len(points)
            continue
        others = prober.representatives()
        assert within(points, solver.domain()).all()
        assert (points == points[:, others >> 1] ^ (others & 1)).all()
        fixed += solver.fixed > before
        merged += (others >> 1 != np.arange(program.num_vars)).any()
    assert fixed > 10 and merged > 10


@pytest.mark.parametrize("dual", [False, True])
def test_solutions_and_costs_map_back(dual):
    scaled = 0
    for problem, _ in programs(4, 900):
        presolver = Presolver(Program.of(problem), dual)
        presolver.fix(problem.domain)
        list(presolver.run(8))
        program, embedding = presolver.program, presolver.embedding
        costs = []
        for point in solutions(program.domain, program.rows):
            restored = embedding.restore(point)
            assert problem.admits(restored)
            assert np.array_equal(embedding.project(restored), point)
            costs.append(problem.cost(restored))
            own = program.objective.activity(point)
            assert costs[-1] == embedding.scale * own + embedding.offset + problem.offset
        assert min(costs, default=None) == brute_force(problem)[0]
        assert dual or len(costs) == len(feasible_points(problem))
        scaled += embedding.scale > 1
    assert scaled


@pytest.mark.parametrize("size", [2**25, 2**80])
def test_equations_cancel_terms_of_wide_rows_and_of_the_objective(size):
    random, shorter = Random(size), [0, 0]

    def combination():
        """Multiples of the equations, and a little else."""
        coefs, rhs = [0] * 10, random.randint(-1, 1)
        coefs[random.randrange(10)] = random.randint(-2, 2)
        for equation in equations:
            multiplier = random.choice([1, -1, size, -3 * size])
            rhs += multiplier * equation.rhs
            for var, coef in zip(equation.variables, equation.coefficients, strict=True):
                coefs[var] += multiplier * coef
        return PBRow(range(10), coefs, rhs, random.random() < 0.2)

    for _ in range(300):
        planted = np.array(random.choices([0, 1], k=10), np.int64)
        sides = [
            PBRow(random.sample(range(10), 4), random.choices([1, -1, 2], k=4), 0) for _ in "abc"
        ]
        equations = [side.with_rhs(side.activity(planted), True) for side in sides]
        program = binary_program(10, [*equations, combination()], combination().with_rhs(0))
        reduced, offset, *_ = sparsify(program, BUDGET)
        points = solutions(program.domain, program.rows)
        assert np.array_equal(solutions(program.domain, reduced.rows), points)
        for point in points:
            assert reduced.objective.activity(point) + offset == program.objective.activity(point)
        shorter[0] += len(reduced.rows[-1]) < len(program.rows[-1])
        shorter[1] += len(reduced.objective) < len(program.objective)
    assert min(shorter) > 100


def reformulate(program):
    return lattice.reformulate(program, sparse_systems(program))


@pytest.mark.parametrize("reduction", [eliminate, reformulate])
def test_substitutions_through_equations_keep_every_solution(reduction):
    random, fired = Random(5), 0
    for _ in range(80):
        problem = defined_problem(random, reduction is eliminate)
        program, first = restricted(Program.of(problem), problem.domain)
        if (reduced := reduction(program)) is None:
            continue
        program, embedding = reduced[0], first.then(reduced[1])
        fired += program.num_vars < problem.num_vars
        points = solutions(program.domain, program.rows)
        restored = [embedding.restore(point) for point in points]
        assert sorted(map(list, restored)) == feasible_points(problem).tolist()
        for point, whole in zip(points, restored, strict=True):
            assert np.array_equal(embedding.project(whole), point)
            own = program.objective.activity(point)
            assert problem.cost(whole) == embedding.scale * own + embedding.offset
    assert fired > 15


@pytest.mark.parametrize("count", [2, 3, 4])
def test_an_equation_with_huge_coefficients_is_solved_over_huge_ranges(count):
    random = Random(count)
    coefs = {var: random.randrange(2**29, 2**30) for var in range(count)}
    planted = [random.randrange(10**8) for _ in coefs]
    rows = Rows.of([(coefs, sum(coef * planted[var] for var, coef in coefs.items()), True)])
    problem = Problem(count, rows, integers([1] * count), 0, np.full(count, 10**8))
    outcome = optimise(Incumbent(problem), Options(), Monitor(60))
    assert outcome.status == "optimal" and outcome.cost <= sum(planted)
    assert outcome.statistics.conflicts < 5000


def test_a_big_m_falls_to_the_range_that_it_must_cover():
    rows = [({0: -1, 1: 10**9}, 0, False), ({0: -1, 2: -1}, -40, False), ({0: 1, 2: 2}, 50, False)]
    problem = Problem(3, Rows.of(rows), integers([-1, 50, 1]), 0, np.array([10**9, 1, 10**9]))
    presolver = Presolver(Program.of(problem), False)
    list(presolver.run(8))
    assert presolver.program.num_vars == 3
    assert max(row.bits for row in presolver.program.rows) <= 6


def clauses_and_digits(random):
    """Sparse clauses, and a row in which the last columns are the binary digits of a number."""
    rows = []
    for _ in range(random.randint(6, 14)):
        signs = {var: random.choice([1, -1]) for var in random.sample(range(7), 3)}
        rows.append((signs, 1 - sum(sign < 0 for sign in signs.values()), False))
    digits = {7 + place: 3 << place for place in range(5)}
    rows.append((digits | {0: 7, 1: 11}, random.randint(5, 80), random.random() < 0.3))
    costs = [random.randint(1, 9), random.randint(1, 9), *[0] * 5, *digits.values()]
    return Problem(12, Rows.of(rows), integers(costs))


def test_postsolve_steps_restore_an_optimum():
    random, steps = Random(0), set()
    for _ in range(150):
        problem = clauses_and_digits(random)
        presolver = Presolver(Program.of(problem), dual=True)
        presolver.fix(problem.domain)
        list(presolver.run(8, is_first=True))
        program, embedding = presolver.program, presolver.embedding
        points = [embedding.restore(point) for point in solutions(program.domain, program.rows)]
        assert all(map(problem.admits, points))
        assert min(map(problem.cost, points), default=None) == brute_force(problem)[0]
        steps.update(type(step).__name__ for step in embedding.stack)
    assert steps >= {"_Sums", "_Witnesses"}

"""The kernel's integer variables: against brute force, and at ranges that nothing could walk."""

from collections import Counter
from random import Random

import numpy as np
import pytest
from models import MAGNITUDES, feasible_points, integer_problem, within

from pbo.core.domain import Domain
from pbo.core.program import Program
from pbo.core.row import PBRow, at_least
from pbo.kernel.learning import SCHEMES
from pbo.kernel.solver import Solver
from pbo.kernel.status import SearchStatus


def loaded(domain, rows, **options):
    solver = Solver(len(domain), domain=domain, **options)
    solver.add_rows(rows)
    return solver


def finish(solver):
    while (status := solver.search(10**6)) is SearchStatus.PAUSED:
        pass
    return status


@pytest.mark.parametrize("learning", SCHEMES)
def test_it_finds_each_solution_once(learning):
    """Each is excluded by a clause over order literals, so learning has much to get wrong."""
    random, counts = Random(learning), Counter()
    for _ in range(150):
        problem = integer_problem(random, random.choice([3, 30, *MAGNITUDES[::3]]), 1500)
        program, expected = Program.of(problem), feasible_points(problem).tolist()
        if len(expected) > 80:
            continue
        solver = loaded(program.domain, program.rows, deferred=program.deferred, learning=learning)
        found = []
        while finish(solver) is SearchStatus.SOLUTION:
            found.append(solver.domain().lower.tolist())
            solver.backtrack(0)
            differs = []
            for var, value in enumerate(found[-1]):
                low, high = solver.range_of(var)
                differs += [solver.order_literal(var, value) ^ 1] if value > low else []
                differs += [solver.order_literal(var, value + 1)] if value < high else []
            solver.add_rows([at_least(1, differs)])
        assert sorted(found) == expected
        counts.update(
            conflicts=solver.conflicts, solutions=len(found), planes=solver.integer_planes
        )
    assert counts["conflicts"] > 300 and counts["solutions"] > 300
    assert counts["planes"] or learning == "clause"


def test_bounds_hold_for_every_solution_under_the_decisions():
    random, tightened = Random(1), 0
    for _ in range(300):
        problem = integer_problem(random, points=3000)
        points, solver = feasible_points(problem), loaded(problem.domain, Program.of(problem).rows)
        alive, levels = solver.propagate(), []
        while alive and (domain := solver.domain()).free.any():
            assert within(points, domain).all()
            levels.append(domain)
            var = random.choice(np.flatnonzero(domain.free).tolist())
            value = random.randint(domain.lower[var] + 1, domain.upper[var])
            down = random.randint(0, 1)
            points = points[(points[:, var] >= value) != down]
            alive = solver.probe(solver.order_literal(var, value) ^ down)
            tightened += len(solver.tightened()) > solver.level
        assert len(points) == alive
        for level, domain in reversed(list(enumerate(levels))):
            assert np.array_equal(solver.domain(level).upper, domain.upper)
            solver.backtrack(level)
            assert np.array_equal(solver.domain().lower, domain.lower)
    assert tightened > 50


@pytest.mark.parametrize("length", [2, 3, 40])
@pytest.mark.parametrize("guarded", [False, True])
def test_a_cycle_over_a_huge_range_is_summed(length, guarded):
    top = 10**12
    rows = [PBRow([(i + 1) % length, i], [1, -1], 1) for i in range(length)]
    if guarded:
        rows[0] = PBRow([1, 0, length], [1, -1, -top - 1], -top)
    solver = loaded(Domain.up_to([top] * length + [1]), rows)
    assert solver.propagate() == guarded
    if guarded and solver.is_open(2 * length):
        assert not solver.probe(2 * length)
        solver.learn()
        assert solver.propagate() and solver.is_true(2 * length + 1)
    assert solver.linear.cycles and solver.work < 10**6


def test_a_cycle_that_converges_goes_to_its_limit_at_once():
    rows = [PBRow([0, 1], [10**6, 1 - 10**6], 10**6), PBRow([1, 0], [1, -1], 0)]
    solver = loaded(Domain.up_to([2 * 10**6] * 2), rows)
    assert solver.propagate()
    assert solver.domain().lower.tolist() == [10**6] * 2 and solver.work < 10**5


@pytest.mark.parametrize("size", [2**61, 2**64, 2**200])
@pytest.mark.parametrize("short", [0, 1])
def test_huge_coefficients_are_exact_to_the_last_digit(size, short):
    top, coefs = 2**40, [size + 1, size + 3, -size + 7]
    row = PBRow(range(3), coefs, sum(coef * top for coef in coefs[:2]) + short)
    solver = loaded(Domain.up_to([top] * 3), [row])
    assert finish(solver) is (SearchStatus.REFUTED if short else SearchStatus.SOLUTION)
    assert short or solver.domain().lower.tolist() == [top, top, 0]


def test_unused_order_literals_are_made_again():
    """Pigeons on a line need many conflicts. The literals made in between are of no use to them."""
    count, length, random = 7, 10**6, Random(0)
    top, rows = (count - 1) * length - 1, []
    pairs = [(a, b) for a in range(count) for b in range(a)]
    for switch, (a, b) in enumerate(pairs, count + 1):
        rows.append(PBRow([a, b, switch], [1, -1, top + length], length))
        rows.append(PBRow([b, a, switch], [1, -1, -top - length], -top))
    solver, made = loaded(Domain.up_to([top] * (count + 1) + [1] * len(pairs)), rows), 0
    while solver.search(3000) is SearchStatus.PAUSED:
        for _ in range(200 * solver.propagate()):
            low, high = solver.range_of(count)
            made += low < high and solver.order_literal(count, random.randint(low + 1, high)) > 0
    assert solver.refuted
    assert len(solver.values()) < made / 2


def test_order_literals_that_the_root_has_passed_are_made_again():
    """The one solution is far from both ends, and the root's bounds creep towards it."""
    a, b, point = 581297053, 536870909, np.array([400_000, 600_000])
    row = PBRow([0, 1], [a, b], a * 400_000 + b * 600_000, True)
    solver = Solver(2, domain=Domain.up_to([10**6] * 2))
    solver.debug_solution = point
    solver.add_rows([row])
    assert finish(solver) is SearchStatus.SOLUTION
    assert solver.domain().lower.tolist() == point.tolist()
    assert len(solver.values()) < solver.conflicts


@pytest.mark.parametrize("bits", [62, 80, 130])
def test_bounds_that_violate_a_huge_row_are_a_conflict(bits):
    random = Random(bits)
    for _ in range(30):
        coefs = [random.choice([1, -1]) * random.getrandbits(bits) for _ in range(4)]
        solver = Solver(4, domain=Domain.up_to([1000] * 4))
        for var, coef in enumerate(coefs):
            assert solver.probe(solver.order_literal(var, 500 + (coef > 0)) ^ (coef > 0))
        solver.add_certificate(PBRow(range(4), coefs, 500 * sum(coefs) + 1))
        solver.propagate()
        assert solver.conflicts

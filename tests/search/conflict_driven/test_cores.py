"""Core-guided search by itself."""

from random import Random

from models import brute_force, random_problem

from pbo.core.program import Program
from pbo.kernel.solver import Solver
from pbo.kernel.status import SearchStatus
from pbo.search.conflict_driven.cores import Reformulation


def test_cores_alone_reach_the_optimum():
    random, counted = Random(5), 0
    for _ in range(400):
        problem = random_problem(random, num_vars=10)
        optimum, point = brute_force(problem)
        if optimum is None:
            continue
        program, solver = Program.of(problem), Solver(10)
        solver.debug_solution = point
        solver.add_rows(program.rows)
        reformulation = Reformulation(solver, program.objective)
        # Weights that differ in their low bits can take as many cores as they have bits.
        for _ in range(300):
            reformulation.assume()
            assert reformulation.lower + problem.offset <= optimum
            assert reformulation.cost_at_most(optimum - problem.offset).holds(solver.debug_solution)
            if solver.search(10**9) is SearchStatus.CORE:
                reformulation.relax(solver.core)
            elif not reformulation.widen():
                assert problem.cost(solver.values()[:10]) == optimum
                counted += len(solver.values()) > 10
                break
    assert counted > 100

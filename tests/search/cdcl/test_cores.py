"""Core-guided search by itself."""

from dataclasses import replace
from random import Random

import numpy as np
from certifying import Countdown
from models import brute_force, random_options, random_problem
from solving import NO_HEURISTICS, check, tuned

from pbo.core.problem import Problem
from pbo.core.program import Program
from pbo.core.row import PBRow, pack
from pbo.kernel.solver import Solver
from pbo.kernel.status import SearchStatus
from pbo.options import Options
from pbo.search.cdcl.alternation import ConflictDriven
from pbo.search.cdcl.cores import Reformulation
from pbo.search.incumbent import Incumbent
from pbo.search.optimise import optimise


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
            assert reformulation.bound + problem.offset <= optimum
            assert reformulation.cost_at_most(optimum - problem.offset).holds(solver.debug_solution)
            if solver.search(10**9) is SearchStatus.CORE:
                reformulation.relax(solver.core)
            elif not reformulation.widen():
                assert problem.cost(solver.values()[:10]) == optimum
                counted += len(solver.values()) > 10
                break
    assert counted > 100


def test_cores_that_gain_next_to_nothing_give_up_the_turn():
    for seed in range(3):
        random = Random(seed)
        costs = [random.randrange(-(2**58), 0) for _ in range(13)]
        weights = [random.randrange(-(2**58), 2**58) for _ in costs]
        row = PBRow(list(range(13)), weights, sum(random.sample(weights, 6)), True)
        problem = Problem(13, pack([row]), np.array(costs))
        options = tuned(
            Options(lp="off", learning="false-only"),
            NO_HEURISTICS,
            first_turn=5000,
            slice_work=1000,
        )
        outcome = optimise(Incumbent(problem), options, Countdown(10_000))
        assert (outcome.status, outcome.cost) == ("optimal", brute_force(problem)[0])


def test_minimised_cores_are_smaller_and_keep_the_optimum(monkeypatch):
    shrunk, minimised = [], ConflictDriven._minimised

    def spying(self, core, cost):
        smaller = yield from minimised(self, core, cost)
        assert set(smaller.variables) <= set(core.variables)
        shrunk.append(len(smaller) < len(core))
        return smaller

    monkeypatch.setattr(ConflictDriven, "_minimised", spying)
    for seed in range(150):
        random = Random(seed)
        rows = []
        for _ in range(40):
            signs = {var: random.choice([1, 1, -1]) for var in random.sample(range(14), 3)}
            rows.append(PBRow(signs, signs.values(), 1 - list(signs.values()).count(-1)))
        problem = Problem(14, pack(rows), np.array([random.randint(1, 9) for _ in range(14)]))
        options = replace(random_options(random), lp="off", presolve=False)
        options = tuned(options, NO_HEURISTICS, first_turn=2, minimising_conflicts=0)
        check(problem, options, *brute_force(problem))
    assert sum(shrunk) > 10

"""Feasibility Jump, dispatching, and the completion of a solution by an LP."""

from collections import Counter
from itertools import islice
from random import Random

import numpy as np
from models import brute_force, flow_problem, integer_problem, job_shop
from solving import subproblem_of

from pbo.core.program import Program
from pbo.options import Options
from pbo.search.heuristics.completion import Completion
from pbo.search.heuristics.dispatching import Dispatching
from pbo.search.heuristics.heuristic import HeuristicContext
from pbo.search.heuristics.moves import JumpSearch
from pbo.search.incumbent import Incumbent
from pbo.search.monitor import Monitor
from pbo.search.optimise import optimise


def test_jumps_reach_solutions_and_mostly_the_optimum():
    random, counts = Random(0), Counter()
    for seed in range(150):
        problem = integer_problem(random, 30, 3000) if seed % 3 else flow_problem(random)
        program, (optimum, _) = Program.of(problem), brute_force(problem)
        search = JumpSearch(program.domain, program.objective, program.rows, seed)
        search.move_to(program.cheapest_values())
        limit, best = program.cost_range()[1], None
        while (point := search.run(limit, 100_000)) is not None:
            assert problem.admits(point) and program.objective.activity(point) <= limit
            best, limit = problem.cost(point), program.objective.activity(point) - 1
        if optimum is not None:
            counts.update(feasible=1, found=best is not None, optimal=best == optimum)
    assert counts["found"] > 0.8 * counts["feasible"] > 50
    assert counts["optimal"] > 0.6 * counts["feasible"]


def test_a_jump_crosses_a_huge_range_at_once():
    problem, _ = job_shop(Random(1), 3, 3, 10**9)
    program = Program.of(problem)
    search = JumpSearch(program.domain, program.objective, program.rows, 0)
    search.move_to(np.where(program.implied, 10**9, 0))
    assert problem.admits(search.run(10**9, 10**6))


def test_an_lp_gives_a_schedule_its_earliest_times():
    problem, optimum = job_shop(Random(2), 4, 3, 10**6)
    best = optimise(Incumbent(problem), Options(), Monitor()).point
    incumbent, program = Incumbent(problem), Program.of(problem)
    assert incumbent.offer(best + 5000 * program.implied)
    subproblem = subproblem_of(incumbent)
    completion = Completion(HeuristicContext(subproblem, object(), None, None))
    assert completion.share() > 0
    next(completion.run())
    assert incumbent.cost == optimum and completion.share() == 0


def test_dispatching_builds_schedules_with_no_needless_wait():
    for seed in range(5):
        problem, optimum = job_shop(Random(seed), 4, 3, 10**6)
        incumbent = Incumbent(problem)
        steps = Dispatching(HeuristicContext(subproblem_of(incumbent), None, None, None)).run()
        list(islice(steps, 30))
        assert optimum <= incumbent.cost <= 1.35 * optimum

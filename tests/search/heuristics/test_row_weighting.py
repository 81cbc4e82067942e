"""Local search by itself."""

from random import Random

from models import brute_force, random_problem

from pbo.core.program import Program
from pbo.search.heuristics.moves import RowWeighting


def test_local_search_reaches_the_optimum_of_most_small_models():
    random, reached, tried = Random(6), 0, 0
    for seed in range(100):
        problem = random_problem(random, 30, 10)
        program, optimum = Program.of(problem), brute_force(problem)[0]
        walk = RowWeighting(10, program.objective, seed)
        walk.add_rows(program.rows)
        walk.move_to(program.cheapest_values())
        tried += optimum is not None
        if walk.run(program.cost_range()[1], (optimum or 0) - problem.offset, 100_000):
            assert problem.admits(walk.point())
            reached += problem.cost(walk.point()) == optimum
    assert reached > 0.8 * tried

"""Symmetry detection and breaking against brute force."""

import itertools
from collections import Counter
from random import Random

import numpy as np
import pytest
from models import (
    binary_program,
    brute_force,
    costs_of,
    feasible_points,
    random_options,
    satisfied,
    symmetric_problem,
)
from solving import NO_HEURISTICS, check, tuned

from pbo.core.program import Program
from pbo.core.row import PBRow, at_least
from pbo.presolve.reductions import Graph
from pbo.presolve.symmetry import Symmetry
from pbo.search import search


def detect(program):
    symmetry = Symmetry(program)
    list(symmetry.run())
    return symmetry


def mapped(points, image):
    return points[:, image[::2] >> 1] ^ (image[::2] & 1)


def test_every_orbit_of_solutions_keeps_one():
    random, fired = Random(0), Counter()
    for _ in range(400):
        problem = symmetric_problem(random)
        symmetry, points = detect(Program.of(problem)), feasible_points(problem)
        cost = dict(zip(map(tuple, points.tolist()), costs_of(problem, points), strict=True))
        kept = points
        for row in symmetry.rows:
            kept = kept[satisfied(kept, row)]
        fired["dropped"] += len(kept) < len(points)
        reached = set(map(tuple, kept.tolist()))
        for image in symmetry.generators:
            fired["negation"] += (image[::2] & 1).any()
            fired["cycle"] += (image[image] != np.arange(len(image))).any()
            assert [cost[tuple(p)] for p in mapped(points, image).tolist()] == list(cost.values())
        while len(kept):
            new = {tuple(p) for image in symmetry.generators for p in mapped(kept, image).tolist()}
            kept = np.array(list(new - reached))
            reached |= new
        assert len(reached) == len(points)
    assert fired["dropped"] > 100 and fired["negation"] > 10 and fired["cycle"] > 10


def test_the_affine_space_is_transitive_although_refinement_sees_nothing():
    points = list(itertools.product(range(3), repeat=3))
    lines = [
        at_least(1, [2 * var for var in line])
        for line in itertools.combinations(range(27), 3)
        if not (np.sum([points[var] for var in line], axis=0) % 3).any()
    ]
    symmetry = detect(binary_program(27, lines, PBRow(range(27), [1] * 27, 0)))
    # The group of AG(3, 3) has orbits of 27, 26, 24 and 18 along a base.
    assert len(symmetry.rows) - len(symmetry.generators) == 26 + 25 + 23 + 17


@pytest.mark.parametrize(
    ("rows", "costs", "expected"),
    [
        ([PBRow([0, 2], [2, 1], 2), PBRow([1, 2], [2, 1], 2)], [1, 1], True),
        ([PBRow([0, 2], [2, 1], 2), PBRow([1, 2], [2, 1], 2)], [2**70, 2**70 + 1], False),
        ([PBRow([0, 2], [2, 1], 2), PBRow([1, 2], [2, 1], 3)], [1, 1], False),
        ([PBRow([0, 2], [2, 1], 2), PBRow([1, 2], [2, 1], 2, True)], [1, 1], False),
        ([PBRow([0, 1], [2**70, 2**70 + 1], 2**70 + 1)], [1, 1], False),
    ],
)
def test_a_swap_is_tested_exactly(rows, costs, expected):
    graph = Graph(binary_program(3, rows, PBRow([0, 1], costs, 0)))
    assert graph.is_symmetry(np.array([2, 3, 0, 1, 4, 5])) == expected


def test_the_search_stays_right_when_symmetry_is_broken_on_its_way(monkeypatch):
    random, broken, restrict = Random(1), [], search.Search.restrict
    monkeypatch.setattr(
        search.Search, "restrict", lambda self, rows: (broken.append(rows), restrict(self, rows))
    )
    for _ in range(400):
        problem = symmetric_problem(random)
        check(
            problem,
            tuned(
                random_options(random, presolve=True),
                NO_HEURISTICS,
                symmetry_share=1000,
                symmetry_delay=-(10**9),
                slice_work=1000,
            ),
            brute_force(problem)[0],
        )
    assert sum(map(bool, broken)) > 30

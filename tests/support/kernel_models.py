"""Rows for the kernel's tests: written as text, or random and tight enough to cause conflicts."""

import itertools
import re

import numpy as np
from models import all_points, coefficient, satisfied

from pbo.core.row import PBRow, at_least, over_literals
from pbo.kernel.learning import SCHEMES
from pbo.kernel.solver import Solver
from pbo.kernel.status import SearchStatus

#: Every mix of the kernel's options.
MIXES = [
    {"learning": a, "propagation": b, "implication_order": c, "backtrack": d}
    for a, b, c, d in itertools.product(
        SCHEMES,
        ["auto", "counter", "watched"],
        ["bfs", "dfs"],
        ["asserting", "most-frequent", "most-active"],
    )
]
#: Small, large enough to overflow within a few steps, at the edge of words, and past it.
MAGNITUDES = [4, 100, 2**25, 2**45, 2**56, 2**59, 2**70, 2**200]


def literal(text):
    return 2 * int(text.lstrip("~x")) + text.startswith("~")


def row(text):
    """From the form `3 x1 + ~x2 >= 2`."""
    left, degree = text.split(">=")
    terms = re.findall(r"(\d*) ?(~?x\d+)", left)
    return over_literals([(int(coef or 1), literal(name)) for coef, name in terms], int(degree))


def canonical(row):
    return sorted(zip(row.variables, row.coefficients, strict=True)), row.rhs


def slack(row, values):
    terms = zip(row.variables, row.coefficients, strict=True)
    return sum(max(a, 0) if values[j] < 0 else a * int(values[j]) for j, a in terms) - row.rhs


def solver_of(num_vars, rows, **options):
    """It exports everything that it learns."""
    solver = Solver(num_vars, **options)
    solver.export(num_vars + 1, num_vars)
    solver.add_rows(rows)
    return solver


def random_literals(random, num_vars, size):
    return [2 * var + random.randint(0, 1) for var in random.sample(range(num_vars), size)]


def random_row(random, num_vars, magnitude):
    """Of any kind. It cuts off a modest share of the points, so that few rows imply anything."""
    kind = random.choice(["clause", "cardinality", "general", "general", "general"])
    if kind == "clause":
        return at_least(1, random_literals(random, num_vars, random.choice([2, 3, 3, 4, 5])))
    lits = random_literals(random, num_vars, random.randint(5, num_vars))
    coefs = [1 if kind == "cardinality" else coefficient(random, magnitude) for _ in lits]
    degree = sum(coefs) * random.choice([12, 30, 35, 40, 45]) // 100 + 1
    return over_literals(list(zip(coefs, lits, strict=True)), degree)


def solutions(num_vars, rows):
    points = all_points(num_vars)
    for each in rows:
        points = points[satisfied(points, each)]
    return points


def tight_rows(random, num_vars, magnitude, most):
    """Random rows that leave at most so many solutions, and those."""
    rows, points = [], all_points(num_vars)
    while len(points) > most:
        rows.append(random_row(random, num_vars, magnitude))
        points = points[satisfied(points, rows[-1])]
    return rows, points


def pigeonhole(holes):
    """With a cardinality row for each hole. Returns the number of variables too."""
    pigeons = range(holes + 1)
    rows = [at_least(1, [2 * (holes * p + h) for h in range(holes)]) for p in pigeons]
    rows += [at_least(holes, [2 * (holes * p + h) + 1 for p in pigeons]) for h in range(holes)]
    return holes * (holes + 1), rows


def subset_sums(random, size, magnitude):
    """Two dense equations through one planted point: thousands of conflicts for any scheme."""
    point = np.array([random.randint(0, 1) for _ in range(size)], np.int64)
    sides = [PBRow(range(size), [random.randint(1, magnitude) for _ in point], 0) for _ in range(2)]
    return [side.with_rhs(side.activity(point), True) for side in sides], point


def finish(solver):
    """Searches in slices so short that it is paused and resumed all the time."""
    while (answer := solver.search(2000)) is SearchStatus.PAUSED:
        pass
    return answer


def enumerate_solutions(solver):
    """Excludes each by a row that is added on the spot, with the whole trail in place."""
    found = []
    while finish(solver) is SearchStatus.SOLUTION:
        found.append(solver.values().tolist())
        solver.add_rows([at_least(1, [lit ^ 1 for lit in solver.literals()])])
    return sorted(found)

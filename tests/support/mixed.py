"""Random problems with real variables, and their optima by brute force over the integers.

The LP solver here is the textbook's tableau in fractions, and shares no code with the package.
"""

import itertools
import math
from fractions import Fraction

import numpy as np

from pbo.core.problem import Problem, Rows, integers


def lp_value(costs, rows, bounds):
    """Minimises over `terms @ x >= rhs` or `=`, for rows (terms, rhs, is an equation), within
    bounds that may be None. It is inf if there is no point, and -inf if there is no least value."""
    size, sides = len(costs), []
    for terms, rhs, equal in rows:
        sides += [(terms, rhs)] + [([-a for a in terms], -rhs)] * equal
    for j, ends in enumerate(bounds):
        for sign, end in zip((1, -1), ends, strict=True):
            if end is not None:
                sides.append(([sign * (k == j) for k in range(size)], sign * end))
    # The dual has equations and no free variable: maximise rhs @ y over y >= 0 with y @ A = costs.
    columns, gains = [terms for terms, _ in sides], [rhs for _, rhs in sides]
    value = _most(columns, gains, costs)
    if value is None:
        return math.inf if _most(columns, gains, [0] * size) == math.inf else -math.inf
    return value


def _most(columns, gains, rhs):
    """By two phases and Bland's rule. None if the equations have no solution."""
    size, count = len(columns), len(rhs)
    tableau = [
        [Fraction(column[i]) * (-1 if side < 0 else 1) for column in columns]
        + [Fraction(i == k) for k in range(count)]
        + [abs(Fraction(side))]
        for i, side in enumerate(rhs)
    ]
    basis = list(range(size, size + count))

    def pivot(i, j):
        tableau[i], basis[i] = [a / tableau[i][j] for a in tableau[i]], j
        for k, row in enumerate(tableau):
            if k != i and row[j]:
                tableau[k] = [a - row[j] * b for a, b in zip(row, tableau[i], strict=True)]

    def climb(weights):
        while True:
            paying = [
                (weights[b], row) for b, row in zip(basis, tableau, strict=True) if weights[b]
            ]
            better = (j for j in range(size) if weights[j] > sum(w * row[j] for w, row in paying))
            if (j := next(better, None)) is None:
                return sum(w * row[-1] for w, row in paying)
            ratios = [
                (row[-1] / row[j], basis[i], i) for i, row in enumerate(tableau) if row[j] > 0
            ]
            if not ratios:
                return math.inf
            pivot(min(ratios)[2], j)

    if climb([0] * size + [-1] * count) < 0:
        return None
    for i in range(count):
        if basis[i] >= size and (j := next((j for j in range(size) if tableau[i][j]), -1)) >= 0:
            pivot(i, j)
    return climb([*gains, *[0] * count])


def best_by_assignment(costs, rows, bounds, count):
    """The first `count` variables are integers. Maps each assignment of them to its LP's value."""
    found = {}
    for values in itertools.product(*(range(low, high + 1) for low, high in bounds[:count])):
        rest = [(t[count:], rhs - _dot(t, values), equal) for t, rhs, equal in rows]
        if (value := lp_value(costs[count:], rest, bounds[count:])) < math.inf:
            found[values] = value + _dot(costs, values)
    return found


def _dot(terms, values):
    return sum(a * x for a, x in zip(terms, values, strict=False))


def mixed_data(random, is_open=False):
    """Costs, rows, bounds and the number of integers. Small numbers make ties and degenerate
    vertices, and some right sides are off by next to nothing."""
    count, reals = random.randint(0 if is_open else 1, 4), random.randint(1, 4)
    largest = random.choice([1, 2, 3, 9, 9, 1000, 10**20])
    bounds = [(0, random.choice([1, 1, 1, 2, 3])) for _ in range(count)]
    for _ in range(reals):
        ends = 0, random.choice([2, 3, 10, 1000, 10**6])
        if is_open:
            ends = random.choice(
                [(0, None), (0, None), (None, None), (None, 4), ends, (Fraction(-7, 3), 5)]
            )
        bounds.append(ends)
    point = [random.randint(0, min(high or 3, 10)) for _, high in bounds]

    def numbers(density):
        return [random.randint(-largest, largest) * (random.random() < density) for _ in bounds]

    rows = []
    for _ in range(random.randint(1, 6)):
        terms, equal = numbers(random.choice([0.4, 0.8])), random.random() < 0.25
        rhs = _dot(terms, point) - random.choice([0, 0, 1, largest, -1]) * (random.random() < 0.6)
        if random.random() < 0.15:
            scale = random.choice([10**12, 10**30])
            terms, rhs = [scale * a for a in terms], scale * rhs + random.choice([-1, 1, 1])
        rows.append((terms, rhs, equal))
        if random.random() < 0.1:  # nearly its opposite
            scale = random.choice([1, 10**12, 10**30])
            rows.append(([-scale * a for a in terms], -scale * rhs + random.randint(-1, 1), False))
    for real in range(count, count + reals):
        if count and random.random() < 0.4:
            terms = [0] * len(bounds)
            terms[real], terms[random.randrange(count)] = (
                -random.randint(1, 3),
                random.randint(1, 40),
            )
            rows.append((terms, 0, False))
    costs = numbers(0.8)
    if random.random() < 0.2:
        costs[count:] = [0] * reals
    elif random.random() < 0.2:
        costs = list(rows[0][0])
    if is_open and random.random() < 0.6:
        costs[count:] = map(abs, costs[count:])
    return costs, rows, bounds, count


def network_data(random):
    """Flows with fixed charges, and a shared resource: the cuts for real variables fire on it."""
    count = random.randint(3, 6)
    size, bounds = 3 * count, [(0, 1)] * count + [(0, 60)] * (2 * count)
    unit = np.eye(size, dtype=int)
    made, stock, rows = unit[count : 2 * count], unit[2 * count :], []
    for t in range(count):
        flow = made[t] - stock[t] + (stock[t - 1] if t else 0)
        rows.append((flow.tolist(), random.randint(0, 12), True))
        rows.append(
            ((random.randint(8, 45) * unit[t] - random.randint(1, 2) * made[t]).tolist(), 0, False)
        )
    usage = sum(random.randint(1, 4) * each for each in made) + sum(
        3 * each for each in unit[:count]
    )
    rows.append(((-usage).tolist(), -random.randint(15, 30) * count, False))
    costs = [random.randint(10, 60) for _ in range(count)] + [
        random.randint(0, 4) for _ in range(2 * count)
    ]
    return costs, rows, bounds, count


def sparse_data(random):
    """Short rows, narrow ranges and singleton columns, some of them tiny: presolve's cases."""
    count, reals = random.randint(1, 2), random.randint(2, 6)
    bounds = [(0, random.randint(1, 2)) for _ in range(count)]
    bounds += [(0, random.choice([2, 2, 3, 5, 40])) for _ in range(reals)]
    point = [random.randint(0, high) for _, high in bounds]
    rows = []
    for _ in range(random.randint(1, 4)):
        terms, equal = [0] * len(bounds), random.random() < 0.5
        for var in random.sample(range(len(bounds)), min(len(bounds), random.randint(1, 4))):
            terms[var] = random.choice([-3, -2, -1, -1, 1, 1, 2, 5])
        rhs = _dot(terms, point) - random.randint(0, 2) * (not equal)
        if random.random() < 0.1:
            terms, rhs = [10**12 * a for a in terms], 10**12 * rhs + random.randint(-1, 1)
            terms[-1] = random.choice([-1, 1])
        rows.append((terms, rhs, equal))
    return [random.randint(-3, 5) for _ in bounds], rows, bounds, count


def mixed_problem(random, make=None):
    """A problem, and its optimum or None."""
    make = make or random.choices([network_data, sparse_data, mixed_data], [1, 2, 7])[0]
    costs, rows, bounds, count = make(random)
    real = np.arange(len(costs)) >= count
    packed = Rows.of((dict(enumerate(terms)), rhs, equal) for terms, rhs, equal in rows)
    upper = np.array([high for _, high in bounds])
    problem = Problem(len(costs), packed, integers(costs), 0, upper, real, real=real)
    values = best_by_assignment(costs, rows, bounds, count)
    return problem, min(values.values(), default=None)

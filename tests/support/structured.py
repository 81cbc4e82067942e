"""Seeded models with the structure that one technique or another needs. They are too large to
enumerate, so a proof's checker is their judge."""

import numpy as np

from pbo.core.problem import Problem, Rows, integers


def graph_problem(random):
    """A weighted independent set, in which a guard may switch some edges off."""
    size, guards = random.randint(12, 30), random.randint(0, 4)
    rows = []
    for a in range(size):
        for b in range(a):
            if random.random() < 8 / size:
                guard = {size + random.randrange(guards): -1} if guards and a % 2 else {}
                rows.append(({a: -1, b: -1} | guard, -1 - len(guard), False))
    rows += [(dict.fromkeys(random.sample(range(size), 9), -1), -1, False)] * random.randint(0, 1)
    most = random.choice([1, 3, 20])
    costs = [-random.randint(1, most) for _ in range(size + guards)]
    return Problem(size + guards, Rows.of(rows), integers(costs))


def columns_problem(random):
    """Covering, packing or partitioning, with many columns that repeat or nearly repeat others."""
    count, columns = random.randint(5, 14), []
    for _ in range(random.randint(15, 45)):
        rows = set(random.sample(range(count), random.randint(1, 4)))
        if columns and random.random() < 0.4:
            rows = set(random.choice(columns)) | set(list(rows)[: random.randint(0, 1)])
        columns.append(rows)
    kinds = random.choice([[1], [0], [-1], [1, 0, -1], [1, 2]])
    flipped = [random.random() < 0.3 for _ in columns]
    rows = []
    for row in range(count):
        kind = random.choice(kinds)
        sign = -1 if kind < 0 else 1
        terms = {j: sign * (-1) ** flipped[j] for j, has in enumerate(columns) if row in has}
        rows.append((terms, (kind or 1) - sign * sum(flipped[j] for j in terms), not kind))
    sign = -1 if kinds == [-1] else 1
    costs = [sign * random.randint(1, 6) * (-1) ** flip for flip in flipped]
    return Problem(len(columns), Rows.of(rows), integers(costs))


def lot_sizing(random):
    """Production, stock and a set-up for each period."""
    periods = random.randint(3, 7)
    demands = [random.randint(0, 30) for _ in range(periods)]
    total, rows = sum(demands) + 2, []
    for t, demand in enumerate(demands):
        before = {periods + t - 1: 1} if t else {}
        rows.append(({t: 1, periods + t: -1} | before, demand, True))
        rows.append(({t: -1, 2 * periods + t: random.choice([total, 45])}, 0, False))
    costs = [random.randint(0, most) for most in (3, 4, 90) for _ in range(periods)]
    is_amount = np.arange(3 * periods) < 2 * periods
    upper = np.where(is_amount, total, 1)
    return Problem(3 * periods, Rows.of(rows), integers(costs), 0, upper, is_amount)


def equations_problem(random):
    """Short equations, and a row and costs that hide huge multiples of them."""
    size = random.randint(8, 16)
    planted = [random.randint(0, 1) for _ in range(size)]
    rows, hidden = [], [[random.randint(-3, 3) for _ in range(size)] for _ in range(2)]
    for _ in range(random.randint(2, size // 2 + 2)):
        terms = {var: random.choice([1, -1, 1, 2]) for var in random.sample(range(size), 4)}
        rhs = sum(coef * planted[var] for var, coef in terms.items()) + (random.random() < 0.05)
        rows.append((terms, rhs, True))
        for coefs in hidden if len(rows) < 3 else ():
            factor = random.randrange(2**40)
            for var, coef in terms.items():
                coefs[var] = coefs[var] * (abs(coefs[var]) > 3) + factor * coef
    rhs = sum(a * x for a, x in zip(hidden[0], planted, strict=True))
    rows.append((dict(enumerate(hidden[0])), rhs, random.random() < 0.5))
    return Problem(size, Rows.of(rows), integers(hidden[1]))


def integer_covering(random):
    """Integers with costs, whose cores come a step at a time."""
    size = random.randint(6, 10)
    rows = [
        (
            {var: random.randint(1, 3) for var in random.sample(range(size), 3)},
            random.randint(1, 9),
            False,
        )
        for _ in range(2 * size)
    ]
    costs = integers([random.randint(1, 9) for _ in range(size)])
    return Problem(size, Rows.of(rows), costs, 0, np.array(random.choices([1, 4, 9, 300], k=size)))


STRUCTURED = [graph_problem, columns_problem, lot_sizing, equations_problem, integer_covering]

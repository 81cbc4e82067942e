"""Random series of edits to a `Model`, each solve of which is compared with brute force."""

import itertools
import math
import operator
import warnings
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction

from mixed import best_by_assignment, mixed_data
from models import random_options
from solving import tuned

import pbo

RELATIONS = [operator.le, operator.ge] * 4 + [operator.eq, operator.ne, operator.lt, operator.gt]


def random_function(random, size):
    """Of the variables, or of their values, and the maximum that suits those."""
    picked = random.sample(range(size), random.randint(1, size))
    terms = [(at, random.choice([-7, -3, -2, -1, 1, 1, 2, 3, 5, 8])) for at in picked]
    a, b, c = (random.randrange(size) for _ in range(3))
    extra = random.choice(
        [lambda x, most: 0] * 10
        + [
            lambda x, most: most([x[a], x[b] - 1, 2 - x[c]]),
            lambda x, most: abs(x[a] - 2 * x[b] + 1),
            lambda x, most: (x[a] + 1) * (x[b] - x[c] + 2),
            lambda x, most: most([x[a] + x[b], 1]) * (2 * x[c] + x[b]),
        ]
    )
    sign = random.choice([1, -1])
    return lambda x, most: sum(coef * x[at] for at, coef in terms) + sign * extra(x, most)


@dataclass
class Stated:
    function: object
    relation: object
    rhs: int
    penalty: int | None
    #: The value of the first variable without which it need not hold.
    condition: int | None
    handle: pbo.RowHandle

    def holds(self, point):
        is_off = self.condition not in (None, point[0])
        return is_off or self.relation(self.function(point, max), self.rhs)


class Twin:
    """A model, and the same in plain Python. The first variable stays binary."""

    def __init__(self, random):
        self.random, self.model, self.rows = random, pbo.Model(), []
        self.bounds = [[0, 1]] + [[random.choice([0, 0, -1]), random.randint(1, 2)] for _ in "abcd"]
        self.x = [self.model.integer(f"x{at}", *ends) for at, ends in enumerate(self.bounds)]
        self.new_objective()
        for _ in range(3):
            self.add_row()

    def new_objective(self):
        self.cost = random_function(self.random, len(self.x))
        self.sign = self.random.choice([1, -1])
        self.state_objective(self.cost(self.x, pbo.maximum))

    def state_objective(self, objective):
        (self.model.minimise if self.sign > 0 else self.model.maximise)(objective)

    def change_cost(self):
        old, at = self.cost, self.random.randrange(len(self.x))
        change = self.random.choice([-4, -1, Fraction(-1, 2), 1, 3])
        self.cost = lambda x, most: old(x, most) + change * x[at]
        self.state_objective(self.model.objective + change * self.x[at])

    def add_row(self):
        random = self.random
        function, relation = random_function(random, len(self.x)), random.choice(RELATIONS)
        rhs = function([random.randint(min(ends), max(ends)) for ends in self.bounds], max)
        penalty, condition = random.choice([None] * 7 + [3]), random.choice([None] * 10 + [0, 1])
        self.state_row(function, relation, rhs, penalty, condition)

    def add_rivals(self):
        """Soft rows that cannot all hold, some of them alike."""
        function = random_function(self.random, len(self.x))
        for _ in range(4):
            self.state_row(function, self.random.choice([operator.le, operator.gt]), 1, 3, None)

    def state_row(self, function, relation, rhs, penalty, condition):
        switch = None if condition is None else self.x[0] if condition else ~self.x[0]
        row = relation(function(self.x, pbo.maximum), rhs)
        handle = self.model.add(row, penalty=penalty, only_if=switch)
        self.rows.append(Stated(function, relation, rhs, penalty, condition, handle))

    def remove_row(self):
        if self.rows:
            self.model.remove(self.rows.pop(self.random.randrange(len(self.rows))).handle)

    def change_side(self):
        if self.rows:
            row, change = self.random.choice(self.rows), self.random.choice([-2, -1, 1, 2])
            row.rhs += change
            row.handle.rhs += change

    def change_bound(self):
        at, end = self.random.randrange(len(self.x)), self.random.randrange(2)
        value = self.random.randint(*(((-1, 1), (0, 3))[end] if at else (0, 1)))
        try:
            setattr(self.x[at], ("lower", "upper")[end], value)
        except ValueError as error:  # it was binary when it was squared
            assert "must stay binary" in str(error)
        else:
            self.bounds[at][end] = value
        assert [self.x[at].lower, self.x[at].upper] == self.bounds[at]

    def add_variable(self):
        if len(self.x) < 6:
            self.bounds.append([0, 1])
            self.x.append(self.model.binary(f"x{len(self.x)}"))

    def edit(self):
        usual = [self.change_cost, self.add_row, self.remove_row, self.change_side]
        rare = [self.new_objective, self.add_variable, self.add_rivals]
        self.random.choice([*usual, self.change_bound] * 3 + rare)()

    def value(self, point):
        broken = [row for row in self.rows if not row.holds(point)]
        if any(row.penalty is None for row in broken):
            return None
        return self.cost(point, max) + self.sign * sum(row.penalty for row in broken)

    def optimum(self, assumed):
        points = itertools.product(*(range(low, high + 1) for low, high in self.bounds))
        values = (self.value(p) for p in points if all(p[at] == v for at, v in assumed.items()))
        return min((v for v in values if v is not None), key=lambda v: self.sign * v, default=None)


class MixedTwin:
    """The same with real variables, and linear rows only."""

    def __init__(self, random):
        self.random, self.model, self.sign = random, pbo.Model(exact=True), 1
        self.costs, rows, bounds, self.count = mixed_data(random)
        self.bounds, self.rows = list(map(list, bounds)), []
        self.x = [
            (self.model.integer if at < self.count else self.model.continuous)(f"x{at}", *ends)
            for at, ends in enumerate(bounds)
        ]
        self.spare = rows[2:]
        for row in rows[:2]:
            self.add(*row)
        self.model.minimise(self.times(self.costs, self.x))

    def times(self, terms, x):
        return sum(a * each for a, each in zip(terms, x, strict=True))

    def add(self, terms, rhs, equal):
        left = self.times(terms, self.x)
        self.rows.append([terms, rhs, equal, self.model.add(left == rhs if equal else left >= rhs)])

    def edit(self):
        random, at = self.random, self.random.randrange(len(self.x))
        kind, change = random.randrange(5), random.choice([-2, -1, 1, 2])
        if kind == 0 and self.spare:
            self.add(*self.spare.pop())
        elif kind == 1 and self.rows:
            *row, handle = self.rows.pop(random.randrange(len(self.rows)))
            self.model.remove(handle)
            self.spare.append(row)
        elif kind == 2 and self.rows:
            row = random.choice(self.rows)
            row[3].rhs = row[1] = row[1] + change
        elif kind == 3:
            self.x[at].upper = self.bounds[at][1] = random.randint(0, 3)
        else:
            self.costs[at] += change
            self.model.minimise(self.model.objective + change * self.x[at])

    def value(self, point):
        sides = [(self.times(terms, point) - rhs, equal) for terms, rhs, equal, _ in self.rows]
        is_met = all(excess == 0 if equal else excess >= 0 for excess, equal in sides)
        return self.times(self.costs, point) if is_met else None

    def optimum(self, assumed):
        rows = [row[:3] for row in self.rows]
        found = best_by_assignment(self.costs, rows, self.bounds, self.count)
        kept = (v for p, v in found.items() if all(p[at] == n for at, n in assumed.items()))
        return min(kept, default=None)


def check_edits(random, steps=10):
    """Returns how often each kind of knowledge was used."""
    twin, kept = (MixedTwin if random.random() < 0.25 else Twin)(random), Counter()
    options = tuned(random_options(random), repair_share=100, least_repair_work=0, slice_work=3000)
    for _ in range(steps):
        assumed = {0: random.randrange(2)} if random.random() < 0.2 else {}
        assume, optimum = {twin.x[at]: v for at, v in assumed.items()}, twin.optimum(assumed)
        stops = random.random() < 0.3
        with warnings.catch_warnings(action="error"):
            for on_solution in [lambda _: True] * stops + [None] * (random.random() < 0.9):
                result = pbo.solve(twin.model, options, assume=assume, on_solution=on_solution)
                kept.update(result.statistics.get("kept", {}))
                _check(twin, result, optimum, on_solution is None)
        if random.random() < 0.1:
            options = replace(options, seed=options.seed + 1)
        for _ in range(random.choice([0, 1, 1, 1, 1, 2, 3])):
            twin.edit()
    return kept


def _check(twin, result, optimum, is_complete):
    if result.solution is not None:
        point = result.value(twin.x)
        assert all(low <= v <= high for v, (low, high) in zip(point, twin.bounds, strict=True))
        assert twin.value(point) == result.objective
    floor = -math.inf if result.bound is None else twin.sign * result.bound
    assert optimum is None or floor <= twin.sign * optimum
    if is_complete or result.complete:
        assert (result.status, result.objective) == (
            "infeasible" if optimum is None else "optimal",
            optimum,
        )

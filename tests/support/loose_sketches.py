"""Small random models with missing bounds or continuous variables, and their exact answers.

They share no code with the package.
"""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
from sketches import RELATIONS, holds

import pbo


class _Plain:
    """`bounds` has None where one is missing. A row is (terms, relation, right side)."""

    def model(self):
        model, variables = pbo.Model(), {}

        def build(left, relation, rhs):
            return RELATIONS[relation](sum(c * variables[x] for x, c in left.items()), rhs)

        for x, bounds in self.bounds.items():
            declare = model.continuous if x in self.continuous else model.integer
            variables[x] = declare(x, *bounds)
        for x, row in self.reified.items():
            variables[x] = model.reify(build(*row), x)
        for name, row in self.hard.items():
            model.add(build(*row), name)
        for row, penalty in self.soft:
            model.add(build(*row), penalty=penalty)
        objective = sum(c * variables[x] for x, c in self.costs.items()) + 1
        (model.minimise if self.sign == 1 else model.maximise)(objective)
        return model

    def value(self, point):
        """Of a solution, or of arrays of them."""
        penalty = sum(cost * (1 - holds(row, point)) for row, cost in self.soft)
        return sum(c * point[x] for x, c in self.costs.items()) + 1 + self.sign * penalty

    def accepts(self, point):
        return (
            all(holds(row, point) for row in self.hard.values())
            and all(point[x] == holds(row, point) for x, row in self.reified.items())
            and all(low is None or low <= point[x] for x, (low, _) in self.bounds.items())
            and all(high is None or point[x] <= high for x, (_, high) in self.bounds.items())
            and all(x in self.continuous or type(value) is int for x, value in point.items())
        )


class OpenSketch(_Plain):
    """Three integers, which brute force follows as far as a window."""

    continuous = ()

    def __init__(self, seed, special=True):
        rng = random.Random(seed)

        def terms():
            chosen = rng.sample("xyz", rng.choice([1, 2, 2, 3]))
            return {x: rng.choice([-3, -2, -1, -1, 1, 1, 2, 3]) for x in chosen}

        def row(relations=(">=", "<=", ">", "<", "=", "!=")):
            return terms(), rng.choice(relations), rng.randint(-7, 7)

        choices = [(0, None), (0, None), (None, None), (None, None), (None, 2), (-3, None), (0, 2)]
        self.bounds = {x: rng.choice(choices) for x in "xyz"}
        relations = [">=", ">=", "<=", "<=", "<", "="] + ["!="] * special
        self.hard = {f"r{k}": row(relations) for k in range(rng.randint(1, 4))}
        self.reified = {"b": row()} if special and rng.random() < 0.2 else {}
        self.soft = [(row(), rng.randint(1, 9)) for _ in range(special and rng.random() < 0.3)]
        self.costs = terms() | {x: rng.randint(-9, 9) for x in self.reified}
        self.sign = rng.choice([1, 1, -1])

    def costs_within(self, radius, names=None):
        """Of the solutions in the window, ascending: the objective, negated if it is maximised."""
        axes = [
            np.arange(-radius if low is None else low, 1 + (radius if high is None else high))
            for low, high in self.bounds.values()
        ]
        point = dict(zip(self.bounds, np.meshgrid(*axes, sparse=True), strict=True))
        point |= {x: holds(row, point) * 1 for x, row in self.reified.items()}
        met = np.ones(np.broadcast_shapes(*(axis.shape for axis in point.values())), bool)
        for name in self.hard if names is None else names:
            met &= holds(self.hard[name], point)
        return np.sort(np.broadcast_to(self.sign * self.value(point), met.shape)[met])


class MixedSketch(_Plain):
    """Three continuous variables, in rows that are often but not always a scaled network's."""

    def __init__(self, seed):
        rng = random.Random(seed)

        def number():
            return Fraction(rng.randint(-9, 9), rng.choice([1, 1, 1, 2, 3, 10]))

        def row():
            size, count = rng.choice([1, 1, 2, Fraction(1, 2)]), rng.choice([1, 2, 2, 2, 3])
            signs = [1, 1, 1, 1, -1, -1, -1, -1, 2]
            left = {x: size * units[x] * rng.choice(signs) for x in rng.sample("stu", count)}
            left |= {x: number() for x in rng.sample("an", rng.randint(0, 2))}
            return left, rng.choice([">=", ">=", "<=", "<=", "="]), number()

        def bounds():
            low = rng.choice([0, 0, 0, None, None, number()])
            return low, rng.choice([None, None, None, (low or 0) + abs(number())])

        self.continuous, self.reified = "stu", {}
        units = {x: rng.choice([1, 1, 1, 3, Fraction(2, 5)]) for x in "stu"}
        self.bounds = {"a": (0, 1), "n": (-1, 1)} | {x: bounds() for x in "stu"}
        self.hard = {f"r{k}": row() for k in range(rng.randint(1, 4))}
        self.soft = [(row(), abs(number())) for _ in range(rng.random() < 0.2)]
        self.sign = rng.choice([1, -1])
        self.costs = {x: self.sign * (number() + 2) * rng.choice([0, 1, 1]) for x in self.bounds}

    def costs_by_assignment(self, names=None):
        """Ascending, the best for each assignment of the integers that has any: maybe -inf."""
        hard = [self.hard[name] for name in (self.hard if names is None else names)]
        best = {}
        for rows in (hard, hard + [row for row, _ in self.soft])[: 1 + len(self.soft)]:
            near, far = (self._vertex_costs(rows, radius) for radius in (10**9, 10**10))
            for key, cost in near.items():
                best[key] = min(best.get(key, math.inf), cost if far[key] >= cost else -math.inf)
        return sorted(best.values())

    def _vertex_costs(self, rows, radius):
        """Solves each three rows or bounds by Cramer's rule, in whole numbers."""
        for x in "stu":
            low, high = self.bounds[x]
            rows = [*rows, ({x: 1}, ">=", -radius if low is None else low)]
            rows = [*rows, ({x: 1}, "<=", radius if high is None else high)]
        planes = [[int(300 * v) for v in (*(r[0].get(x, 0) for x in "stuan"), r[2])] for r in rows]
        best = {}
        for basis in itertools.combinations(planes, 3):
            if not (determinant := _determinant([plane[:3] for plane in basis])):
                continue
            for a, n in itertools.product((0, 1), (-1, 0, 1)):
                sides = [p[5] - a * p[3] - n * p[4] for p in basis]
                tops = [
                    _determinant(
                        [[*p[:k], s, *p[k + 1 : 3]] for p, s in zip(basis, sides, strict=True)]
                    )
                    for k in range(3)
                ]
                whole = [v * determinant for v in (*tops, a * determinant, n * determinant)]
                if all(
                    RELATIONS[row[1]](sum(map(int.__mul__, p, whole)), p[5] * determinant**2)
                    for p, row in zip(planes, rows, strict=True)
                ):
                    values = (Fraction(v, determinant**2) for v in whole)
                    cost = self.sign * self.value(dict(zip("stuan", values, strict=True)))
                    best[a, n] = min(best.get((a, n), math.inf), cost)
        return best


def _determinant(rows):
    (a, b, c), (d, e, f), (g, h, i) = rows
    return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)

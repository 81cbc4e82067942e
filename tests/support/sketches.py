"""Small random models with every kind of variable and row, and their answers by enumeration."""

import io
import itertools
import operator
import random
from fractions import Fraction

import numpy as np

import pbo

RELATIONS = {
    ">=": operator.ge,
    "<=": operator.le,
    ">": operator.gt,
    "<": operator.lt,
    "=": operator.eq,
    "!=": operator.ne,
}


def read(text):
    return pbo.read(io.BytesIO(text.encode() if isinstance(text, str) else text))


def answer(text):
    result = pbo.solve(read(text))
    return result.status, result.objective


class Sketch:
    """A model as plain data. It shares no code with the package."""

    def __init__(self, seed, *, sizes=(1, 1, 1, 2**31, 2**62, 10**30), rows=4, special=True):
        rng = random.Random(seed)
        size = rng.choice(sizes)

        def number():
            return Fraction(rng.randint(-5, 5) * size + rng.randint(-1, 1), rng.choice([1, 1, 4]))

        def terms():
            return {x: number() for x in rng.sample(list(self.bounds), rng.randint(1, 3))}

        def row():
            left = terms()
            near = sum(coef * rng.randint(*self.bounds[x]) for x, coef in left.items())
            return left, rng.choice(list(RELATIONS)), near

        choices = [(0, 1), (0, 1), (0, 1), (-2, 2), (3, 5), (1, 1), (0, 3)]
        self.bounds = {f"v{k}": rng.choice(choices) for k in range(rng.randint(3, 4))}
        self.reified, self.soft = {}, []
        if special:
            self.reified = {f"b{k}": row() for k in range(rng.randint(0, 1))}
            self.bounds |= dict.fromkeys(self.reified, (0, 1))
            self.soft = [(row(), abs(number())) for _ in range(rng.randint(0, 2))]
        self.hard = {f"r{k}": row() for k in range(rng.randint(rows // 2, rows))}
        self.costs, self.constant, self.sign = terms(), number(), rng.choice([1, -1])

    def model(self):
        model, variables = pbo.Model(), {}

        def build(left, relation, rhs):
            return RELATIONS[relation](sum(c * variables[x] for x, c in left.items()), rhs)

        for x, bounds in self.bounds.items():
            is_reified = x in self.reified
            variables[x] = (
                model.reify(build(*self.reified[x]), x) if is_reified else model.integer(x, *bounds)
            )
        for name, row in self.hard.items():
            model.add(build(*row), name)
        for row, penalty in self.soft:
            model.add(build(*row), penalty=penalty)
        objective = sum(c * variables[x] for x, c in self.costs.items()) + self.constant
        (model.minimise if self.sign == 1 else model.maximise)(objective)
        return model

    def solutions(self, names=None):
        """(objective, point) for each point that meets the hard rows or those named, best first."""
        found = []
        for values in itertools.product(*(range(a, b + 1) for a, b in self.bounds.values())):
            point = dict(zip(self.bounds, values, strict=True))
            if all(
                holds(self.hard[name], point) for name in (self.hard if names is None else names)
            ) and all(point[x] == holds(row, point) for x, row in self.reified.items()):
                penalty = sum(cost for row, cost in self.soft if not holds(row, point))
                value = sum(c * point[x] for x, c in self.costs.items()) + self.constant
                found.append((value + self.sign * penalty, point))
        return sorted(found, key=lambda entry: self.sign * entry[0])


def holds(row, point):
    left, relation, rhs = row
    return RELATIONS[relation](sum(coef * point[x] for x, coef in left.items()), rhs)


def hard_knapsack(items=60, rows=6):
    """OPB whose solutions come at once and whose proof takes ages: a relaxed market split."""
    rng = random.Random(1)
    weights = [[rng.randint(1, 999) for _ in range(items)] for _ in range(rows)]
    totals = [sum(column) for column in zip(*weights, strict=True)]

    def terms(coefs):
        return " ".join(f"+{coef} x{k + 1}" for k, coef in enumerate(coefs))

    lines = [f"{terms(row)} <= {sum(row) // 2} ;" for row in weights]
    return "\n".join([f"max: {terms(totals)} ;", *lines, ""])


def knapsack():
    model = pbo.Model()
    x = model.binaries("x", 4)
    model.add(np.array([3, 4, 5, 6]) @ x <= 10, "weight")
    model.maximise(x @ [4, 5, 7, 9])
    return model, x

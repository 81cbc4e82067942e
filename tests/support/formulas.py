"""Small random models with conditions, maxima, products and priorities, and their answers."""

import itertools
import random
from fractions import Fraction

from sketches import RELATIONS

import pbo

_BINARIES = ("a", "b", "c")


class Formulas:
    """Each formula is a function of a point and of the `max` and `min` to use, so that one
    definition gives both the model's expression and the plain number."""

    def __init__(self, seed, *, objectives=1, depth=2, soft=True, rows=3, unit=1):
        self._unit = unit
        self._rng = rng = random.Random(seed)
        self.bounds = dict.fromkeys(_BINARIES, (0, 1))
        self.bounds |= {x: rng.choice([(-2, 2), (0, 3), (2, 4), (-3, -1)]) for x in "xy"}
        self.rows = [self._row(depth, soft) for _ in range(rng.randint(1, rows))]
        self.objectives = [self._formula(depth) for _ in range(objectives)]
        self.sign = rng.choice([1, -1])
        #: These have their bounds as rows.
        self.loose = set(rng.sample("xy", rng.choice([0, 0, 1, 2])))

    def _formula(self, depth):
        rng = self._rng
        kind = rng.choice(["sum", "abs", "max", "min", "product", "plus"]) if depth else "sum"
        if kind == "sum":
            names = rng.sample(list(self.bounds), rng.randint(1, 3))
            coefs = {x: Fraction(rng.randint(-4, 4), rng.choice([1, 1, 1, 2])) for x in names}
            coefs[names[0]] *= self._unit
            constant = rng.randint(-2, 2)
            return lambda v, *_: sum(c * v[x] for x, c in coefs.items()) + constant
        parts = [self._formula(rng.randrange(depth)) for _ in range(rng.randint(2, 3))]
        switch, coef, flip = rng.choice(_BINARIES), rng.choice([-2, -1, 1, 3]), rng.randint(0, 1)
        return {
            "abs": lambda *at: coef * abs(parts[0](*at)),
            "max": lambda *at: coef * at[1]([part(*at) for part in parts]),
            "min": lambda *at: coef * at[2]([part(*at) for part in parts]),
            "product": lambda *at: (flip - at[0][switch]) * parts[0](*at),
            "plus": lambda *at: parts[0](*at) - parts[1](*at),
        }[kind]

    def _row(self, depth, soft):
        rng, left = self._rng, self._formula(depth)
        near = left({x: rng.randint(*ends) for x, ends in self.bounds.items()}, max, min)
        literals = {x: rng.randint(0, 1) for x in rng.sample(_BINARIES, rng.choice([0, 1, 1, 2]))}
        penalty = rng.randint(1, 5) if soft and rng.random() < 0.25 else None
        return left, RELATIONS[rng.choice(list(RELATIONS))], near, literals, penalty

    def model(self, rows=True):
        model, variables = pbo.Model(), {}
        for x, (low, high) in self.bounds.items():
            ends = (None, None) if x in self.loose else (low, high)
            variables[x] = model.integer(x, *ends)
            if x in self.loose:
                model.add([variables[x] >= low, variables[x] <= high], f"range of {x}")
        at = (variables, pbo.maximum, pbo.minimum)
        for k, (left, relation, rhs, literals, penalty) in enumerate(self.rows if rows else ()):
            only_if = [variables[x] if on else ~variables[x] for x, on in literals.items()]
            model.add(relation(left(*at), rhs), f"r{k}", penalty=penalty, only_if=only_if)
        (model.minimise if self.sign == 1 else model.maximise)([f(*at) for f in self.objectives])
        return model, at

    def breaks(self, row, point):
        left, relation, rhs, literals, _ = row
        is_on = all(point[x] == on for x, on in literals.items())
        return is_on and not relation(left(point, max, min), rhs)

    def values(self, point, names=None):
        """Of the objectives, or None if the point breaks a hard row, or one of those named."""
        rows = [row for k, row in enumerate(self.rows) if names is None or f"r{k}" in names]
        penalties = [row[-1] for row in rows if self.breaks(row, point)]
        if None in penalties:
            return None
        first, *later = (objective(point, max, min) for objective in self.objectives)
        return (first + self.sign * sum(penalties), *later)

    def solutions(self, names=None):
        """(values of the objectives, point), best first."""
        ranges = (range(low, high + 1) for low, high in self.bounds.values())
        points = (dict(zip(self.bounds, at, strict=True)) for at in itertools.product(*ranges))
        found = [(values, p) for p in points if (values := self.values(p, names)) is not None]
        return sorted(found, key=lambda entry: [self.sign * value for value in entry[0]])

    def check(self, result):
        solutions = self.solutions()
        assert result.status == ("optimal" if solutions else "infeasible")
        if solutions:
            assert result.objectives == solutions[0][0] == self.values(result.solution)
            assert result.objective == result.bound == result.objectives[0]
        return solutions


def tour(seed, cities):
    """Equal lengths make it symmetric, and its rows alone let presolve go wrong."""
    rng, model = random.Random(seed), pbo.Model()
    pairs = itertools.permutations(range(cities), 2)
    lengths = {(a, b): rng.randint(1, 3) + 9 * (a // 2 != b // 2) for a, b in pairs}
    x = model.binaries("x", keys=lengths)
    model.add(x.sum(*at) == 1 for c in range(cities) for at in [(c, "*"), ("*", c)])
    model.minimise(sum(length * x[arc] for arc, length in lengths.items()))

    def lazy(candidate):
        following, part = dict(arc for arc, on in candidate.value(x).items() if on), [0]
        while following[part[-1]]:
            part.append(following[part[-1]])
        if len(part) < cities:
            yield sum(x[arc] for arc in itertools.permutations(part, 2)) <= len(part) - 1

    orders = ((0, *rest, 0) for rest in itertools.permutations(range(1, cities)))
    return model, lazy, min(sum(map(lengths.get, itertools.pairwise(o))) for o in orders)

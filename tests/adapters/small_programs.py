"""Random integer programs with their optima, by brute force."""

from itertools import product
from operator import mul
from random import Random


class SmallProgram:
    """Numbers are in quarters, so that floats hold them and their sums exactly."""

    def __init__(self, seed):
        random = Random(seed)

        def quarters(count):
            return [random.choice([-1, 1]) * random.randint(1, 12) / 4 for _ in range(count)]

        self.bounds = [random.choice([(0, 1), (-2, 2), (1, 4)]) for _ in range(4)]
        self.maximise = random.random() < 0.5
        self.offset, *self.costs = quarters(5)
        self.rows = []
        for _ in range(3):
            coefs = quarters(4)
            at = sum(coef * random.randint(*b) for coef, b in zip(coefs, self.bounds, strict=True))
            lower, upper = random.choice([(at, None), (None, at), (at - 1, at + 2), (at, at)])
            self.rows.append((lower, coefs, upper))
        points = product(*(range(low, high + 1) for low, high in self.bounds))
        values = {x: self.offset + sum(map(mul, self.costs, x)) for x in points if self._admits(x)}
        self.optimum = (max if self.maximise else min)(values.values(), default=None)
        self.optima = {x for x, value in values.items() if value == self.optimum}

    def _admits(self, point):
        totals = ((low, sum(map(mul, coefs, point)), high) for low, coefs, high in self.rows)
        return all(
            (low is None or low <= total) and (high is None or total <= high)
            for low, total, high in totals
        )

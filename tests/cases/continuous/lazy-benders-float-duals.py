"""Benders cuts whose coefficients are floats (distances), with a continuous estimate."""

import itertools
import math
import random

import pbo

R = random.Random(5)
P, C = 6, 10
pts = [(R.randint(0, 50), R.randint(0, 50)) for _ in range(P + C)]
fix = [R.randint(20, 40) for _ in range(P)]
d = [[math.dist(pts[p], pts[P + c]) for p in range(P)] for c in range(C)]
best = min(
    sum(fix[p] for p in S) + sum(min(row[p] for p in S) for row in d)
    for k in range(1, P + 1)
    for S in itertools.combinations(range(P), k)
)
m = pbo.Model()
y = m.binaries("y", P)
theta = m.continuous("theta")
m.add(y.sum() >= 1)
m.minimise(y @ fix + theta)


def cut(c):
    v = [min(row[p] for p in range(P) if c.value(y[p])) for row in d]
    if c.value(theta) < sum(v) - 1e-6:
        yield theta >= sum(v) - sum(
            max(0, a - row[p]) * y[p] for a, row in zip(v, d, strict=False) for p in range(P)
        )


print("best", best)
r = pbo.solve(m, lazy=cut)
print(r.status, r.objective, r.seconds)
assert r.status == "optimal" and abs(r.objective - best) < 1e-5

"""A continuous bound that only lazy rows raise: pick two of 30 sites, at the cost of the pair."""

from fractions import Fraction as F

import pbo

n = 30
m = pbo.Model()
x = m.binaries("x", n)
eta = m.continuous("eta")
m.add(x.sum() == 2)
m.minimise(eta)


def cut(c):
    i, j = [k for k in range(n) if c.value(x[k])]
    yield eta >= x[i] / (i + 2) + x[j] / (j + 2)


r = pbo.solve(m, lazy=cut)
print(r.status, r.objective, r.seconds)
assert (r.status, r.objective) == ("optimal", F(1, n) + F(1, n + 1))

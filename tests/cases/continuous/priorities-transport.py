"""Least shipping cost first, then fewest lanes in use. Flows are continuous."""

import itertools

import pbo

supply, demand = [7, 6], [4, 5, 3]
cost = [[2, 3, 4], [3, 4, 5]]
want = min(
    (
        sum(cost[0][j] * f[j] + cost[1][j] * (demand[j] - f[j]) for j in range(3)),
        sum((f[j] > 0) + (f[j] < demand[j]) for j in range(3)),
    )
    for f in itertools.product(*(range(d + 1) for d in demand))
    if sum(f) <= 7 and 12 - sum(f) <= 6
)
m = pbo.Model()
f = m.continuous_array("f", (2, 3))
use = m.binaries("use", (2, 3))
m.add(f.sum(axis=1) <= supply)
m.add(f.sum(axis=0) == demand)
m.add(f <= 7 * use)
m.minimise([(f * cost).sum(), use.sum()])
r = pbo.solve(m)
print(r.status, r.objectives, want)
assert (r.status, r.objectives) == ("optimal", want)

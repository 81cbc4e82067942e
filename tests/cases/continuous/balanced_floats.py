"""Supplies and demands that balance only as floats do."""

import random

import pbo

for seed in range(5):
    r = random.Random(seed)
    supply, weights = [r.uniform(10, 90) for _ in range(3)], [r.random() for _ in range(4)]
    demand = [sum(supply) * w / sum(weights) for w in weights]
    model = pbo.Model()
    ship, lane = model.continuous_array("ship", (3, 4)), model.binaries("lane", (3, 4))
    model.add(ship.sum(axis=1) == supply)
    model.add(ship.sum(axis=0) == demand)
    model.add(ship <= 90 * lane)
    model.minimise(lane.sum())
    result = pbo.solve(model)
    assert (result.status, result.objective) == ("optimal", 6), (seed, result)

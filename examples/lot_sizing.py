"""When to set a machine up for each product, and how much to make. Amounts are continuous."""

import numpy as np

import pbo

PRODUCTS, WEEKS, HOURS = 4, 12, 260

random = np.random.default_rng(3)
demand = random.integers(0, 160, (PRODUCTS, WEEKS)) / 2
setup_cost = random.integers(150, 400, PRODUCTS)

model = pbo.Model()
setup = model.binaries("setup", (PRODUCTS, WEEKS))
make = model.continuous_array("make", (PRODUCTS, WEEKS))
stock = model.continuous_array("stock", (PRODUCTS, WEEKS))
model.add(make[:, 0] - stock[:, 0] == demand[:, 0], "first week")
model.add(stock[:, :-1] + make[:, 1:] - stock[:, 1:] == demand[:, 1:], "balance")
model.add(make <= 10**6 * setup, "needs a setup")
model.add((make + 12 * setup).sum(axis=0) <= HOURS, "hours")
model.minimise(setup_cost @ setup.sum(axis=1) + 1.5 * stock.sum())

result = pbo.solve(model, time_limit=60)
print(f"{result.status}: cost {result.objective:.2f}")
for amounts in result.value(make):
    print(*(f"{float(amount):6.1f}" for amount in amounts))

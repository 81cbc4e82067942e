"""Which generators to run each hour, within their ramp limits, beside a battery that leaks."""

import numpy as np

import pbo

demand = np.array([210, 190, 185, 230, 320, 410, 460, 430, 380, 440, 360, 260])
least, most, ramp = np.array([[100, 60, 20], [260, 180, 90], [45, 70, 90]])[:, :, None]
price, start_cost = [21.5, 34, 58], [900, 400, 60]

model = pbo.Model()
shape = len(price), len(demand)
runs = model.binaries("runs", shape)
power, starts = model.continuous_array("power", shape), model.continuous_array("starts", shape)
charge, draw = (model.continuous_array(name, len(demand), 0, 40) for name in ("charge", "draw"))
stored = model.continuous_array("stored", len(demand) + 1, 0, 120)
stored[0].upper = 0

balance = model.add(power.sum(axis=0) + draw - charge == demand, "balance")
model.add(power >= least * runs, "least")
model.add(power <= most * runs, "most")
model.add(power[:, 1:] - power[:, :-1] <= ramp, "ramp up")
model.add(power[:, :-1] - power[:, 1:] <= ramp, "ramp down")
model.add(starts[:, 1:] >= runs[:, 1:] - runs[:, :-1], "start")
model.add(stored[1:] == 0.99 * stored[:-1] + 0.9 * charge - draw, "battery")
model.minimise(price @ power.sum(axis=1) + start_cost @ starts.sum(axis=1))

result = pbo.solve(model, time_limit=60)
print(f"{result.status}: cost {result.objective:.2f}")
print("price by hour:", *(f"{float(dual):.1f}" for dual in result.dual(balance)))

balance[6].rhs += 30
print(f"with a higher peak: cost {pbo.solve(model).objective:.2f}")

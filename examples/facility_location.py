"""Which depots to open, how many vans to keep at each, and which shops each one serves."""

import numpy as np

import pbo

DEPOTS, SHOPS, VAN_LOAD, VAN_COST, MOST_VANS = 5, 14, 40, 35.5, 4
depot_at = np.array([[10, 15], [80, 20], [45, 50], [15, 85], [85, 80]])
shop_at = np.array([[37 * shop % 100, 61 * shop % 97] for shop in range(1, SHOPS + 1)])
demand = np.array([12, 25, 8, 30, 17, 21, 9, 14, 28, 11, 19, 23, 7, 16])
rent = np.array([90, 110, 160, 80, 100])
distance = np.abs(depot_at[:, None] - shop_at[None, :]).sum(axis=2)

model = pbo.Model()
is_open = model.binaries("open", DEPOTS)
vans = model.integers("vans", DEPOTS, 0, MOST_VANS)
serves = model.binaries("serves", (DEPOTS, SHOPS))

model.add(serves.sum(axis=0) == 1, "one depot a shop")
model.add(serves <= is_open[:, None], "only if open")
model.add(serves @ demand <= VAN_LOAD * vans, "enough vans")
model.minimise(rent @ is_open + VAN_COST * vans.sum() + (distance * serves).sum())

result = pbo.solve(model, time_limit=60)
print(f"{result.status}: cost {float(result.objective or 0)}")
for depot in np.flatnonzero(result.value(is_open)):
    shops = np.flatnonzero(result.value(serves[depot])).tolist()
    print(f"depot {depot}: {result.value(vans[depot])} vans, shops {shops}")

"""The cheapest fire stations that reach every district, and the next best plans."""

import pbo

SIZE, REACH = 7, 2
districts = [(east, north) for east in range(SIZE) for north in range(SIZE)]
price = {(east, north): 10 + (3 * east + 5 * north + east * north) % 7 for east, north in districts}

model = pbo.Model()
station = {site: model.binary(f"station{site}") for site in districts}
for east, north in districts:
    near = [(x, y) for x, y in districts if abs(x - east) + abs(y - north) <= REACH]
    model.add(sum(station[site] for site in near) >= 1, f"reach {east},{north}")
model.minimise(sum(price[site] * station[site] for site in districts))

result = pbo.solve(model, solutions=3, time_limit=60)
print(f"{result.status}: cost {result.objective}")
for plan in result.solutions:
    print(plan.objective, [site for site in districts if plan.value(station[site])])

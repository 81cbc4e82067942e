"""Where nothing drives a variable far out, its value is of the data's size."""

import pbo

model = pbo.Model()
a, b, c = model.integer("a", None), model.integer("b", 7), model.integer("c", None)
model.add([12 * b - 12 * a + 16 * c <= 97, b + 42 * a - 3 * c == 46, 3 * a + 63 * c <= 68])
assert max(map(abs, pbo.solve(model).solution.values())) < 10_000

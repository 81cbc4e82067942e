"""A product of two small integers in Model."""

import pbo

m = pbo.Model()
a, b = m.integer("a", -1, 1), m.integer("b", -1, 1)
m.minimise(a * b + a)
r = pbo.solve(m)
assert (r.status, r.objective) == ("optimal", -2)

"""Either objective alone is solved. Together, the second is given up."""

import pbo

m = pbo.Model()
x, y, b = m.continuous("x"), m.continuous("y"), m.binary("b")
m.add(x + y >= 3)
m.minimise([x + 2 * y, b])
got = pbo.solve(m)
print(got.status, got.objectives)
assert (got.status, got.objectives) == ("optimal", (3, 0))

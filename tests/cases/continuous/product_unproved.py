"""Three variables; the objective is a minimum of two things that are never negative."""

import pbo

m = pbo.Model()
a, b, x = m.binary("a"), m.binary("b"), m.integer("x", None, 3)
e = abs((1 - b) * (x + 1))
m.add(e <= 3.5)
m.minimise(pbo.minimum([e, a + 2]))
got = pbo.solve(m)
print(got, got.solution)
assert (got.status, got.objective) == ("optimal", 0)

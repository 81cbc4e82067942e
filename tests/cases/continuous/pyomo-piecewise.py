"""Two whole order sizes with volume discounts, in each of Pyomo's piecewise forms."""

import numpy as np
import pyomo.environ as pyo

import pbo.adapters.pyomo  # noqa: F401

xs = [0, 10, 20, 40, 60]
ys = {0: [0, 90, 160, 260, 340], 1: [0, 70, 140, 270, 390]}
want = min(np.interp(a, xs, ys[0]) + np.interp(75 - a, xs, ys[1]) for a in range(15, 61))
bad = []
for form in ["SOS2", "CC", "DCC", "INC", "MC", "LOG", "DLOG", "BIGM_BIN"]:
    m = pyo.ConcreteModel()
    m.q = pyo.Var([0, 1], bounds=(0, 60), within=pyo.Integers)
    m.c = pyo.Var([0, 1])
    m.f = pyo.Piecewise(
        [0, 1], m.c, m.q, pw_pts=xs, f_rule=ys, pw_constr_type="EQ", pw_repn=form, warning_tol=-1.0
    )
    m.need = pyo.Constraint(expr=m.q[0] + m.q[1] == 75)
    m.o = pyo.Objective(expr=m.c[0] + m.c[1])
    try:
        r = pyo.SolverFactory("pbo").solve(m)
        assert pyo.check_optimal_termination(r) and abs(pyo.value(m.o) - want) < 1e-9, pyo.value(
            m.o
        )
        print(form, "ok", want)
    except Exception as e:
        print(form, type(e).__name__, str(e)[:130])
        bad.append(form)
assert not bad

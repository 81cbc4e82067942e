import warnings
from itertools import product
from random import Random

import cpmpy as cp
import pytest
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import argval
from cpmpy.solvers.solver_interface import ExitStatus
from cpmpy.tools import explain

from pbo.adapters.cpmpy import CpmpySolver


class Puzzle:
    """Random constraints over few enough variables to try all their values."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.x = list(cp.intvar(-1, 2, shape=3, name="x"))
        self.b = list(cp.boolvar(shape=2, name="b"))
        self.variables = self.x + self.b

    def number(self):
        (x, y, z), b = self.random.sample(self.x, 3), self.random.choice(self.b)
        sums = [x, x - y, 2 * x - 3 * y + b, x + ~b, -x]
        others = [abs(x - y), cp.max([x, y]), cp.min([x, z]), x * y, b * x, cp.Count([x, y], z)]
        return self.random.choice([*sums, *others, cp.cpm_array([3, 0, 1, 1])[x + 1]])

    def constraint(self, depth=1):
        random = self.random
        if depth and random.random() < 0.6:
            p, q = self.constraint(depth - 1), self.constraint(depth - 1)
            return random.choice([p | q, p.implies(q), p == q, p ^ q, ~(p & q)])
        (x, y, z), b = random.sample(self.x, 3), random.choice(self.b)
        left, right = self.number(), random.choice([z, 0, 1])
        table = cp.Table([x, y], [[0, 1], [2, 2], [-1, 0], [1, 0]])
        comparisons = [left == right, left != right, left < right, left >= right]
        return random.choice([*comparisons, b, ~b, cp.AllDifferent(x, y, z), table])

    def values(self):
        return tuple(variable.value() for variable in self.variables)

    def solutions(self, constraints, objective=0):
        found = {}
        for point in product(*(range(v.lb, v.ub + 1) for v in self.variables)):
            for variable, value in zip(self.variables, point, strict=True):
                variable._value = bool(value) if variable.is_bool() else value
            if all(map(argval, constraints)):
                found[point] = argval(objective)
        return found

    def model(self, constraints):
        """The extra constraints always hold, and bring in every variable."""
        return cp.Model(constraints, [v <= 2 for v in self.variables])


@pytest.mark.parametrize("seed", range(24))
def test_optima_and_all_solutions_against_brute_force(seed):
    puzzle = Puzzle(seed)
    constraints, objective = [puzzle.constraint() for _ in range(3)], puzzle.number()
    expected = puzzle.solutions(constraints, objective)
    model, listed = puzzle.model(constraints), []
    options = {"solver": "pbo", "threads": 2 if seed == 1 else 1}
    count = model.solveAll(display=lambda: listed.append(puzzle.values()), **options)
    assert (count, sorted(listed)) == (len(expected), list(expected))
    ending = ExitStatus.OPTIMAL if expected else ExitStatus.UNSATISFIABLE
    assert model.status().exitstatus == ending
    (model.minimize if seed % 2 else model.maximize)(objective)
    best = (min if seed % 2 else max)(expected.values(), default=None)
    optima = [point for point, value in expected.items() if value == best]
    assert (model.solve(**options), model.status().exitstatus) == (bool(expected), ending)
    assert puzzle.values() in (optima or [(None,) * 5])
    listed.clear()
    model.solveAll(display=lambda: listed.append(puzzle.values()), **options)
    assert sorted(listed) == optima


@pytest.mark.parametrize("seed", range(10))
def test_cores_of_a_growing_model_against_brute_force(seed):
    puzzle = Puzzle(seed)
    solver = cp.SolverLookup.get("pbo", puzzle.model([]), threads=2 if seed == 1 else 1)
    meanings = {}
    while True:
        switch = puzzle.random.choice([cp.boolvar(), ~cp.boolvar()])
        meanings[switch] = puzzle.constraint()
        solver += switch.implies(meanings[switch])
        if not solver.solve(assumptions=iter(meanings)):
            break
        assert all(map(argval, meanings.values()))
    core = [meanings[switch] for switch in solver.get_core()]
    assert not puzzle.solutions(core)
    assert all(puzzle.solutions(core[:k] + core[k + 1 :]) for k in range(len(core)))
    assert solver.solve()


def test_cores_at_the_edges():
    p, q = cp.boolvar(shape=2)
    solver = CpmpySolver()
    assert solver.solve()
    with pytest.raises(ValueError, match="no core"):
        solver.get_core()
    assert not solver.solve(assumptions=[p, q, ~p])
    assert list(map(str, solver.get_core())) == [str(p), str(~p)]
    solver += False
    assert (solver.solve(assumptions=[q]), solver.get_core()) == (False, [])


@pytest.mark.parametrize("tool", ["mus", "mus_native", "quickxplain", "optimal_mus"])
def test_explanation_tools(tool):
    x, y = cp.intvar(0, 9, shape=2, name=("x", "y"))
    soft = [x + y <= 12, x > y, x != 3, y > 6, y != 1]
    options = {"solver": "pbo"} | ({"hs_solver": "pbo"} if tool == "optimal_mus" else {})
    found = getattr(explain, tool)(soft, **options)
    assert set(map(str, found)) == {str(soft[k]) for k in (0, 1, 3)}


def test_global_constraints():
    after = cp.intvar(0, 4, shape=5)
    assert cp.Model(cp.Circuit(after)).solveAll(solver="pbo") == 24
    start, end = cp.intvar(0, 9, shape=(2, 3))
    model = cp.Model(cp.Cumulative(start, [2, 3, 4], end, [1, 1, 2], 2), minimize=cp.max(end))
    assert (model.solve(solver="pbo"), model.objective_value()) == (True, 7)
    x, y = cp.intvar(0, 4, shape=2)
    assert cp.Model(x // y == 1, x % y == 1).solveAll(solver="pbo") == 2


@pytest.mark.parametrize("limit", [1, 3])
@pytest.mark.parametrize("has_objective", [False, True])
def test_a_solution_limit_stops_an_endless_list(limit, has_objective, capsys):
    x = cp.boolvar(shape=40)
    solver = CpmpySolver(cp.Model(cp.sum(x) >= 20))
    if has_objective:
        solver.minimize(cp.sum(x))
    assert solver.solveAll(display=x, solution_limit=limit, time_limit=30) == limit
    assert (solver.status().exitstatus, solver.status().runtime < 30) == (ExitStatus.FEASIBLE, True)
    assert len(set(capsys.readouterr().out.splitlines())) == limit
    assert solver.solve() and solver.objective_value() == (20 if has_objective else None)


def test_time_limits():
    random, x = Random(0), cp.boolvar(shape=60)
    totals = [cp.sum([random.randint(1, 99) * each for each in x]) for _ in range(7)]
    model = cp.Model([total == 1500 for total in totals])
    assert not model.solve(solver="pbo", time_limit=0.2)
    assert (model.status().exitstatus, x[0].value()) == (ExitStatus.UNKNOWN, None)
    solver = CpmpySolver(cp.Model([total <= 1500 for total in totals], maximize=cp.sum(totals)))
    solver.solution_hint(x, [False] * 60)
    assert solver.solve(time_limit=0.3) and solver.status().exitstatus == ExitStatus.FEASIBLE
    assert (solver.solveAll(time_limit=0.1), solver.status().exitstatus) == (0, ExitStatus.UNKNOWN)


def test_display_sees_each_better_solution():
    x, seen = cp.intvar(0, 9), []
    solver = CpmpySolver(cp.Model(x != 9, maximize=x))
    solver.solution_hint([x], [2])
    assert solver.solve(display=lambda: seen.append(x.value()))
    assert (seen[0], seen[-1]) == (2, 8)


def test_hints():
    x, b = cp.intvar(0, 99, shape=2), cp.boolvar()
    solver = CpmpySolver(cp.Model(cp.AllDifferent(x), b.implies(x[0] > 9)))
    solver.solution_hint([x, ~b], [[41, 17], False])
    assert (solver.solve(), x.value().tolist(), b.value()) == (True, [41, 17], True)
    solver.solution_hint(x, [5, 5])
    with warnings.catch_warnings(action="error"):
        assert solver.solve() and x[0].value() != x[1].value()


def test_long_numbers_and_float_objectives():
    x, y = cp.intvar(0, 10**17, shape=2)
    solver = CpmpySolver(cp.Model(x - y == 1, (y > 5).implies(1000 * x <= 10**20 - 1), maximize=y))
    assert (solver.solve(), solver.objective_value()) == (True, 10**17 - 2)
    b = cp.boolvar(shape=2)
    solver = CpmpySolver(cp.Model(b[0] == b[1]))
    solver.maximize(FloatSum([0.1, 0.2], [b[0], ~b[1]], 0.5))
    assert solver.solve() and (b.value().tolist(), 10 * solver.result.objective) == ([0, 0], 7)


def test_bad_arguments():
    x = cp.intvar(0, 3, name="x")
    solver = CpmpySolver(cp.Model(x > 0))
    for call, error, message in [
        (lambda: solver.solve(assumptions=[x > 1]), TypeError, "an assumption is a Boolean"),
        (lambda: solver.solve(time_limit=0), ValueError, "time_limit"),
        (lambda: solver.solve(nodes=3), TypeError, "no option 'nodes'"),
        (lambda: solver.solveAll(solution_limit=0), ValueError, "solution_limit"),
        (lambda: solver.solution_hint([x], [1, 2]), ValueError, "2 values for 1"),
        (lambda: solver.solution_hint([x], [1.5]), TypeError, "whole number"),
        (lambda: solver.add(cp.intvar(0, 2**63 - 1, name="n") > x), ValueError, "bounds of 'n'"),
        (lambda: solver.add(cp.DirectConstraint("own", (x,))), NotSupportedError, "own"),
        (lambda: cp.SolverLookup.get("pbo:fast"), ValueError, "no subsolver 'fast'"),
    ]:
        with pytest.raises(error, match=message):
            call()
    assert cp.SolverLookup.lookup() is not CpmpySolver

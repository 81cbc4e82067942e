import numpy as np
import pulp
import pytest
from scipy import optimize, sparse

import pbo


@pytest.mark.parametrize("seed", range(24))
def test_milp_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    costs, matrix = rng.integers(-9, 9, 4) / 4, rng.integers(-4, 5, (3, 4))
    lower, upper = [-np.inf, 1, -3], [4.5, 1, np.inf]
    constraints = [
        optimize.LinearConstraint(matrix, lower, upper),
        optimize.LinearConstraint(sparse.coo_matrix(matrix), lower, upper),
        (matrix.tolist(), lower, upper),
        [(sparse.csc_array(matrix[[k]]), lower[k], upper[k]) for k in range(3)],
    ][seed % 4]
    bounds = optimize.Bounds(-1.5, [1, 2, 3, 4]) if seed % 3 else (0, 1)
    ours = pbo.milp(costs, integrality=1, bounds=bounds, constraints=constraints)
    theirs = optimize.milp(costs, integrality=1, bounds=bounds, constraints=(matrix, lower, upper))
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    assert ours.fun == pytest.approx(theirs.fun, abs=1e-5)
    assert set(theirs) <= set(ours)
    if ours.success:
        assert ours.x @ costs == ours.fun == ours.exact.objective


def test_milp_refuses_by_name():
    with pytest.raises(ValueError, match=r"'x\[0\]' is continuous"):
        pbo.milp([-1, -1], constraints=([[1, 2], [2, 1]], -np.inf, 2))
    with pytest.raises(ValueError, match=r"x\[1\] .* semi-continuous"):
        pbo.milp([1, 1], integrality=[1, 2], bounds=(0, 1))
    with pytest.warns(UserWarning, match="node_limit"):
        pbo.milp([1], integrality=1, bounds=(0, 1), options={"node_limit": 5, "disp": False})


def test_milp_with_default_bounds_and_continuous_entries():
    rows, sides = [[1, 1, 0, 1], [0, 1, 1, 0], [1, 0, 1, 1]], [19, 12, 17]
    assert pbo.milp([1] * 4, integrality=1, constraints=(rows, sides, sides)).fun == 24
    mixed = pbo.milp([3, 1], integrality=[1, 0], constraints=([[5, 2]], 3, np.inf))
    assert (mixed.fun, mixed.x.tolist()) == (1.5, [0, 1.5])
    endless = pbo.milp([-1, 1], integrality=1, constraints=([[1, -2]], -np.inf, 3))
    assert (endless.status, endless.success, endless.fun) == (3, False, None)


def workshop():
    problem = pulp.LpProblem("workshop", pulp.LpMaximize)
    stools = problem.add_variable("stools", 0, 9, pulp.LpInteger)
    lathe = problem.add_variable("lathe", cat=pulp.LpBinary)
    problem += 1.5 * stools - 2 * lathe + 1
    problem += 2 * stools <= 7 + 6 * lathe, "wood"
    return problem, stools, lathe


def test_pulp_solves_and_solves_again():
    problem, stools, lathe = workshop()
    solver = pbo.PulpSolver(timeLimit=30, explain=True).copy()
    assert problem.solve(solver) == pulp.LpStatusOptimal
    assert (stools.value(), lathe.value(), pulp.value(problem.objective)) == (6, 1, 8)
    problem += stools >= 7, "order"
    assert problem.solve(solver) == pulp.LpStatusInfeasible
    assert (stools.value(), solver.result.conflict) == (None, ("wood", "order"))


def test_pulp_warm_start():
    problem, stools, lathe = workshop()
    stools.setInitialValue(2)
    lathe.setInitialValue(1)
    problem.solve(pbo.PulpSolver(warmStart=True, on_solution=lambda found: True))
    assert (stools.value(), problem.sol_status) == (2, pulp.LpSolutionIntegerFeasible)


def test_pulp_without_an_objective_and_with_a_continuous_variable():
    problem = pulp.LpProblem("any")
    problem += 2 * problem.add_variable("n", -5, 5, pulp.LpInteger) == -6
    assert problem.solve(pbo.PulpSolver()) == pulp.LpStatusOptimal
    assert problem.variablesDict()["n"].value() == -3
    flow, spill = problem.add_variable("flow", 0), problem.add_variable("spill", 0)
    problem += 4 * flow - spill == 1, "level"
    problem.setObjective(flow)
    assert (problem.solve(pbo.PulpSolver()), flow.value()) == (pulp.LpStatusOptimal, 0.25)
    assert problem.solve(pbo.PulpSolver(warmStart=True)) == pulp.LpStatusOptimal
    problem.setObjective(-flow)
    assert problem.solve(pbo.PulpSolver()) == pulp.LpStatusUnbounded
    problem += flow + spill <= 9, "dam"
    with pytest.raises(pulp.PulpSolverError, match=r"'flow' is continuous.*'level', 'dam'"):
        problem.solve(pbo.PulpSolver())


@pytest.mark.parametrize("writer", ["writeLP", "writeMPS"])
def test_files_from_pulp(writer, tmp_path):
    problem = workshop()[0]
    problem.objective.constant = 0
    getattr(problem, writer)(str(tmp_path / "model"))
    assert pbo.solve(pbo.read(tmp_path / "model")).objective == 7


def test_pulp_takes_the_arguments_of_its_other_solvers():
    problem, *_ = workshop()
    solver = pbo.PulpSolver(mip=True, threads=None, gapAbs=0.1, gapRel=None, keepFiles=False)
    assert problem.solve(solver.copy()) == pulp.LpStatusOptimal
    assert [row.slack for row in problem.constraints()] == [1]
    with pytest.warns(UserWarning, match="logPath"):
        pbo.PulpSolver(logPath="run.log")


def test_pulp_stops_at_an_absolute_gap():
    problem, stools, lathe = workshop()
    stools.setInitialValue(2)
    lathe.setInitialValue(1)
    problem.solve(pbo.PulpSolver(warmStart=True, gapAbs=100))
    assert (stools.value(), problem.sol_status) == (2, pulp.LpSolutionIntegerFeasible)


def test_pulp_does_not_pass_an_integer_optimum_off_as_the_relaxations():
    problem, solver = workshop()[0], pbo.PulpSolver()
    with pytest.raises(pulp.PulpSolverError, match="mip=False"):
        problem.solve(pbo.PulpSolver(mip=False))
    solver.mip = False
    with pytest.raises(pulp.PulpSolverError, match="mip=False"):
        problem.solve(solver)


def test_pulp_reports_a_row_added_during_the_solve():
    problem, stools, _ = workshop()
    with pytest.warns(UserWarning, match="changed during the solve"):
        problem.solve(pbo.PulpSolver(on_solution=lambda _: problem.addConstraint(stools <= 1)))

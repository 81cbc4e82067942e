"""These run on PuLP 3 and on PuLP 4, whichever is installed."""

import itertools

import pulp
import pytest
from small_programs import SmallProgram

import pbo

IS_PULP_4 = hasattr(pulp, "LpSolveStats")


def status(problem, solver):
    answer = problem.solve(solver)
    if IS_PULP_4:
        return answer.status_str
    is_unproved = problem.sol_status == pulp.LpSolutionIntegerFeasible
    return "unproved" if is_unproved else pulp.LpStatus[answer]


def workshop():
    problem = pulp.LpProblem("workshop", pulp.LpMaximize)
    stools = problem.add_variable("stools", 0, 9, pulp.LpInteger)
    lathe = problem.add_variable("lathe", cat=pulp.LpBinary)
    problem += 1.5 * stools - 2 * lathe + 1
    problem += 2 * stools <= 7 + 6 * lathe, "wood"
    return problem, stools, lathe


def test_solves_and_solves_again():
    problem, stools, lathe = workshop()
    solver = pbo.PulpSolver(timeLimit=30, explain=True).copy()
    assert status(problem, solver) == "Optimal"
    assert (stools.value(), lathe.value(), pulp.value(problem.objective)) == (6, 1, 8)
    problem += stools >= 7, "order"
    assert status(problem, solver) == "Infeasible"
    assert (stools.value(), solver.result.conflict) == (None, ("wood", "order"))


def test_warm_start():
    problem, stools, lathe = workshop()
    stools.setInitialValue(2)
    lathe.setInitialValue(1)
    ending = status(problem, pbo.PulpSolver(warmStart=True, on_solution=lambda found: True))
    assert (stools.value(), ending) == (2, "Interrupted" if IS_PULP_4 else "unproved")


def test_without_an_objective_and_with_a_continuous_variable():
    problem = pulp.LpProblem("any")
    problem += 2 * problem.add_variable("n", -5, 5, pulp.LpInteger) == -6
    assert status(problem, pbo.PulpSolver()) == "Optimal"
    assert problem.variablesDict()["n"].value() == -3
    flow, spill = problem.add_variable("flow", 0), problem.add_variable("spill", 0)
    problem += 4 * flow - spill == 1, "level"
    problem.setObjective(flow)
    assert (status(problem, pbo.PulpSolver()), flow.value()) == ("Optimal", 0.25)
    assert status(problem, pbo.PulpSolver(warmStart=True)) == "Optimal"
    problem.setObjective(-flow)
    assert status(problem, pbo.PulpSolver()) == "Unbounded"
    problem += flow + spill <= 9, "dam"
    assert (status(problem, pbo.PulpSolver()), flow.value()) == ("Optimal", 2)


def test_ordered_sets_and_the_relaxation():
    problem = pulp.LpProblem("sets", pulp.LpMaximize)
    x = [problem.add_variable(f"x{k}", 0, 2.5, pulp.LpInteger) for k in range(3)]
    problem += 3 * x[0] + x[1] + 4 * x[2]
    weights = {each: k + 1 for k, each in enumerate(x)}
    if hasattr(problem, "add_sos_group"):
        problem.add_sos_group(pulp._rustcore.SosKind.Sos2, "pair", weights)
    else:
        problem.sos2["pair"] = weights
    for mip, values in (True, [0, 2, 2]), (False, [2.5] * 3):
        assert status(problem, pbo.PulpSolver(mip=mip)) == "Optimal"
        assert [each.value() for each in x] == values


@pytest.mark.parametrize("writer", ["writeLP", "writeMPS"])
def test_files_from_pulp(writer, tmp_path):
    problem = workshop()[0]
    problem.setObjective(problem.objective - 1)
    # Unless asked for the sense, PuLP 4 writes a maximisation with its costs negated.
    options = {"with_objsense": True} if IS_PULP_4 and writer == "writeMPS" else {}
    getattr(problem, writer)(str(tmp_path / "model"), **options)
    assert pbo.solve(pbo.read(tmp_path / "model")).objective == 7


def test_takes_the_arguments_of_its_other_solvers():
    problem, *_ = workshop()
    solver = pbo.PulpSolver(mip=True, threads=None, gapAbs=0.1, gapRel=None, keepFiles=False)
    assert status(problem, solver.copy()) == "Optimal"
    assert [row.slack for row in problem.constraints()] == [1]
    with pytest.warns(UserWarning, match="logPath"):
        pbo.PulpSolver(logPath="run.log")


def test_stops_at_an_absolute_gap():
    problem, stools, lathe = workshop()
    stools.setInitialValue(2)
    lathe.setInitialValue(1)
    ending = status(problem, pbo.PulpSolver(warmStart=True, gapAbs=100))
    assert (stools.value(), ending) == (2, "GapLimit" if IS_PULP_4 else "unproved")


def test_reports_a_row_added_during_the_solve():
    problem, stools, _ = workshop()
    with pytest.warns(UserWarning, match="changed during the solve"):
        problem.solve(pbo.PulpSolver(on_solution=lambda _: problem.addConstraint(stools <= 1)))


@pytest.mark.parametrize("seed", range(30))
def test_against_brute_force(seed):
    program = SmallProgram(seed)
    problem = pulp.LpProblem("random", pulp.LpMaximize if program.maximise else pulp.LpMinimize)
    x = [problem.add_variable(f"x{j}", *ends, "Integer") for j, ends in enumerate(program.bounds)]
    problem += pulp.lpDot(program.costs, x) + program.offset
    for lower, coefs, upper in program.rows:
        if lower is not None:
            problem += pulp.lpDot(coefs, x) >= lower
        if upper is not None:
            problem += pulp.lpDot(coefs, x) <= upper
    solver = pbo.PulpSolver(threads=2 if seed == 1 else 1)
    assert status(problem, solver) == ("Optimal" if program.optima else "Infeasible")
    if program.optima:
        assert tuple(variable.value() for variable in x) in program.optima
        assert solver.result.objective == program.optimum


def test_a_time_limit_and_the_log(capsys):
    problem, *_ = workshop()
    ending = status(problem, pbo.PulpSolver(timeLimit=0))
    assert ending == ("TimeLimit" if IS_PULP_4 else "Not Solved")
    assert capsys.readouterr().out == ""
    problem.solve(pbo.PulpSolver(msg=True, on_solution=lambda found: print("called")))
    out = capsys.readouterr().out
    assert "called" in out and out.split()[-4:] == ["8", "8", "0.00%", "(optimal)"]


@pytest.mark.skipif(not IS_PULP_4, reason="PuLP 3 returns only a status")
def test_statistics():
    problem, stools, _ = workshop()
    spare = problem.add_variable("spare")
    stats = problem.solve(pbo.PulpSolver())
    assert (stats.has_solution, stats.objective, stats.best_bound, stats.gap_rel) == (True, 8, 8, 0)
    assert spare.value() is None
    problem += stools <= 2
    assert problem.resolve().objective == 4


def test_a_saved_solver_is_found_again():
    solver = pulp.getSolverFromDict(pbo.PulpSolver(timeLimit=9, seed=3).toDict())
    assert (type(solver), solver.timeLimit, solver.optionsDict["seed"]) == (pbo.PulpSolver, 9, 3)


def test_leaves_no_other_solvers_duals():
    problem, stools, _ = workshop()
    [wood] = problem.constraints()
    wood.pi = wood.slack = stools.dj = 1.5
    problem += stools <= -1
    problem.solve(pbo.PulpSolver(threads=0, cuts=True, presolve="off"))
    nothing = "nan" if hasattr(pulp, "LpSolveStats") else "None"
    assert {str(wood.pi), str(wood.slack), str(stools.dj)} == {nothing}


def test_column_generation_reaches_the_lp_of_all_patterns():
    lengths, demands, solver = [5, 7, 9], [150, 200, 300], pbo.PulpSolver()
    every = [
        p for p in itertools.product(range(5), repeat=3) if pulp.lpDot(p, lengths).value() <= 20
    ]

    def master(patterns):
        problem = pulp.LpProblem("rolls")
        uses = [problem.add_variable(f"use{k}", 0) for k in range(len(patterns))]
        problem += pulp.lpSum(uses)
        for k, demand in enumerate(demands):
            problem += pulp.lpDot([pattern[k] for pattern in patterns], uses) >= demand
        problem.solve(solver)
        return solver.result.objective, [row.pi for row in problem.constraints()]

    patterns = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
    while True:
        rolls, duals = master(patterns)
        patterns.append(max(every, key=lambda pattern: pulp.lpDot(pattern, duals).value()))
        if pulp.lpDot(patterns[-1], duals).value() <= 1 + 1e-9:
            break
    assert len(patterns) > 5 and rolls == master(every)[0]


def test_resolve_begins_from_the_last_solve():
    problem, stools, _ = workshop()
    problem.solve(solver := pbo.PulpSolver())
    problem += stools <= 8
    problem.resolve()
    assert solver.result.statistics["kept"] == {"solution": 1, "bound": 1}

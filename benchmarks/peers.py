"""Other solvers as loaders for the runner. Each imports its library only in its own process."""

import math
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import numpy as np

from pbo.bench.solver import Claim, Refused, Solve
from pbo.core.problem import Problem, Values

#: The distribution that provides each loader below.
DISTRIBUTIONS = {"highs": "highspy", "scip": "pyscipopt", "cpsat": "ortools", "exact": "exact"}


def _rows(problem: Problem) -> Iterator[tuple[list[int], list[int], int, bool]]:
    """Each row's variables, coefficients and right-hand side, and whether it is an equation."""
    rows = problem.rows
    starts, cols, coefs = rows.starts.tolist(), rows.cols.tolist(), rows.coefs.tolist()
    for start, end, rhs, equal in zip(
        starts[:-1], starts[1:], rows.rhs.tolist(), rows.equal.tolist(), strict=True
    ):
        yield cols[start:end], coefs[start:end], rhs, equal


def _costs(problem: Problem) -> list[int]:
    return [0] * problem.num_vars if problem.costs is None else list(problem.costs.tolist())


def _refuse_beyond(bits: int, problem: Problem) -> None:
    for numbers in (problem.rows.coefs, problem.rows.rhs, problem.costs):
        if numbers is not None and len(numbers) and int(abs(numbers).max()) > 1 << bits:
            raise Refused(f"a number has more than {bits} bits")


def _point(values: Any) -> Values:
    return np.asarray(np.rint(values), np.int8)


def _float_bound(bound: float, problem: Problem) -> int | None:
    """The whole bound that a floating-point one claims, given the benefit of its tolerances."""
    if not abs(bound) < 1e20:
        return None
    return math.ceil(bound - 1e-6 - 1e-9 * abs(bound)) + problem.offset


def highs(problem: Problem, time_limit: float, options: dict[str, Any]) -> Solve:
    highspy = import_module("highspy")
    _refuse_beyond(53, problem)
    solver, size, rows = highspy.Highs(), problem.num_vars, problem.rows
    settings = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": time_limit}
    for name, value in settings.items():
        solver.setOptionValue(name, value)
    cols, lower = np.arange(size, dtype=np.int32), rows.rhs.astype(float)
    solver.addVars(size, np.zeros(size), np.ones(size))
    solver.changeColsCost(size, cols, np.array(_costs(problem), float))
    solver.changeColsIntegrality(size, cols, np.ones(size, np.uint8))
    matrix = len(rows.cols), rows.starts[:-1].astype(np.int32), rows.cols, rows.coefs.astype(float)
    added = solver.addRows(len(rows), lower, np.where(rows.equal, lower, np.inf), *matrix)
    if added == highspy.HighsStatus.kError:
        raise Refused("HiGHS rejects a coefficient")

    def solve() -> Claim:
        solver.run()
        status, info = solver.getModelStatus().name, solver.getInfo()
        if status == "kModelEmpty":
            raise Refused("the model has no variables")
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        return Claim(
            status == "kInfeasible" or (status == "kOptimal" and found),
            _point(solver.getSolution().col_value) if found else None,
            _float_bound(info.mip_dual_bound, problem) if info.valid else None,
            {"nodes": info.mip_node_count},
        )

    return solve


def scip(problem: Problem, time_limit: float, options: dict[str, Any]) -> Solve:
    pyscipopt = import_module("pyscipopt")
    _refuse_beyond(53, problem)
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/time", time_limit)
    variables = [model.addVar(vtype="B", obj=cost) for cost in _costs(problem)]
    terms = [pyscipopt.scip.Term(variable) for variable in variables]
    for cols, coefs, rhs, equal in _rows(problem):
        left = pyscipopt.Expr({terms[j]: float(a) for j, a in zip(cols, coefs, strict=True)})
        model.addCons(left == rhs if equal else left >= rhs)

    def solve() -> Claim:
        model.optimize()
        best = model.getBestSol() if model.getNSols() else None
        return Claim(
            model.getStatus() in ("optimal", "infeasible"),
            None if best is None else _point([model.getSolVal(best, x) for x in variables]),
            _float_bound(model.getDualbound(), problem),
            {"nodes": model.getNTotalNodes()},
        )

    return solve


def cpsat(problem: Problem, time_limit: float, options: dict[str, Any]) -> Solve:
    cp_model = import_module("ortools.sat.python.cp_model")
    _refuse_beyond(62, problem)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    variables = [model.new_bool_var("") for _ in range(problem.num_vars)]
    for cols, coefs, rhs, equal in _rows(problem):
        left = cp_model.LinearExpr.weighted_sum([variables[j] for j in cols], coefs)
        model.add_linear_constraint(left, rhs, rhs if equal else cp_model.INT_MAX)
    solver.parameters.num_workers = options.get("threads", 1)
    solver.parameters.max_time_in_seconds = time_limit
    if problem.costs is not None:
        model.minimize(cp_model.LinearExpr.weighted_sum(variables, _costs(problem)))
        if solver.parameters.num_workers == 1:  # with more, its own portfolio has such a worker
            solver.parameters.linearization_level = 2
        solver.parameters.absolute_gap_limit = 0
    if model.validate():
        raise Refused("a sum may leave 64 bits")

    def solve() -> Claim:
        status = solver.solve(model)
        response = solver.response_proto
        found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        return Claim(
            status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
            _point(list(response.solution)) if found else None,
            # Without a solution the field may be unset, which reads as 0.
            response.inner_objective_lower_bound + problem.offset if found else None,
            {"conflicts": response.num_conflicts},
        )

    return solve


def exact(problem: Problem, time_limit: float, options: dict[str, Any]) -> Solve:
    solver = import_module("exact").Exact([("verbosity", "0")])
    names = [f"x{j}" for j in range(problem.num_vars)]
    for name in names:
        solver.addVariable(name)
    for cols, coefs, rhs, equal in _rows(problem):
        terms = [(a, names[j]) for j, a in zip(cols, coefs, strict=True)]
        solver.addConstraint(terms, True, rhs, equal, rhs)
    optimise = problem.costs is not None
    if optimise:
        solver.setObjective([term for term in zip(_costs(problem), names, strict=True) if term[0]])

    def solve() -> Claim:
        status = solver.runFull(optimise, time_limit)
        found = solver.hasSolution()
        return Claim(
            status != "TIMEOUT",
            _point(solver.getLastSolutionFor(names)) if found else None,
            solver.getDualBound() + problem.offset if optimise and found else None,
            {"conflicts": int(dict(solver.getStats())["conflicts"])},
        )

    return solve

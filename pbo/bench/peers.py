"""Other solvers as loaders for the runner. Each imports its library only in its own process.

Each gets the model as it was written: its own columns, bounds and scale.
"""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

import numpy as np

from pbo.bench.floats import FloatModel, is_whole
from pbo.bench.solver import Claim, Refused, Solve
from pbo.core.decimals import Number
from pbo.core.problem import integers
from pbo.model.bounds.relaxed import value_at
from pbo.model.flat import FlatModel


def _whole_rows(model: FlatModel) -> Iterator[tuple[list[int], list[int], int, int | None]]:
    """Each row's variables, coefficients, lower side and upper side, scaled to whole numbers."""
    rows = model.rows
    starts, cols, coefs = rows.starts.tolist(), rows.cols.tolist(), rows.coefs.tolist()
    for row, (rhs, equal) in enumerate(zip(rows.rhs.tolist(), rows.equal.tolist(), strict=True)):
        span = slice(starts[row], starts[row + 1])
        yield cols[span], coefs[span], rhs, rhs + model.spans.get(row, 0) if equal else None


def _float_rows(model: FloatModel) -> Iterator[tuple[list[int], list[float], float, float]]:
    starts, cols, entries = model.starts.tolist(), model.cols.tolist(), model.entries.tolist()
    for row, sides in enumerate(
        zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True)
    ):
        span = slice(starts[row], starts[row + 1])
        yield cols[span], entries[span], *sides


def whole_costs(model: FlatModel) -> list[tuple[int, int]]:
    """(coefficient, column), to be minimised."""
    if (objective := model.objective) is None:
        return []
    coefs = (-objective.coefs if objective.maximise else objective.coefs).tolist()
    return list(zip(coefs, objective.cols.tolist(), strict=True))


def _whole_bound(cost: int, model: FlatModel) -> Number | None:
    return None if model.objective is None else value_at(model, cost)


def _refuse_beyond(bits: int, model: FlatModel) -> None:
    """Whole numbers are meant to the last digit."""
    costs = integers([]) if model.objective is None else model.objective.coefs
    for numbers in (model.rows.coefs, model.rows.rhs, costs):
        if is_whole(model) and len(numbers) and int(abs(numbers).max()) > 1 << bits:
            raise Refused(f"a number has more than {bits} bits")


def _finite(bound: float) -> float | None:
    return bound if abs(bound) < 1e20 else None


def highs(model: FlatModel, time_limit: float, options: dict[str, Any]) -> Solve:
    highspy = import_module("highspy")
    _refuse_beyond(53, model)
    solver, size, floats = highspy.Highs(), len(model.names), FloatModel.of(model)
    settings: dict[str, Any] = {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": 0.0,
        "time_limit": time_limit,
    }
    if options.get("threads", 1) > 1:
        settings |= {"threads": options["threads"], "parallel": "on"}
    for name, value in settings.items():
        solver.setOptionValue(name, value)
    cols = np.arange(size, dtype=np.int32)
    solver.addVars(size, floats.lower, floats.upper)
    solver.changeColsCost(size, cols, floats.costs)
    solver.changeObjectiveOffset(floats.offset)
    if model.maximise:
        solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    solver.changeColsIntegrality(size, cols, floats.is_integer.astype(np.uint8))
    matrix = len(floats.cols), floats.starts[:-1].astype(np.int32), floats.cols, floats.entries
    added = solver.addRows(len(model.rows), floats.row_lower, floats.row_upper, *matrix)
    if added == highspy.HighsStatus.kError:
        raise Refused("HiGHS rejects a coefficient")
    if "start" in options:
        solver.setSolution(size, cols, np.array(options["start"]))

    def solve() -> Claim:
        solver.run()
        status, info = solver.getModelStatus().name, solver.getInfo()
        if status == "kModelEmpty":
            raise Refused("the model has no variables")
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        return Claim(
            status == "kInfeasible" or (status == "kOptimal" and found),
            np.array(solver.getSolution().col_value) if found else None,
            _finite(info.mip_dual_bound) if info.valid else None,
            {"nodes": info.mip_node_count},
            unbounded=status == "kUnbounded",
        )

    return solve


def scip(model: FlatModel, time_limit: float, options: dict[str, Any]) -> Solve:
    pyscipopt = import_module("pyscipopt")
    _refuse_beyond(53, model)
    solver, floats = pyscipopt.Model(), FloatModel.of(model)
    solver.hideOutput()
    solver.setParam("limits/time", time_limit)
    variables = [
        solver.addVar(
            vtype="C" if not is_integer else "B" if (low, high) == (0, 1) else "I",
            lb=_finite(low),
            ub=_finite(high),
            obj=cost,
        )
        for is_integer, low, high, cost in zip(
            floats.is_integer, floats.lower, floats.upper, floats.costs, strict=True
        )
    ]
    solver.addObjoffset(floats.offset)
    if model.maximise:
        solver.setMaximize()
    terms = [pyscipopt.scip.Term(variable) for variable in variables]
    for cols, entries, low, high in _float_rows(floats):
        left = pyscipopt.Expr({terms[j]: a for j, a in zip(cols, entries, strict=True)})
        solver.addCons(pyscipopt.ExprCons(left, low, _finite(high)))
    if "start" in options:
        start = solver.createSol()
        for variable, value in zip(variables, options["start"], strict=True):
            solver.setSolVal(start, variable, value)
        solver.addSol(start)

    def solve() -> Claim:
        solver.optimize()
        best = solver.getBestSol() if solver.getNSols() else None
        return Claim(
            solver.getStatus() in ("optimal", "infeasible"),
            None if best is None else np.array([solver.getSolVal(best, x) for x in variables]),
            _finite(solver.getDualbound()),
            {"nodes": solver.getNTotalNodes()},
            unbounded=solver.getStatus() == "unbounded",
        )

    return solve


def cpsat(model: FlatModel, time_limit: float, options: dict[str, Any]) -> Solve:
    """By its own interface where that can say the model, and else by the one for MIPs."""
    parameters = {"num_workers": options.get("threads", 1), "max_time_in_seconds": time_limit}
    if model.objective is not None:
        parameters["absolute_gap_limit"] = 0
        if parameters["num_workers"] == 1:  # with more, its own portfolio has such a worker
            parameters["linearization_level"] = 2
    return (_cp_model if is_whole(model) and not model.loose else _cp_mip)(model, parameters)


def _cp_model(model: FlatModel, parameters: dict[str, Any]) -> Solve:
    cp_model = import_module("ortools.sat.python.cp_model")
    _refuse_beyond(62, model)
    built, solver = cp_model.CpModel(), cp_model.CpSolver()
    variables = [built.new_int_var(*map(int, ends), "") for ends in zip(*model.bounds, strict=True)]
    for cols, coefs, low, high in _whole_rows(model):
        left = cp_model.LinearExpr.weighted_sum([variables[j] for j in cols], coefs)
        built.add_linear_constraint(left, low, cp_model.INT_MAX if high is None else high)
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    if costs := whole_costs(model):
        coefs, paid = [coef for coef, _ in costs], [variables[col] for _, col in costs]
        built.minimize(cp_model.LinearExpr.weighted_sum(paid, coefs))
    if built.validate():
        raise Refused("a sum may leave 64 bits")

    def solve() -> Claim:
        status = solver.solve(built)
        response = solver.response_proto
        found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        return Claim(
            status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
            integers(list(response.solution)) if found else None,
            # Without a solution the field may be unset, which reads as 0.
            _whole_bound(response.inner_objective_lower_bound, model) if found else None,
            {"conflicts": response.num_conflicts},
        )

    return solve


def _cp_mip(model: FlatModel, parameters: dict[str, Any]) -> Solve:
    """CP-SAT scales the rows, bounds the columns, and makes continuous ones whole, by itself."""
    builder = import_module("ortools.linear_solver.python.model_builder")
    built, solver, floats = builder.Model(), builder.Solver("sat"), FloatModel.of(model)
    variables = [
        built.new_var(low, high, bool(is_integer), None)
        for low, high, is_integer in zip(floats.lower, floats.upper, floats.is_integer, strict=True)
    ]
    for cols, entries, low, high in _float_rows(floats):
        left = builder.LinearExpr.weighted_sum([variables[j] for j in cols], entries)
        built.add_linear_constraint(left, low, high)
    objective = builder.LinearExpr.weighted_sum(variables, floats.costs.tolist()) + floats.offset
    (built.maximize if model.maximise else built.minimize)(objective)
    solver.set_solver_specific_parameters(" ".join(f"{k}:{v}" for k, v in parameters.items()))

    def solve() -> Claim:
        status = solver.solve(built).name
        if status in ("MODEL_INVALID", "ABNORMAL"):
            raise Refused("CP-SAT cannot scale the model")
        found = status in ("OPTIMAL", "FEASIBLE")
        return Claim(
            status in ("OPTIMAL", "INFEASIBLE"),
            np.array([solver.value(x) for x in variables], float) if found else None,
            _finite(solver.best_objective_bound) if found else None,
        )

    return solve


def exact(model: FlatModel, time_limit: float, options: dict[str, Any]) -> Solve:
    if model.loose:
        raise Refused("Exact takes bounded integers only")
    solver = import_module("exact").Exact([("verbosity", "0")])
    names = [f"x{j}" for j in range(len(model.names))]
    for name, low, high in zip(names, *model.bounds, strict=True):
        solver.addVariable(name, int(low), int(high))
    for cols, coefs, low, high in _whole_rows(model):
        terms = [(a, names[j]) for j, a in zip(cols, coefs, strict=True)]
        solver.addConstraint(terms, True, low, high is not None, high or 0)
    optimise = model.objective is not None
    if optimise:
        solver.setObjective([(coef, names[col]) for coef, col in whole_costs(model)])

    def solve() -> Claim:
        status = solver.runFull(optimise, time_limit)
        found = solver.hasSolution()
        return Claim(
            status != "TIMEOUT",
            integers(solver.getLastSolutionFor(names)) if found else None,
            _whole_bound(solver.getDualBound(), model) if optimise and found else None,
            {"conflicts": int(dict(solver.getStats())["conflicts"])},
        )

    return solve

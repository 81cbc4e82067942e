"""`pbo.PulpSolver`: a solver class for PuLP."""

import math
from typing import Any

from pbo.api import solve
from pbo.decimals import Number, exact, show, to_float
from pbo.model.draft import Draft, limit
from pbo.model.flat import FlatModel, Objective
from pbo.model.model import wrap
from pbo.result import Result

try:
    import pulp
except ImportError as error:
    raise ImportError("pbo.PulpSolver needs PuLP: install pbo-opt's `pulp` extra") from error

# PuLP's own solvers also call a solution that a limit left unproved "Optimal", and tell the two
# apart in the second status.
_STATUSES = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "satisfiable": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "feasible": (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible),
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unknown": (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound),
}


class PulpSolver(pulp.LpSolver):  # type: ignore[misc]
    """For `problem.solve(pbo.PulpSolver())`. Other keywords are those of `pbo.solve`.

    After a solve, `result` is its `pbo.Result`.
    """

    name = "PulpSolver"

    def __init__(
        self,
        *,
        msg: bool = False,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        warmStart: bool = False,
        **arguments: Any,
    ) -> None:
        super().__init__(msg=msg, timeLimit=timeLimit, gapRel=gapRel, warmStart=warmStart)
        self._arguments = arguments
        self.result: Result | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> "PulpSolver":
        return PulpSolver(
            msg=self.msg, timeLimit=self.timeLimit, **self.optionsDict, **self._arguments
        )

    def actualSolve(self, lp: Any) -> int:
        variables = lp.variables()
        arguments = {"time_limit": self.timeLimit, "gap": self.optionsDict.get("gapRel", 0.0)}
        if self.optionsDict["warmStart"]:
            arguments["start"] = {
                v.name: round(v.varValue) for v in variables if v.varValue is not None
            }
        if self.msg:
            arguments["on_solution"] = _print_solution
        try:
            model = wrap(_translated(lp))
        except ValueError as error:
            raise pulp.PulpSolverError(str(error)) from None
        self.result = result = solve(model, **arguments | self._arguments)
        for variable in variables:
            value = None if result.solution is None else result.solution[variable.name]
            variable.varValue = value if value is None or abs(value) > 2**53 else to_float(value)
        status, solution_status = _STATUSES[result.status]
        lp.assignStatus(status, solution_status)
        return int(status)


def _print_solution(result: Result) -> None:
    print(f"{result.seconds:.2f} s: objective {show(result.objective or 0)}")


def _translated(lp: Any) -> FlatModel:
    if lp.sos1 or lp.sos2:
        raise ValueError("special ordered sets are not supported")
    draft = Draft()
    for variable in lp.variables():
        if variable.name in draft.columns:
            raise ValueError(f"two variables are named {variable.name!r}")
        column = draft.column(variable.name)
        column.lower = -math.inf if variable.lowBound is None else limit(variable.lowBound)
        column.upper = math.inf if variable.upBound is None else limit(variable.upBound)
        column.integer = variable.cat == pulp.LpInteger

    def terms(expression: Any) -> dict[int, Number]:
        return {draft.columns[v.name].index: exact(coef) for v, coef in expression.items()}

    maximise = lp.sense == pulp.LpMaximize
    draft.objective = Objective.of(terms(lp.objective), exact(lp.objective.constant), maximise)
    for row in lp.constraints():
        rhs = -limit(row.constant)
        lower = -math.inf if row.sense == pulp.LpConstraintLE else rhs
        upper = math.inf if row.sense == pulp.LpConstraintGE else rhs
        draft.add_row(lower, terms(row), upper, row.name)
    return draft.finish()

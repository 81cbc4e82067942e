"""`pbo.PulpSolver`: a solver class for PuLP."""

import math
from typing import Any

from pbo.api import EDITED, solve
from pbo.core.decimals import Number, show, to_float
from pbo.errors import InputError, warn_caller
from pbo.model.builder import Builder
from pbo.model.columns import StatedColumns, add_range, limit, with_columns
from pbo.model.flat import FlatModel, Objective
from pbo.model.floats import number
from pbo.model.model import wrap
from pbo.model.rounded import Coefficient, meant, written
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
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    "unknown": (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound),
}
#: PuLP's names for arguments of `pbo.solve`.
_RENAMED = {
    "timeLimit": "time_limit",
    "gapRel": "gap",
    "gapAbs": "absolute_gap",
    "maxMemory": "memory_limit",
}
#: What PuLP's other solvers take for their programs, files and logs.
_FOREIGN = ("keepFiles", "logPath", "maxNodes", "options", "path", "timeMode")


class PulpSolver(pulp.LpSolver):  # type: ignore[misc]
    """For `problem.solve(pbo.PulpSolver())`. Other keywords are those of `pbo.solve`.

    After a solve, `result` is its `pbo.Result`.
    """

    name = "PulpSolver"

    def __init__(
        self,
        *,
        mip: bool = True,
        msg: bool = False,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        warmStart: bool = False,
        **arguments: Any,
    ) -> None:
        for name in _FOREIGN:
            if arguments.pop(name, None):
                warn_caller(f"pbo.PulpSolver ignores the argument {name!r}")
        # PuLP keeps all that is not None in `optionsDict`, where users may change it.
        arguments |= {"gapRel": gapRel, "gapAbs": gapAbs, "warmStart": warmStart}
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **arguments)
        self.result: Result | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> "PulpSolver":
        return PulpSolver(mip=self.mip, msg=self.msg, timeLimit=self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **given: Any) -> int:
        chosen = {"mip": self.mip, "timeLimit": self.timeLimit} | self.optionsDict | given
        if not chosen.pop("mip"):
            raise pulp.PulpSolverError(
                "mip=False asks for the LP relaxation, but pbo-opt solves only the integer model: "
                "pbo.bounds gives the LP-only bound, and pulp.HiGHS(mip=False) the LP's solution"
            )
        variables, rows = lp.variables(), lp.constraints()
        arguments: dict[str, Any] = {"on_solution": _print_solution} if self.msg else {}
        if chosen.pop("warmStart", False):
            start = {
                v.name: round(v.varValue) if v.cat == pulp.LpInteger else v.varValue
                for v in variables
                if v.varValue is not None
            }
            chosen.setdefault("start", start)
        arguments |= {_RENAMED.get(k, k): value for k, value in chosen.items() if value is not None}
        try:
            model = wrap(_translated(lp))
        except ValueError as error:
            raise pulp.PulpSolverError(str(error)) from None
        try:
            self.result = result = solve(model, **arguments)
        except InputError as error:
            raise pulp.PulpSolverError(str(error)) from None
        if len(lp.constraints()) != len(rows):
            warn_caller(EDITED)
        for variable in variables:
            value = None if result.solution is None else result.solution[variable.name]
            is_long = isinstance(value, int) and abs(value) > 2**53
            variable.varValue = value if value is None or is_long else to_float(value)
        for row in rows:
            row.slack = _slack(row, result.solution, bool(arguments.get("exact")))
        status, solution_status = _STATUSES[result.status]
        lp.assignStatus(status, solution_status)
        return int(status)


def _print_solution(result: Result) -> None:
    print(f"{result.seconds:.2f} s: objective {show(result.objective or 0)}")


def _slack(row: Any, solution: dict[str, Number] | None, exact: bool) -> float | None:
    """The right side less the left, as PuLP's other solvers have it."""
    if solution is None:
        return None
    reading, rhs = written if exact else meant, -limit(row.constant)
    terms = (
        reading(number(coef)) * solution[v.name] for v, coef in row.items() if solution[v.name]
    )
    return rhs if isinstance(rhs, float) else to_float(reading(rhs) - sum(terms))


def _translated(lp: Any) -> FlatModel:
    if lp.sos1 or lp.sos2:
        raise ValueError("special ordered sets are not supported")
    variables = lp.variables()
    columns: dict[str, int] = {}
    for col, variable in enumerate(variables):
        if columns.setdefault(variable.name, col) != col:
            raise ValueError(f"two variables are named {variable.name!r}")

    def terms(expression: Any) -> dict[int, Coefficient]:
        return {columns[v.name]: number(coef) for v, coef in expression.items()}

    maximise = lp.sense == pulp.LpMaximize
    objective = Objective.of(terms(lp.objective), number(lp.objective.constant), maximise)
    builder = Builder(FlatModel(names=list(columns), objective=objective))
    stated = StatedColumns(
        [-math.inf if v.lowBound is None else limit(v.lowBound) for v in variables],
        [math.inf if v.upBound is None else limit(v.upBound) for v in variables],
        [v.cat == pulp.LpInteger for v in variables],
    )
    for row in lp.constraints():
        rhs = -limit(row.constant)
        lower = -math.inf if row.sense == pulp.LpConstraintLE else rhs
        upper = math.inf if row.sense == pulp.LpConstraintGE else rhs
        add_range(builder, lower, terms(row), upper, row.name)
    return with_columns(builder.build(), stated)

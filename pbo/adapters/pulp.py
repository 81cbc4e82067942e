"""`pbo.PulpSolver`: a solver class for PuLP 3 and 4."""

import math
import weakref
from typing import Any

from pbo.adapters.arguments import translated, without_foreign
from pbo.adapters.running import Ending, dual_of, has_prices, reported, run
from pbo.api import EDITED, succeed
from pbo.core.decimals import Number, exact, to_float
from pbo.errors import InputError, warn_caller
from pbo.model.builder import Builder
from pbo.model.columns import StatedColumns, add_range, limit, side_of, with_columns
from pbo.model.flat import FlatModel, Objective
from pbo.model.numbers.readings import Coefficient, meant, number, written
from pbo.model.sets import OrderedSet
from pbo.modelling.model import Model, flatten, wrap
from pbo.result import Result

try:
    import pulp
except ImportError as error:
    raise ImportError("pbo.PulpSolver needs PuLP: install pbo-opt's `pulp` extra") from error

#: PuLP 3's own solvers also call a solution that a limit left unproved "Optimal", and tell the two
#: apart in the second status. These are names, as each version lacks the other's constants.
_STATUSES = {
    "optimal": ("LpStatusOptimal", "LpSolutionOptimal"),
    "satisfiable": ("LpStatusOptimal", "LpSolutionOptimal"),
    "feasible": ("LpStatusOptimal", "LpSolutionIntegerFeasible"),
    "infeasible": ("LpStatusInfeasible", "LpSolutionInfeasible"),
    "unbounded": ("LpStatusUnbounded", "LpSolutionUnbounded"),
    "unknown": ("LpStatusNotSolved", "LpSolutionNoSolutionFound"),
}
#: PuLP 4 has a member of `LpSolveStatus` for each reason to stop.
_REASONS: dict[Ending, str] = {
    "optimal": "Optimal",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "gap": "GapLimit",
    "time": "TimeLimit",
    "memory": "MemoryLimit",
    "callback": "Interrupted",
    "undecided": "Stopped",
}
_IS_PULP_4 = hasattr(pulp, "LpSolveStats")
#: Each problem as it was last solved, so that its next solve begins from what that one learned.
_LAST_MODELS: weakref.WeakKeyDictionary[Any, Model] = weakref.WeakKeyDictionary()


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
        arguments = without_foreign(arguments, "pbo.PulpSolver")
        # PuLP keeps all that is not None in `optionsDict`, where users may change it.
        arguments |= {"gapRel": gapRel, "gapAbs": gapAbs, "warmStart": warmStart}
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **arguments)
        self.result: Result | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> "PulpSolver":
        return PulpSolver(mip=self.mip, msg=self.msg, timeLimit=self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **given: Any) -> Any:
        """Returns a status in PuLP 3, and an `LpSolveStats` in PuLP 4."""
        began = pulp.apis.core.clocks() if _IS_PULP_4 else None
        chosen = {"mip": self.mip, "timeLimit": self.timeLimit} | self.optionsDict | given
        is_mip = chosen.pop("mip")
        # PuLP 4 also lists the variables that nothing uses, and its solvers leave those alone.
        variables = lp.exported_variables() if _IS_PULP_4 else lp.variables()
        known = {variable.name for variable in variables}
        members = {v.name: v for sets in _sets(lp) for each in sets.values() for v in each}
        variables, rows = (
            variables + [v for n, v in members.items() if n not in known],
            lp.constraints(),
        )
        # What a solve learns is by column, so the variables of an earlier one keep their places.
        earlier = _LAST_MODELS.get(lp)
        places = {} if earlier is None else flatten(earlier).columns
        variables.sort(key=lambda variable: places.get(variable.name, len(places)))
        if chosen.pop("warmStart", False):
            start = {
                v.name: round(v.varValue) if is_mip and v.cat == pulp.LpInteger else v.varValue
                for v in variables
                if v.varValue is not None
            }
            chosen.setdefault("start", start)
        arguments = translated(chosen, "pbo.PulpSolver")
        try:
            flat, numbers = _translated(lp, variables, is_mip)
        except ValueError as error:
            raise pulp.PulpSolverError(str(error)) from None
        model = _LAST_MODELS[lp] = wrap(flat) if earlier is None else succeed(earlier, wrap(flat))
        try:
            result, ending = run(model, arguments, self.msg)
        except InputError as error:
            raise pulp.PulpSolverError(str(error)) from None
        self.result = result
        if len(lp.constraints()) != len(rows):
            warn_caller(EDITED)
        is_priced = has_prices(ending)
        for variable in variables:
            value = None if result.solution is None else reported(result.solution[variable.name])
            variable.varValue = value
            cost = to_float(result.reduced_cost(variable.name)) if is_priced else None
            _assign(variable, "dj", cost)
        for row, own in zip(rows, numbers, strict=True):
            _assign(row, "pi", dual_of(result, model, own) if is_priced else None)
            _assign(row, "slack", _slack(row, result.solution, bool(arguments.get("exact"))))
        if _IS_PULP_4:
            # The point that comes with "unbounded" is no answer, and has no objective value.
            is_solved = result.solution is not None and ending != "unbounded"
            bound = None if result.bound is None else to_float(result.bound)
            reason = pulp.LpSolveStatus[_REASONS[ending]]
            return self.buildStats(lp, reason, is_solved, start=began, best_bound=bound)
        status, solution_status = (getattr(pulp, name) for name in _STATUSES[result.status])
        lp.assignStatus(status, solution_status)
        return status


def _assign(owner: Any, field: str, value: float | None) -> None:
    """PuLP 4 ignores a None, so there a NaN takes the place of an earlier solve's value."""
    is_stale = _IS_PULP_4 and value is None and getattr(owner, field) is not None
    setattr(owner, field, math.nan if is_stale else value)


def _sets(lp: Any) -> tuple[dict[Any, dict[Any, float]], ...]:
    """The special ordered sets of each kind, by name. PuLP 4 has no public way to them."""
    return tuple(lp._sos_dicts_for_xpress()) if _IS_PULP_4 else (lp.sos1, lp.sos2)


def _slack(row: Any, solution: dict[str, Number] | None, exact: bool) -> float | None:
    """The right side less the left, as PuLP's other solvers have it."""
    if solution is None:
        return None
    reading = written if exact else meant
    rhs = side_of(-limit(row.constant), (number(coef) for _, coef in row.items()))
    terms = (
        reading(number(coef)) * solution[v.name] for v, coef in row.items() if solution[v.name]
    )
    return rhs if isinstance(rhs, float) else to_float(reading(rhs) - sum(terms))


def _translated(lp: Any, variables: list[Any], is_mip: bool) -> tuple[FlatModel, list[list[int]]]:
    """Unless it `is_mip`, the LP relaxation. Also the numbers of each constraint's rows."""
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
        [is_mip and v.cat == pulp.LpInteger for v in variables],
        sets=[
            OrderedSet(kind, str(name), [(exact(w), columns[v.name]) for v, w in members.items()])
            for kind, sets in enumerate(_sets(lp) if is_mip else (), 1)
            for name, members in sets.items()
        ],
    )
    numbers = []
    for row in lp.constraints():
        rhs = -limit(row.constant)
        lower = -math.inf if row.sense == pulp.LpConstraintLE else rhs
        upper = math.inf if row.sense == pulp.LpConstraintGE else rhs
        numbers.append(add_range(builder, lower, terms(row), upper, row.name))
    return with_columns(builder.build(), stated), numbers


# `pulp.getSolver`, and so a solver saved as JSON, finds classes by name.
if hasattr(pulp.apis, "addSolver"):
    pulp.apis.addSolver(PulpSolver)
else:
    pulp.apis._all_solvers.append(PulpSolver)

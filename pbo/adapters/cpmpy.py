"""Importing this module makes CPMpy's `solver="pbo"` give a `CpmpySolver`."""

import copy
import operator
import warnings
from collections.abc import Iterable
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from pbo.api import solve, succeed
from pbo.errors import quoted
from pbo.model.flat import MAX_BOUND
from pbo.modelling.expression import Variable
from pbo.modelling.model import Model, flatten, wrap
from pbo.result import Result

try:
    from cpmpy import SolverLookup
    from cpmpy.exceptions import NotSupportedError
    from cpmpy.expressions.core import BoolVal, Comparison, Operator
    from cpmpy.expressions.globalfunctions import FloatSum, Multiplication
    from cpmpy.expressions.utils import flatlist
    from cpmpy.expressions.variables import NegBoolView, _BoolVarImpl, _NumVarImpl
    from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
    from cpmpy.transformations import (
        comparison,
        flatten_model,
        linearize,
        negation,
        normalize,
        reification,
        safening,
    )
    from cpmpy.transformations.get_variables import get_variables
except ImportError as error:
    raise ImportError("pbo.adapters.cpmpy needs CPMpy: install pbo-opt's `cpmpy` extra") from error

_STATUSES = {
    "optimal": ExitStatus.OPTIMAL,
    "satisfiable": ExitStatus.FEASIBLE,
    "feasible": ExitStatus.FEASIBLE,
    "infeasible": ExitStatus.UNSATISFIABLE,
    "unknown": ExitStatus.UNKNOWN,
}
_RELATIONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}
_PRODUCT = frozenset({"mul"})
_SUMS = frozenset({"sum", "wsum"})
#: Rows of one name stand or fall together in a conflict, so a core's search tests only assumptions.
_POSTED = "constraints"


class CpmpySolver(SolverInterface):  # type: ignore[misc]
    """Keywords, here or in a solve, are those of `pbo.solve`. `result` is the last `pbo.Result`."""

    def __init__(self, cpm_model: Any = None, subsolver: str | None = None, **options: Any) -> None:
        if subsolver is not None:
            raise ValueError(f"the solver 'pbo' has no subsolver {subsolver!r}")
        self.result: Result | None = None
        self._model = Model()
        self._options = options
        self._hints: dict[str, int] = {}
        #: If the last solve was infeasible: its model, its assumptions by row, and its arguments.
        self._refuted: tuple[Model, dict[str, Any], dict[str, Any]] | None = None
        self.objective_: Any = None
        super().__init__(name="pbo", cpm_model=cpm_model)

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return version("pbo-opt")

    @property
    def native_model(self) -> Model:
        return self._model

    def solver_var(self, cpm_var: Any) -> Any:
        """The variable of `native_model`, or its negation. A constant stands for itself."""
        if isinstance(cpm_var, NegBoolView):
            return ~self.solver_var(~cpm_var)
        if not isinstance(cpm_var, _NumVarImpl):
            return _whole(cpm_var)
        if cpm_var.name not in self._varmap:
            self._varmap[cpm_var.name] = self._declare(cpm_var)
        return self._varmap[cpm_var.name]

    def transform(self, cpm_expr: Any) -> list[Any]:
        """Linear comparisons, each of which may be implied by a literal, and `x * y == z`."""
        shared = {"csemap": self._csemap}
        rows = safening.no_partial_functions(normalize.toplevel_list(cpm_expr))
        rows = negation.push_down_negation(rows)
        rows = linearize.decompose_linear(rows, _PRODUCT, _PRODUCT, **shared)
        rows = flatten_model.flatten_constraint(rows, **shared)
        rows = reification.reify_rewrite(rows, supported=_SUMS, **shared)
        rows = comparison.only_numexpr_equality(rows, supported=_SUMS, **shared)
        rows = linearize.linearize_reified_variables(rows, min_values=2, **shared)
        rows = reification.only_implies(reification.only_bv_reifies(rows, **shared), **shared)
        kept = _SUMS | _PRODUCT | {"->"}
        return list(linearize.linearize_constraint(rows, supported=kept, **shared))

    def add(self, cpm_expr: Any) -> "CpmpySolver":
        self._note_variables(get_variables(cpm_expr))
        self._post(cpm_expr)
        return self

    def objective(self, expr: Any, minimize: bool = True) -> None:
        if isinstance(expr, FloatSum):
            weights, variables, constant = expr.components()
            self._note_variables(get_variables(list(variables.flat)))
            products = zip(weights.flat, variables.flat, strict=True)
            total = sum((float(w) * self.solver_var(x) for w, x in products), float(constant))
        else:
            self._note_variables(get_variables(expr))
            goal, guards = safening.safen_objective(expr)
            goal = negation.push_down_negation_objective(goal)
            goal, parts = linearize.decompose_linear_objective(
                goal, _PRODUCT, _PRODUCT, csemap=self._csemap
            )
            goal, definitions = flatten_model.flatten_objective(goal, csemap=self._csemap)
            self._post([*guards, *parts, *definitions])
            total = self._linear(goal)
        (self._model.minimise if minimize else self._model.maximise)(total)
        self.objective_ = expr

    def has_objective(self) -> bool:
        return self.objective_ is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Replaces the values that later solves start from. They need not be feasible."""
        variables, values = flatlist([cpm_vars]), flatlist([vals])
        if len(variables) != len(values):
            raise ValueError(f"a hint has {len(values)} values for {len(variables)} variables")
        hints = {}
        for variable, value in zip(variables, map(_whole, values), strict=True):
            if not isinstance(variable, _NumVarImpl):
                raise TypeError(f"a hint is for a variable, not for {variable!r}")
            if isinstance(variable, NegBoolView):
                variable, value = ~variable, 1 - value
            hints[variable.name] = value
        self._hints = hints

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Any] | None = None,
        display: Any = None,
        **options: Any,
    ) -> bool:
        """True if there is a solution. `display` is shown, or called, at each better one."""
        self._refuted = None
        arguments = self._arguments(time_limit, options)
        model, assumed = self._assuming(assumptions)
        if display is not None:
            arguments["on_solution"] = lambda found: self._show(found, display)
        if start := {name: value for name, value in self._hints.items() if name in self._varmap}:
            with warnings.catch_warnings():  # in CPMpy, a hint that fails is no mistake
                warnings.filterwarnings("ignore", "the starting solution is not used")
                result = solve(model, **{"start": start, **arguments})
        else:
            result = solve(model, **arguments)
        if result.status == "infeasible":
            self._refuted = model, assumed, arguments
        self._load(result)
        self._finish(result, _STATUSES[result.status])
        return result.solution is not None

    def solveAll(
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        assumptions: Iterable[Any] | None = None,
        **options: Any,
    ) -> int:
        """Counts the solutions, or the optimal ones. The solver can be used again afterwards."""
        if solution_limit is not None and solution_limit < 1:
            raise ValueError(f"solution_limit must be 1 or more, not {solution_limit!r}")
        self._refuted = None
        arguments = self._arguments(time_limit, options)
        flat = flatten(self._assuming(assumptions)[0])
        # Listed solutions differ in named columns, and CPMpy's own variables must not count.
        own = {str(variable.name) for variable in self.user_vars}
        model = wrap(replace(flat, names=[name if name in own else "" for name in flat.names]))
        seen: set[tuple[object, ...]] = set()

        def count(found: Result) -> bool:
            if found.solution is not None and found.complete and len(seen) != solution_limit:
                point = tuple(found.solution.values())
                if point not in seen:
                    seen.add(point)
                    self._show(found, display)
            return len(seen) == solution_limit

        arguments.update(solutions=1 if solution_limit == 1 else "optimal", on_solution=count)
        result = solve(model, **arguments)
        for found in result.solutions:  # the first was reported before it was known to be optimal
            count(found)
        if not seen:
            self._load(Result(status="unknown"))
            status = ExitStatus.UNSATISFIABLE if result.complete else ExitStatus.UNKNOWN
        elif result.complete and len(seen) != solution_limit:
            status = ExitStatus.OPTIMAL
        else:
            status = ExitStatus.FEASIBLE
        self._finish(result, status)
        return len(seen)

    def get_core(self) -> list[Any]:
        """Assumptions of the last solve that cannot all hold: minimal, unless its limits cut in.

        The search for them waits until here, as most infeasible solves are never asked for one.
        """
        if self._refuted is None:
            raise ValueError("there is no core: the last solve did not prove infeasibility")
        model, assumed, arguments = self._refuted
        if not assumed:
            return []
        arguments.update(explain=True, proof=None, proof_formula=None)
        result = solve(model, **arguments)
        names = result.conflict if result.status == "infeasible" else assumed
        return [assumed[name] for name in names if name in assumed]

    @classmethod
    def mus_native(cls, soft: Any, hard: Any = ()) -> list[Any]:
        from cpmpy.tools.explain.utils import make_assump_model

        model, constraints, switches = make_assump_model(soft, list(normalize.toplevel_list(hard)))
        solver = cls(model)
        if solver.solve(assumptions=switches):
            raise ValueError("there is no unsatisfiable subset: the constraints have a solution")
        core = {switch.name for switch in solver.get_core()}
        return [c for c, switch in zip(constraints, switches, strict=True) if switch.name in core]

    def _declare(self, variable: Any) -> Variable:
        name = str(variable.name)
        if variable.is_bool():
            return self._model.binary(name)
        if max(-int(variable.lb), int(variable.ub)) > MAX_BOUND:  # or it might count as no bound
            raise ValueError(f"the bounds of {quoted(name)} pass the limit of 10^18 in size")
        return self._model.integer(name, int(variable.lb), int(variable.ub))

    def _note_variables(self, variables: list[Any]) -> None:
        """A user's variable needs a value even if the transformations drop all its constraints."""
        self.solver_vars(variables)
        self.user_vars.update(variables)

    def _post(self, constraints: Any) -> None:
        for row in self.transform(constraints):
            condition = None
            if isinstance(row, Operator) and row.name == "->":
                condition, row = self.solver_var(row.args[0]), row.args[1]
            if isinstance(row, BoolVal):
                stated = bool(row.value())
            elif isinstance(row, Comparison):
                stated = _RELATIONS[row.name](*map(self._linear, row.args))
            else:
                raise NotSupportedError(f"the solver 'pbo' does not take {row}")
            self._model.add(stated, _POSTED, only_if=condition)

    def _linear(self, expression: Any) -> Any:
        if isinstance(expression, Multiplication):
            first, second = map(self._linear, expression.args)
            return first * second
        if not isinstance(expression, Operator):
            return self.solver_var(expression)
        if expression.name == "sum":
            return sum(map(self._linear, expression.args))
        if expression.name == "wsum":
            return sum(_whole(w) * self._linear(x) for w, x in zip(*expression.args, strict=True))
        raise NotSupportedError(f"the solver 'pbo' does not take {expression}")

    def _arguments(self, time_limit: float | None, options: dict[str, Any]) -> dict[str, Any]:
        if time_limit is None:
            return self._options | options
        if time_limit <= 0:
            raise ValueError(f"time_limit must be positive, not {time_limit!r}")
        return self._options | options | {"time_limit": time_limit}

    def _assuming(self, assumptions: Iterable[Any] | None) -> tuple[Model, dict[str, Any]]:
        """A copy of the model with a row for each literal, and the literals by row name."""
        literals = [] if assumptions is None else flatlist(list(assumptions))
        for literal in literals:
            if not isinstance(literal, _BoolVarImpl):
                raise TypeError(f"an assumption is a Boolean variable or its ~, not {literal!r}")
        self._note_variables(get_variables(literals))
        model, assumed = succeed(self._model, copy.copy(self._model)), {}
        for index, literal in enumerate(literals):
            variable, value = (~literal, 0) if isinstance(literal, NegBoolView) else (literal, 1)
            assumed[name := f"assumption {index}"] = literal
            model.add(model.variable(str(variable.name)) == value, name)
        return model, assumed

    def _load(self, result: Result) -> None:
        for variable in self.user_vars:
            value = None if result.solution is None else result.solution[str(variable.name)]
            variable._value = bool(value) if value is not None and variable.is_bool() else value
        # CPMpy has no value for a `FloatSum` that is not whole.
        self.objective_value_ = result.objective if isinstance(result.objective, int) else None

    def _show(self, found: Result, display: Any) -> None:
        self._load(found)
        self.print_display(display)

    def _finish(self, result: Result, status: Any) -> None:
        self.result = result
        self.cpm_status = SolverStatus(self.name)
        self.cpm_status.exitstatus = status
        self.cpm_status.runtime = self.cpm_status.solve_time = result.seconds


def _whole(value: Any) -> int:
    """As Python's own integer, which cannot overflow."""
    if isinstance(value, BoolVal):
        return int(value.value())
    try:
        if value == int(value):
            return int(value)
    except (OverflowError, TypeError, ValueError):
        pass
    raise TypeError(f"expected a whole number, not {value!r}")


def _register() -> None:
    """CPMpy has no registry, but every look-up goes through this one list."""
    others = SolverLookup.base_solvers
    SolverLookup.base_solvers = staticmethod(lambda: [*others(), ("pbo", CpmpySolver)])


_register()

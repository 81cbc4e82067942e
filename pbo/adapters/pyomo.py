"""Importing this module makes Pyomo's `SolverFactory("pbo")` give a `PyomoSolver`."""

import math
import re
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

from pbo.adapters.arguments import translated
from pbo.adapters.running import Ending, dual_of, has_prices, reported, run
from pbo.core.decimals import exact, to_float
from pbo.errors import quoted, warn_caller
from pbo.model.builder import Builder
from pbo.model.columns import StatedColumns, add_range, limit, side_of, with_columns
from pbo.model.flat import FlatModel, Limit, Objective
from pbo.model.numbers.readings import Coefficient, number
from pbo.model.sets import OrderedSet
from pbo.modelling.handles import RowHandle
from pbo.modelling.model import Model, flatten, wrap
from pbo.result import Result

try:
    import pyomo.environ as pyo
    from pyomo.core.base.component import ActiveComponent
    from pyomo.core.base.PyomoModel import ModelSolutions
    from pyomo.core.base.suffix import active_import_suffix_generator
    from pyomo.opt import OptSolver, Solution, SolutionStatus, SolverResults, SolverStatus
    from pyomo.repn import generate_standard_repn
except ImportError as error:
    raise ImportError("pbo.adapters.pyomo needs Pyomo: install pbo-opt's `pyomo` extra") from error

#: The termination condition and the solver's status. To Pyomo, a gap that is met is "optimal".
_CONDITIONS: dict[Ending, tuple[str, str]] = {
    "optimal": ("optimal", "ok"),
    "gap": ("optimal", "ok"),
    "infeasible": ("infeasible", "warning"),
    "unbounded": ("unbounded", "warning"),
    "time": ("maxTimeLimit", "aborted"),
    "memory": ("resourceInterrupt", "aborted"),
    "callback": ("userInterrupt", "aborted"),
    "undecided": ("other", "warning"),
}
_UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.SOSConstraint, pyo.Suffix, pyo.Var)
#: Each constraint, and the numbers of its rows.
_Rows = list[tuple[Any, list[int]]]


class PyomoSolver(OptSolver):  # type: ignore[misc]
    """Its `options` are keywords of `pbo.solve`. After a solve, `result` is its `pbo.Result`."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{"type": "pbo", **keywords})
        self._capabilities.linear = self._capabilities.integer = True
        self._capabilities.sos1 = self._capabilities.sos2 = True
        self.result: Result | None = None

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", version("pbo-opt"))[:3]))

    def warm_start_capable(self) -> bool:
        return True

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        warmstart: bool = False,
        options: Mapping[str, Any] | None = None,
        options_string: str = "",
        **keywords: Any,
    ) -> Any:
        """Returns Pyomo's `SolverResults`. Other keywords are options for this call."""
        verbose = keywords.pop("stream_solver", False) or tee
        in_string = self._options_string_to_dict(options_string)
        nested = [keywords.pop(name, None) or {} for name in ("io_options", "solver_options")]
        layers = self.options, options or {}, in_string, *nested, keywords, {"timelimit": timelimit}
        arguments: dict[str, Any] = {}
        for given in layers:
            arguments |= translated(given, "the solver 'pbo'")
        _check_components(model)
        columns = _PyomoColumns()
        flat, rows = _translated(model, columns)
        if warmstart:
            arguments.setdefault("start", columns.start())
        self.result, ending = run(own := wrap(flat), arguments, verbose)
        for suffix in model.component_objects(pyo.Suffix, active=True):
            if suffix.import_enabled():
                suffix.clear_all_values()  # they are another solver's
        results = _results(model, flat, self.result, ending)
        if self.result.solution is not None and ending != "unbounded":
            _attach_solution(results, columns.variables, self.result)
            wanted = {name for name, _ in active_import_suffix_generator(model)}
            wanted &= {"dual", "rc", "slack"} if has_prices(ending) else {"slack"}
            _attach_suffixes(results, wanted, own, rows, self.result)
        # Pyomo raises an error if asked to load from a search that was cut short with nothing.
        if load_solutions and (len(results.solution) or results.solver.status != "aborted"):
            # Only a whole model keeps its solutions; a block does not.
            keeper = model.solutions if isinstance(model, pyo.Model) else ModelSolutions(model)
            keeper.load_from(results)
            results.solution.clear()
        return results


class _PyomoColumns:
    """The variables that active rows and the objective use, wherever they are declared."""

    def __init__(self) -> None:
        self.variables: dict[str, Any] = {}
        self._by_id: dict[int, int] = {}

    def linear(
        self, kind: str, owner: Any, body: Any
    ) -> tuple[dict[int, Coefficient], Coefficient]:
        """The terms and the constant, with parameters and fixed variables at their values."""
        try:
            form = generate_standard_repn(body, quadratic=False)
            coefs, constant = list(map(number, form.linear_coefs)), number(form.constant)
        except (ArithmeticError, TypeError, ValueError) as error:
            raise ValueError(f"{kind} {quoted(owner.name)} cannot be evaluated: {error}") from None
        if not form.is_linear():
            raise ValueError(
                f"{kind} {quoted(owner.name)} is not linear, as pbo-opt needs: "
                f"it has {quoted(str(form.nonlinear_expr))}"
            )
        return dict(zip(map(self._column, form.linear_vars), coefs, strict=True)), constant

    def ordered_set(self, stated: Any) -> OrderedSet:
        members = [(exact(weight), self._column(each)) for each, weight in stated.get_items()]
        return OrderedSet(stated.level, stated.name, members)

    def stated(self) -> StatedColumns:
        bounds = [(v.value, v.value) if v.fixed else v.bounds for v in self.variables.values()]
        return StatedColumns(
            [-math.inf if low is None else limit(low) for low, _ in bounds],
            [math.inf if high is None else limit(high) for _, high in bounds],
            [variable.is_integer() for variable in self.variables.values()],
        )

    def start(self) -> dict[str, Any]:
        """Another solver may have left an integer slightly off."""
        return {
            name: round(variable.value) if variable.is_integer() else variable.value
            for name, variable in self.variables.items()
            if variable.value is not None
        }

    def _column(self, variable: Any) -> int:
        if (col := self._by_id.get(id(variable))) is None:
            name = variable.name
            if not variable.is_integer() and not variable.is_continuous():
                raise ValueError(
                    f"the domain of {quoted(name)} must be a range of integers or of reals"
                )
            while name in self.variables:  # it belongs to another model
                name += "'"
            col = self._by_id[id(variable)] = len(self.variables)
            self.variables[name] = variable
        return col


def _check_components(model: Any) -> None:
    """A component that was passed over would make the answer that of another model."""
    if not hasattr(model, "is_constructed") or not hasattr(model, "collect_ctypes"):
        raise TypeError(f"expected a model or block of pyomo.environ, not {type(model).__name__}")
    if not model.is_constructed():
        raise ValueError("the model is abstract: solve what its create_instance() returns")
    for kind in model.collect_ctypes(active=True):
        if issubclass(kind, ActiveComponent | pyo.Var) and kind not in _UNDERSTOOD:
            for component in model.component_data_objects(kind, active=True):
                raise ValueError(
                    f"pbo-opt does not take the {kind.__name__} {quoted(component.name)}: "
                    "turn it into linear constraints first, as with a TransformationFactory"
                )
    for suffix in model.component_objects(pyo.Suffix, active=True, descend_into=False):
        if suffix.import_enabled() and suffix.local_name not in ("dual", "rc", "slack"):
            warn_caller(f"the solver 'pbo' gives no values for the suffix {quoted(suffix.name)}")


def _translated(model: Any, columns: _PyomoColumns) -> tuple[FlatModel, _Rows]:
    goals = list(model.component_data_objects(pyo.Objective, active=True))
    if len(goals) > 1:
        first, second = (quoted(goal.name) for goal in goals[:2])
        raise ValueError(f"the objectives {first} and {second} are both active: deactivate one")
    objective = None
    for goal in goals:
        terms, constant = columns.linear("the objective", goal, goal.expr)
        objective = Objective.of(terms, constant, not goal.is_minimizing())
    rows = [
        (row, *columns.linear("the constraint", row, row.body))
        for row in model.component_data_objects(pyo.Constraint, active=True)
    ]
    sets = list(
        map(columns.ordered_set, model.component_data_objects(pyo.SOSConstraint, active=True))
    )
    builder = Builder(FlatModel(names=list(columns.variables), objective=objective))
    numbers = []
    for row, terms, constant in rows:
        lower = _less(row.lb, terms, constant, -math.inf)
        upper = _less(row.ub, terms, constant, math.inf)
        numbers.append((row, add_range(builder, lower, terms, upper, row.name)))
    return with_columns(builder.build(), columns.stated()._replace(sets=sets)), numbers


def _less(
    side: object, terms: Mapping[int, Coefficient], constant: Coefficient, missing: float
) -> Limit:
    """Subtracts exactly, where floats would round."""
    bound = missing if side is None else side_of(limit(side), terms.values())
    return bound if isinstance(bound, float) else bound + -constant


def _results(model: Any, flat: FlatModel, result: Result, ending: Ending) -> Any:
    results = SolverResults()
    condition, status = _CONDITIONS[ending]
    solver, problem = results.solver, results.problem
    solver.name, solver.wallclock_time = "pbo", result.seconds
    solver.termination_condition = pyo.TerminationCondition[condition]
    solver.status = SolverStatus[status]
    solver.termination_message = result.status
    problem.name = model.name
    problem.number_of_variables = len(flat.columns)
    problem.number_of_constraints = len(set(flat.row_names.values()))
    problem.number_of_objectives = int(flat.has_objective)
    problem.sense = pyo.maximize if flat.maximise else pyo.minimize
    low, high = (result.bound, result.objective)[:: -1 if flat.maximise else 1]
    problem.lower_bound = -math.inf if low is None else reported(low)
    problem.upper_bound = math.inf if high is None else reported(high)
    return results


def _attach_solution(results: Any, variables: Mapping[str, Any], result: Result) -> None:
    """In the form that `model.solutions.load_from` reads."""
    assert result.solution is not None
    solution = Solution()
    is_proved = result.status != "feasible"
    solution.status = SolutionStatus.optimal if is_proved else SolutionStatus.feasible
    if result.objective is not None and result.bound is not None:
        solution.gap = abs(to_float(result.objective - result.bound))
    for name in variables:
        solution.variable[name] = {"Value": reported(result.solution[name])}
    solution._cuid = False
    results.solution.insert(solution)
    results._smap = pyo.SymbolMap()
    results._smap.addSymbols([(variable, name) for name, variable in variables.items()])


def _attach_suffixes(
    results: Any, wanted: set[str], model: Model, rows: _Rows, result: Result
) -> None:
    """A slack is the nearest side less the body, as Pyomo's other solvers have it."""
    solution = results.solution[0]
    for name in solution.variable if "rc" in wanted else ():
        solution.variable[name]["Rc"] = to_float(result.reduced_cost(name))
    for place, (row, numbers) in enumerate(rows if wanted - {"rc"} else ()):
        entry = solution.constraint[symbol := f" constraint {place}"] = {}
        results._smap.addSymbol(row, symbol)
        if "dual" in wanted:
            entry["Dual"] = dual_of(result, model, numbers)
        if "slack" in wanted and numbers:
            flat = flatten(model)
            slack, nearest = min(
                (result.slack(RowHandle(model._builder, (n,), "")), n) for n in numbers
            )
            is_upper = flat.relation(flat.numbered(nearest) or 0) == "<="
            entry["Slack"] = to_float(slack if is_upper else -slack)


pyo.SolverFactory.register("pbo", doc="pbo-opt, an exact integer optimiser")(PyomoSolver)

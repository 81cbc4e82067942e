"""What the adapters share: a solve that says why it ended, and values as floats."""

from collections.abc import Mapping
from typing import Any, Literal

from pbo.api import solve
from pbo.core.decimals import Number, to_float
from pbo.modelling.handles import RowHandle
from pbo.modelling.model import Model
from pbo.options import Options, changed
from pbo.result import Result
from pbo.solving.best import within_gap

Ending = Literal[
    "optimal", "infeasible", "unbounded", "gap", "time", "memory", "callback", "undecided"
]
_GAPS = ("gap", "absolute_gap")


def run(model: Model, arguments: Mapping[str, Any], verbose: bool) -> tuple[Result, Ending]:
    """`pbo.solve` with those arguments. Other tools report which limit ended a search."""
    callback, is_stopped = arguments.get("on_solution"), False

    def on_solution(found: Result) -> bool:
        nonlocal is_stopped
        is_stopped = bool(callback and callback(found))
        return is_stopped

    watched = {"on_solution": on_solution} if callback else {}
    result = solve(model, **{"log": bool(verbose), **arguments, **watched})
    if result.status == "infeasible" or result.status == "unbounded":
        return result, result.status
    if result.status in ("optimal", "satisfiable"):
        return result, "optimal"
    return result, "callback" if is_stopped else _limit_reached(arguments, result)


def _limit_reached(arguments: Mapping[str, Any], result: Result) -> Ending:
    gaps = {name: arguments[name] for name in _GAPS if name in arguments}
    options = changed(arguments.get("options") or Options(), gaps)
    best, bound = result.objective, result.bound
    if best is not None and bound is not None and within_gap(best, bound, options):
        return "gap"
    return result._limit or "undecided"


def has_prices(ending: Ending) -> bool:
    """Duals take one more LP, for which a limit leaves no time."""
    return ending in ("optimal", "gap")


def dual_of(result: Result, model: Model, numbers: list[int]) -> float:
    """Of a constraint that became the rows with those numbers."""
    return to_float(result.dual(RowHandle(model._builder, tuple(numbers), ""))) if numbers else 0.0


def reported(value: Number) -> int | float:
    """A float, as other solvers give, but for an integer that a float would change."""
    return value if isinstance(value, int) and abs(value) > 2**53 else to_float(value)

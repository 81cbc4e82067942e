"""What the adapters share: a solve that says why it ended, its log, and values as floats."""

from collections.abc import Mapping
from typing import Any, Literal

from pbo.api import solve
from pbo.core.decimals import Number, to_float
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
        if verbose:
            print(_log_line(found, "solution"))
        is_stopped = bool(callback and callback(found))
        return is_stopped

    watched = {"on_solution": on_solution} if verbose or callback else {}
    result = solve(model, **{**arguments, **watched})
    if verbose:
        print(_log_line(result, result.status))
    if result.status == "infeasible" or result.status == "unbounded":
        return result, result.status
    if result.status in ("optimal", "satisfiable"):
        return result, "optimal"
    return result, "callback" if is_stopped else _limit_reached(arguments, result)


def _log_line(result: Result, event: str) -> str:
    values = {"objective": result.objective, "bound": result.bound}
    parts = [
        f"{name} {to_float(value):.10g}" for name, value in values.items() if value is not None
    ]
    parts += [] if result.gap is None else [f"gap {result.gap:.2%}"]
    return ", ".join([f"{result.seconds:.2f} s: {event}", *parts])


def _limit_reached(arguments: Mapping[str, Any], result: Result) -> Ending:
    gaps = {name: arguments[name] for name in _GAPS if name in arguments}
    options = changed(arguments.get("options") or Options(), gaps)
    best, bound = result.objective, result.bound
    if best is not None and bound is not None and within_gap(best, bound, options):
        return "gap"
    return result._limit or "undecided"


def reported(value: Number) -> int | float:
    """A float, as other solvers give, but for an integer that a float would change."""
    return value if isinstance(value, int) and abs(value) > 2**53 else to_float(value)

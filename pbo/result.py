"""What a solve returns."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from pbo.core.decimals import exact, formattable, is_decimal, show, to_json
from pbo.model.expression import Operand, parts_of
from pbo.model.rounded import meant, written

Status = Literal["optimal", "feasible", "satisfiable", "infeasible", "unbounded", "unknown"]

_KEYS = ("status", "objective", "bound", "solution", "seconds", "statistics", "complete")
_ON_REQUEST = ("solutions", "conflict")


@dataclass(frozen=True, kw_only=True)
class Result:
    """An answer, in the model's own names, sense and scale. Numbers are exact."""

    #: optimal, feasible, satisfiable (a model with no objective), infeasible, unbounded or unknown.
    status: Status
    objective: int | Fraction | None = None
    #: No solution is better than this.
    bound: int | Fraction | None = None
    #: The value of each variable by name, checked against the model.
    solution: dict[str, int | Fraction] | None = field(default=None, repr=False)
    seconds: float = 0.0
    statistics: dict[str, Any] = field(default_factory=dict, repr=False)
    #: The solutions that `solutions=` asked for, best first.
    solutions: tuple["Result", ...] = field(default=(), repr=False)
    #: The names of the conflicting rows that `explain=True` asked for.
    conflict: tuple[str, ...] = field(default=(), repr=False)
    #: False if a limit cut the work short: the proof, the solutions or the conflict's minimality.
    complete: bool = False
    #: Whether the solve took floats for the fractions that they stand for, as `value` must too.
    _is_reread: bool = field(default=True, repr=False, compare=False)

    def __post_init__(self) -> None:
        for name in ("objective", "bound"):
            object.__setattr__(self, name, formattable(getattr(self, name)))

    def to_json(self) -> str:
        """One JSON object, as `--json` prints it."""
        return to_json(json_fields(self, [key for key in _ON_REQUEST if getattr(self, key)]))

    @overload
    def value(self, of: Operand) -> int | Fraction: ...
    @overload
    def value(self, of: NDArray[Any]) -> NDArray[Any]: ...
    def value(self, of: Any) -> Any:
        """The solution's value of a variable, an expression, or an array of them."""
        if self.solution is None:
            raise ValueError(f"there is no solution: the status is {self.status}")
        if isinstance(of, np.ndarray):
            return np.array([self.value(item) for item in of.flat]).reshape(of.shape)
        owner, terms, constant = parts_of(of)
        names = owner.build().names if owner else []
        reading = meant if self._is_reread else written
        products = (reading(coef) * self.solution[names[col]] for col, coef in terms.items())
        return formattable(exact(sum(products, reading(constant))))


def json_fields(result: Result, on_request: list[str]) -> dict[str, Any]:
    data = _fields(result, [*_KEYS, *on_request])
    if "solutions" in data:
        data["solutions"] = [_fields(each, ["objective", "solution"]) for each in result.solutions]
    return data


def _fields(result: Result, keys: list[str]) -> dict[str, Any]:
    """JSON has no fractions, so one whose digits never end also gets a key of its own."""
    data = {key: getattr(result, key) for key in keys}
    for key in ("objective", "bound"):
        if data.get(key) is not None and not is_decimal(data[key]):
            data[f"{key}_fraction"] = show(data[key])
    values = (data.get("solution") or {}).items()
    if endless := {name: show(v) for name, v in values if type(v) is not int and not is_decimal(v)}:
        data["solution_fractions"] = endless
    return data

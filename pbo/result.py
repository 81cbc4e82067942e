"""What a solve returns."""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from pbo.core.decimals import (
    Number,
    approximately,
    exact,
    formattable,
    is_decimal,
    show,
    to_float,
    to_json,
)
from pbo.model.numbers.readings import meant, written
from pbo.modelling.expression import Expression, Operand, Variable, parts_of
from pbo.modelling.functions import values_of
from pbo.modelling.summary import html_table

Status = Literal["optimal", "feasible", "satisfiable", "infeasible", "unbounded", "unknown"]

_KEYS = ("status", "objective", "bound", "solution", "seconds", "statistics", "complete")
_ON_REQUEST = ("solutions", "conflict")
_SHOWN_VALUES = 10
_Key = TypeVar("_Key")


def relative_gap(objective: Number, bound: Number) -> Fraction | None:
    """`|objective - bound| / |objective|`, or None where that is infinite."""
    if objective == bound:
        return Fraction(0)
    return abs(Fraction(objective - bound) / objective) if objective else None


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
    #: The value of each objective, in order of priority. `objective` and `bound` are the first's.
    objectives: tuple[int | Fraction, ...] = field(default=(), repr=False)
    #: Whether the solve took floats for the fractions that they stand for, as `value` must too.
    _is_reread: bool = field(default=True, repr=False, compare=False)
    #: The limit that ended the search, which other tools' statuses name.
    _limit: Literal["time", "memory"] | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        for name in ("objective", "bound"):
            object.__setattr__(self, name, formattable(getattr(self, name)))
        values = () if self.objective is None else self.objectives or (self.objective,)
        object.__setattr__(self, "objectives", tuple(map(formattable, values)))

    @property
    def gap(self) -> float | None:
        """`|objective - bound| / |objective|`, which may be infinite. None if either is missing."""
        if self.objective is None or self.bound is None:
            return None
        if (gap := relative_gap(self.objective, self.bound)) is None:
            return math.inf
        return max(to_float(gap), math.ulp(0)) if gap else 0.0

    def _repr_html_(self) -> str:
        lines: list[tuple[str, str]] = [("status", self.status)]
        if self.objectives:
            lines.append(("objective", ", ".join(map(approximately, self.objectives))))
        if self.bound is not None and self.status != "optimal":
            lines.append(("bound", approximately(self.bound)))
        lines += [("gap", f"{self.gap:.2%}")] if self.gap else []
        lines.append(("seconds", f"{self.seconds:.2f}"))
        values = [(name, value) for name, value in (self.solution or {}).items() if value]
        lines += [(name, approximately(value)) for name, value in values[:_SHOWN_VALUES]]
        if len(values) > _SHOWN_VALUES:
            lines.append(("...", f"{len(values) - _SHOWN_VALUES:,} more that are not 0"))
        return html_table("pbo.Result", lines)

    def to_json(self) -> str:
        """One JSON object, as `--json` prints it."""
        return to_json(json_fields(self, [key for key in _ON_REQUEST if getattr(self, key)]))

    @overload
    def value(self, of: Operand) -> int | Fraction: ...
    @overload
    def value(self, of: NDArray[Any]) -> NDArray[Any]: ...
    @overload
    def value(self, of: Mapping[_Key, Operand]) -> dict[_Key, int | Fraction]: ...
    @overload
    def value(self, of: Sequence[Operand]) -> Sequence[int | Fraction]: ...
    @overload
    def value(self, of: object) -> Any: ...
    def value(self, of: Any) -> Any:
        """The solution's value of a variable or an expression. Given a mapping, list, tuple, array
        or pandas Series of them, it answers in kind."""
        if (solution := self.solution) is None:
            raise ValueError(f"there is no solution: the status is {self.status}")
        if isinstance(of, Variable):
            return solution[of.name]
        if not isinstance(of, Expression) and isinstance(of, Iterable) and not isinstance(of, str):
            return self._values(of)
        owner, terms, constant = parts_of(of)
        reading = meant if self._is_reread else written
        value = values_of(terms, lambda col: solution[owner.name(col)] if owner else 0)
        products = (reading(coef) * value(factor) for factor, coef in terms.items())
        return formattable(exact(sum(products, reading(constant))))

    def _values(self, of: Any) -> Any:
        if isinstance(of, np.ndarray):
            return np.array([self.value(item) for item in of.flat]).reshape(of.shape)
        if isinstance(of, Mapping):
            return {key: self.value(item) for key, item in of.items()}
        if (pandas := sys.modules.get("pandas")) and isinstance(
            of, pandas.Series | pandas.DataFrame
        ):
            return of.map(self.value)
        return (tuple if isinstance(of, tuple) else list)(map(self.value, of))


def json_fields(result: Result, on_request: list[str]) -> dict[str, Any]:
    data = _fields(result, [*_KEYS, *on_request, *["objectives"] * (len(result.objectives) > 1)])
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

"""What a solve returns."""

import math
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import InitVar, dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar, overload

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
from pbo.errors import quoted
from pbo.model.flat import FlatModel
from pbo.model.numbers.readings import meant, written
from pbo.modelling.expression import Operand, Variable, parts_of
from pbo.modelling.functions import values_of
from pbo.modelling.handles import RowHandle, RowReference
from pbo.modelling.summary import grouped, html_table
from pbo.system.imports import preload

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pbo.model.sensitivity import Sensitivity

Status = Literal["optimal", "feasible", "satisfiable", "infeasible", "unbounded", "unknown"]
#: (seconds, best objective value, proven bound)
Moment = tuple[float, Number | None, Number | None]

_KEYS = ("status", "objective", "bound", "solution", "seconds", "statistics", "complete")
_ON_REQUEST = ("solutions", "conflict", "violations")
_SHOWN_VALUES = 10
_Key = TypeVar("_Key")


def relative_gap(objective: Number, bound: Number) -> Fraction | None:
    """`|objective - bound| / |objective|`, or None where that is infinite."""
    if objective == bound:
        return Fraction(0)
    return abs(Fraction(objective - bound) / objective) if objective else None


class Solved(NamedTuple):
    """What a result is about."""

    model: FlatModel
    #: The `identity` of the builder whose handles it takes, and the last row that it had.
    owner: bytes = b""
    last_number: int = 0
    history: Sequence[Moment] = ()
    #: The reduced costs and duals, if the model is a plain LP.
    prices: Mapping[int, Any] | None = None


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
    #: No field, so that `dataclasses.asdict` gives plain data.
    _solved: InitVar[Solved | None] = None

    def __post_init__(self, _solved: Solved | None) -> None:
        object.__setattr__(self, "_solved", _solved)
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

    @cached_property
    def violations(self) -> dict[str, int | Fraction]:
        """By name, how far the solution misses each soft or relaxed row that it breaks."""
        if self.solution is None or self._solved is None:  # type: ignore[attr-defined]
            return {}
        return {name: formattable(by) for name, by in self._sensitivity.violations().items()}

    @property
    def _about(self) -> Solved:
        solved: Solved | None = self._solved  # type: ignore[attr-defined]
        if solved is None:
            raise ValueError("this result does not come from a solve")
        return solved

    @cached_property
    def _sensitivity(self) -> "Sensitivity":
        preload("pbo.model.sensitivity")
        from pbo.model.sensitivity import Sensitivity

        return Sensitivity(self._about.model, self._values_by_name, self._about.prices)

    @property
    def _values_by_name(self) -> dict[str, int | Fraction]:
        if self.solution is None:
            raise ValueError(f"there is no solution: the status is {self.status}")
        return self.solution

    def _rows(self, row: object) -> list[int]:
        solved = self._about
        model = solved.model.unrelaxed or solved.model
        if isinstance(row, str):
            return model.named(row)
        if not isinstance(row, RowHandle):
            raise TypeError(f"expected a row's handle or name, not {type(row).__name__}")
        if row._owner.identity != solved.owner:
            raise ValueError(f"the row {quoted(row.name)} belongs to another model: give its name")
        places = (model.numbered(number) for number in row._numbers if number <= solved.last_number)
        if not (found := [place for place in places if place is not None]):
            raise ValueError(f"the row {quoted(row.name)} was not in the model when it was solved")
        return found

    @overload
    def slack(self, row: RowReference) -> int | Fraction: ...
    @overload
    def slack(self, row: object) -> Any: ...
    def slack(self, row: Any) -> Any:
        """How far a row is from binding: 0 for an equation, and negative if it is missed."""
        if _is_many(row):
            return _in_kind(self.slack, row)
        return formattable(min(map(self._sensitivity.slack, self._rows(row))))

    @overload
    def dual(self, row: RowReference) -> int | Fraction: ...
    @overload
    def dual(self, row: object) -> Any: ...
    def dual(self, row: Any) -> Any:
        """The objective's change for each unit more of the right side, with the integers fixed."""
        if _is_many(row):
            return _in_kind(self.dual, row)
        return formattable(exact(sum(map(self._sensitivity.dual, self._rows(row)))))

    @overload
    def reduced_cost(self, of: Variable | str) -> int | Fraction: ...
    @overload
    def reduced_cost(self, of: object) -> Any: ...
    def reduced_cost(self, of: Any) -> Any:
        """The objective's change for each unit more of a variable, with the integers fixed."""
        if _is_many(of):
            return _in_kind(self.reduced_cost, of)
        if not isinstance(of, Variable | str):
            raise TypeError(f"expected a variable or its name, not {type(of).__name__}")
        self.value(of)  # which refuses one that the solve did not have
        col = self._about.model.columns[of if isinstance(of, str) else of.name]
        return formattable(self._sensitivity.reduced_cost(col))

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Axes":
        """Draws the best value and the proven bound over time, in a file or as a pyplot figure."""
        from pbo.core.plots import plot_progress

        history = self._about.history or [(self.seconds, self.objective, self.bound)]
        return plot_progress(history, path, self.status)

    def _repr_html_(self) -> str:
        lines: list[tuple[str, str]] = [("status", self.status)]
        if self.objectives:
            lines.append(("objective", ", ".join(map(approximately, self.objectives))))
        if self.bound is not None and self.status != "optimal":
            lines.append(("bound", approximately(self.bound)))
        lines += [("gap", f"{self.gap:.2%}")] if self.gap else []
        lines.append(("seconds", f"{self.seconds:.2f}"))
        lines += [("conflict", ", ".join(grouped(self.conflict)))] if self.conflict else []
        values = [(name, value) for name, value in (self.solution or {}).items() if value]
        lines += [(name, approximately(value)) for name, value in values[:_SHOWN_VALUES]]
        if len(values) > _SHOWN_VALUES:
            lines.append(("...", f"{len(values) - _SHOWN_VALUES:,} more that are not 0"))
        return html_table("pbo.Result", lines)

    def to_json(self) -> str:
        """One JSON object, as `--json` prints it."""
        return to_json(json_fields(self, [key for key in _ON_REQUEST if getattr(self, key)]))

    @overload
    def value(self, of: "Operand | str") -> int | Fraction: ...
    @overload
    def value(self, of: NDArray[Any]) -> NDArray[Any]: ...
    @overload
    def value(self, of: Mapping[_Key, Operand]) -> dict[_Key, int | Fraction]: ...
    @overload
    def value(self, of: Sequence[Operand]) -> Sequence[int | Fraction]: ...
    @overload
    def value(self, of: object) -> Any: ...
    def value(self, of: Any) -> Any:
        """The solution's value of a variable, its name or an expression. Given a mapping, list,
        tuple, array or pandas Series of them, it answers in kind."""
        solution = self._values_by_name
        if isinstance(of, Variable | str):
            if (name := of if isinstance(of, str) else of.name) not in solution:
                raise KeyError(f"the solved model has no variable named {name!r}")
            return solution[name]
        if _is_many(of):
            return _in_kind(self.value, of)
        owner, terms, constant = parts_of(of)
        reading = meant if self._is_reread else written
        value = values_of(terms, lambda col: solution[owner.name(col)] if owner else 0)
        products = (reading(coef) * value(factor) for factor, coef in terms.items())
        return formattable(exact(sum(products, reading(constant))))


def _is_many(items: object) -> bool:
    return isinstance(items, Iterable) and not isinstance(items, str)


def _in_kind(function: Callable[[Any], Any], items: Any) -> Any:
    if isinstance(items, np.ndarray):
        return np.array([function(item) for item in items.flat]).reshape(items.shape)
    if isinstance(items, Mapping):
        return {key: function(item) for key, item in items.items()}
    if (pandas := sys.modules.get("pandas")) and isinstance(
        items, pandas.Series | pandas.DataFrame
    ):
        return items.map(function)
    return (tuple if isinstance(items, tuple) else list)(map(function, items))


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

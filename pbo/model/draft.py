"""A model in the terms of MIP solvers, whose variables may yet prove continuous or unbounded."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pbo.decimals import Number, exact
from pbo.errors import InputError, quoted
from pbo.model.builder import Builder
from pbo.model.flat import FlatModel, Objective

#: A number, or else plus or minus `math.inf`.
Limit = Number | float
#: By the custom of MIP solvers, a variable's bound of this size is no bound.
INFINITE = 10**20


def limit(value: object) -> Limit:
    """A caller's bound, which may be infinite."""
    return math.inf if value == math.inf else -math.inf if value == -math.inf else exact(value)


@dataclass(slots=True)
class Column:
    index: int
    line: int | None
    lower: Limit = 0
    upper: Limit = math.inf
    integer: bool = False


class Draft:
    def __init__(self) -> None:
        self.columns: dict[str, Column] = {}
        self.objective: Objective | None = None
        self.warnings: list[str] = []
        self._builder = Builder(FlatModel())
        self._lines: list[int] = []

    def column(self, name: str, line: int | None = None) -> Column:
        """The column of that name, new at first sight."""
        column = self.columns.get(name)
        if column is None:
            column = self.columns[name] = Column(len(self.columns), line)
        return column

    def add_row(
        self,
        lower: Limit,
        terms: Mapping[int, Number],
        upper: Limit,
        name: str | None,
        line: int | None = None,
    ) -> None:
        """Adds `lower <= terms <= upper`. A range makes two rows of one name."""
        sides = [("=", lower)] if lower == upper else [(">=", lower), ("<=", upper)]
        if lower == math.inf or upper == -math.inf:
            terms, sides = {}, [(">=", 1)]
        for relation, rhs in sides:
            if not isinstance(rhs, float):
                self._builder.add_row(terms, relation, rhs, name)
                if line is not None:
                    self._lines.append(line)

    def finish(self) -> FlatModel:
        """The model, or an error that names a variable which is not a bounded integer."""
        faults = {name: fault for name, c in self.columns.items() if (fault := _fault(c))}
        for name, fault in faults.items():
            others = f" (and {len(faults) - 1} more cannot be taken)" if len(faults) > 1 else ""
            raise InputError(
                f"variable {quoted(name)} {fault}{others}: "
                "every variable must be binary or a bounded integer",
                self.columns[name].line,
            )
        for name, column in self.columns.items():
            lower, upper = math.ceil(column.lower), math.floor(column.upper)
            try:
                self._builder.add_column(name, lower, max(lower, upper))
            except ValueError as error:
                raise InputError(str(error), column.line) from None
            if upper < lower:
                self._builder.add_row({column.index: 1}, "<=", upper, f"bounds of {name}")
        self._builder.objective = self.objective
        lines = np.array(self._lines, np.int64)
        return replace(self._builder.build(), lines=lines, warnings=tuple(self.warnings))


def _fault(column: Column) -> str | None:
    fixed_whole = column.lower == column.upper and isinstance(column.lower, int)
    if not column.integer and not fixed_whole:
        return "is continuous"
    if not -INFINITE < column.lower < INFINITE:
        return "has no lower bound"
    return None if -INFINITE < column.upper < INFINITE else "has no upper bound"

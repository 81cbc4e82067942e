"""A model as its author stated it, in flat arrays. Every answer is checked against this."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pbo.core import algebra
from pbo.core.decimals import Number, magnitude, quotient, ratio
from pbo.core.problem import Integers, Numbers, Rows, as_array, integers, is_whole
from pbo.errors import quoted
from pbo.model.helpers import Helper
from pbo.model.numbers.readings import Coefficient, Rounded, Rounding
from pbo.system.imports import preload

#: A bound beyond this size is most often meant as none, so a tighter one is sought first.
MAX_BOUND = 10**18

RELATIONS = (">=", "<=", ">", "<", "=", "!=")

#: A number, or else plus or minus `math.inf`.
Limit = Coefficient | float


class StatedDomain(NamedTuple):
    """The values that a column may take. A missing bound is infinite."""

    lower: Number | float
    upper: Number | float
    integer: bool
    #: The bounds with both of their readings, if one may have been rounded.
    rounded: tuple[Limit, Limit] | None = None

    @property
    def whole_range(self) -> tuple[int, int] | None:
        """The bounds, if this is an integer with bounds of at most `MAX_BOUND` in size."""
        lower, upper = self.lower, self.upper
        if self.integer and isinstance(lower, int) and isinstance(upper, int):
            return (lower, upper) if lower >= -MAX_BOUND and upper <= MAX_BOUND else None
        return None


BINARY = StatedDomain(0, 1, True)


def activities(rows: Rows, values: Numbers) -> Numbers:
    """Each left side, in FLINT's fractions if any value is not whole."""
    if is_whole(values):
        return rows.activities(values)
    preload("pbo.lp.rational")
    from pbo.lp.rational import SparseMatrix, rational

    sums = SparseMatrix(rows, len(values)).times(list(map(rational, values)), range(len(rows)))
    return np.fromiter(sums, object, len(sums))


def _number(value: Any) -> Number:
    """Of one of the `activities`."""
    if isinstance(value, int | np.integer):
        return int(value)
    from pbo.lp.rational import to_number

    return to_number(value)


def whole_row(
    terms: Mapping[int, Coefficient], relation: str, rhs: Coefficient
) -> tuple[dict[int, int], int, int]:
    """Scales a row as written to integers, and an inequality to `>=`: (terms, rhs, scale)."""
    if type(rhs) is int and set(map(type, terms.values())) <= {int}:
        sign = -1 if relation in ("<=", "<") else 1
        numbers: Mapping[int, int] = terms  # type: ignore[assignment]
        whole = {col: sign * coef for col, coef in numbers.items()}
        return whole, sign * rhs + (relation in (">", "<")), 1
    scale = math.lcm(rhs.denominator, *{coef.denominator for coef in terms.values()})
    factor = -scale if relation in ("<=", "<") else scale
    whole = {col: coef.numerator * (factor // coef.denominator) for col, coef in terms.items()}
    return whole, rhs.numerator * (factor // rhs.denominator) + (relation in (">", "<")), scale


def rounding_of(
    terms: Mapping[int, Coefficient],
    relation: str,
    rhs: Coefficient,
    penalty: Coefficient | None = None,
) -> Rounding | None:
    """None if every number of the row can only be itself."""
    rounded = {col: coef for col, coef in terms.items() if isinstance(coef, Rounded)}
    side, cost = (number if isinstance(number, Rounded) else None for number in (rhs, penalty))
    return Rounding(relation, rounded, side, 0.0, cost) if rounded or side or cost else None


@dataclass(frozen=True, eq=False)
class Objective:
    """The value is `(coefs @ x[cols] + offset) / scale`. No column occurs twice."""

    cols: NDArray[np.int32]
    coefs: Integers
    offset: int = 0
    scale: int = 1
    maximise: bool = False
    #: Of the equation that sets the objective to zero.
    rounding: Rounding | None = None
    #: The objective that this one was reread from.
    as_written: "Objective | None" = None

    @classmethod
    def of(
        cls, terms: Mapping[int, Coefficient], constant: Coefficient, maximise: bool
    ) -> "Objective":
        whole, offset, scale = whole_row(terms, "=", constant)
        row = Rows.of([(whole, 0, False)])
        return cls(row.cols, row.coefs, offset, scale, maximise, rounding_of(terms, "=", -constant))

    def terms(self) -> dict[int, Number]:
        pairs = zip(self.cols.tolist(), self.coefs.tolist(), strict=True)
        return {col: ratio(coef, self.scale) for col, coef in pairs}

    @property
    def constant(self) -> Number:
        return ratio(self.offset, self.scale)

    def equation(self) -> Rows:
        """The row that sets the objective to zero."""
        starts, rhs = np.array([0, len(self.cols)]), integers([-self.offset])
        return Rows(starts, self.cols, self.coefs, rhs, np.ones(1, np.bool_))

    def value(self, values: Numbers) -> Number:
        dense = replace(self.equation(), cols=np.arange(len(self.cols), dtype=self.cols.dtype))
        return quotient(_number(activities(dense, values[self.cols])[0]) + self.offset, self.scale)


@dataclass(frozen=True, eq=False)
class FlatModel:
    """Columns and rows over them. A row is hard unless it is soft, reified or conditional."""

    #: A helper column, such as a product, has the empty name. One that is out of use is fixed at 0.
    names: list[str] = field(default_factory=list)
    #: The bounds of the bounded integer columns that are not binary.
    ranges: dict[int, tuple[int, int]] = field(default_factory=dict)
    #: The columns that are continuous or have no `whole_range`. They need `standardise`.
    loose: dict[int, StatedDomain] = field(default_factory=dict)
    #: The continuous columns that count as integers, as their bounds fix them at a whole number.
    fixed_continuous: frozenset[int] = frozenset()
    #: Upper bounds that were assigned below the lower ones. A solve takes them as rows.
    crossed: dict[int, Limit] = field(default_factory=dict)
    #: The widest bounds that a column may be given, where a row's meaning rests on them.
    pinned: dict[int, tuple[int, int]] = field(default_factory=dict)
    #: In a standard form, the columns that stand for continuous ones, and whether those are real:
    #: then their bounds are whole, but their values need not be.
    implied: frozenset[int] = frozenset()
    has_reals: bool = False
    rows: Rows = field(default_factory=lambda: Rows.of([]))
    #: For the first rows, the place in `RELATIONS` of what was written. `<=` and `<` are negated.
    relations: bytes = b""
    #: The equations that say `!=`.
    unequal: list[int] = field(default_factory=list)
    #: How far above its right side the left side of an equation may lie, where that is not 0.
    spans: dict[int, int] = field(default_factory=dict)
    #: What it costs to break a row. The total must stay below `top`.
    soft: dict[int, Number] = field(default_factory=dict)
    top: Number | None = None
    #: The column that is 1 exactly where a row holds.
    reified: dict[int, int] = field(default_factory=dict)
    #: The binary column c, or ~c for its negation, without which a row need not hold.
    conditions: dict[int, int] = field(default_factory=dict)
    #: What the helper columns of a `Model` stand for, each after those that it mentions.
    helpers: dict[int, Helper[int]] = field(default_factory=dict)
    #: The rows that keep such a column at least that (1), or at most (-1).
    defining: dict[int, tuple[int, int]] = field(default_factory=dict)
    #: The rows that keep the argument of such a column, a piecewise-linear one, within its range.
    range_rows: dict[int, int] = field(default_factory=dict)
    #: Column `product_cols[i]` is 1 exactly where row i, "all these literals are true", holds.
    products: Rows = field(default_factory=lambda: Rows.of([]))
    product_cols: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32))
    objective: Objective | None = None
    #: Those of lower priority, in order. A search sees none of them.
    later_objectives: tuple[Objective, ...] = ()
    #: What a row with decimals was multiplied by to make it whole.
    scales: dict[int, int] = field(default_factory=dict)
    #: The rows with numbers that may have been rounded. All else here is as written until `reread`.
    roundings: dict[int, Rounding] = field(default_factory=dict)
    is_reread: bool = False
    #: After `reread`, by how much rounding errors let a row with a continuous column be missed.
    leeway: dict[int, Fraction] = field(default_factory=dict)
    row_names: dict[int, str] = field(default_factory=dict)
    #: Once rows have been removed: the first of the `numbers`, and how many were in use by then.
    first_numbers: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    numbers_used: int = 0
    #: The model that this one relaxes, by a new column for each way in which a row may be missed.
    unrelaxed: "FlatModel | None" = None
    #: The line on which each row starts, for the rows that came from a file.
    lines: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    #: What the reader found odd.
    warnings: tuple[str, ...] = ()
    #: The DIMACS format of its file, if any. Each has its own way to print a solution.
    notation: Literal["cnf", "wcnf"] | None = None

    @cached_property
    def columns(self) -> dict[str, int]:
        """The user's variables, by name."""
        return {name: col for col, name in enumerate(self.names) if name}

    @cached_property
    def continuous(self) -> frozenset[int]:
        return frozenset(col for col, domain in self.loose.items() if not domain.integer)

    @cached_property
    def real(self) -> NDArray[np.bool_]:
        """Of a standard form: a mask."""
        real = np.zeros(len(self.names), np.bool_)
        real[list(self.implied)] = self.has_reals
        return real

    def domain(self, col: int) -> StatedDomain:
        return self.loose.get(col) or StatedDomain(*self.ranges.get(col, (0, 1)), True)

    @cached_property
    def bounds(self) -> tuple[Integers, Integers]:
        """Of a model whose columns are all bounded integers."""
        if self.loose:
            raise ValueError(
                "a model with continuous or unbounded columns must be standardised first"
            )
        return self.whole_bounds

    @cached_property
    def stated_bounds(self) -> tuple[Numbers, Numbers]:
        """Of any model, so they may be fractions or infinite."""
        if not self.loose:
            return self.bounds
        lower, upper = (side.astype(object) for side in self.whole_bounds)
        lower[list(self.loose)] = np.array([each.lower for each in self.loose.values()], object)
        upper[list(self.loose)] = np.array([each.upper for each in self.loose.values()], object)
        return lower, upper

    @cached_property
    def whole_bounds(self) -> tuple[Integers, Integers]:
        """Right for all columns but the loose ones."""
        lows, highs = (integers([pair[end] for pair in self.ranges.values()]) for end in (0, 1))
        kind = np.result_type(lows, highs)
        lower, upper = np.zeros(len(self.names), kind), np.ones(len(self.names), kind)
        lower[list(self.ranges)], upper[list(self.ranges)] = lows, highs
        return lower, upper

    @property
    def has_objective(self) -> bool:
        return self.objective is not None or bool(self.soft)

    @property
    def maximise(self) -> bool:
        return self.objective is not None and self.objective.maximise

    def row_name(self, row: int) -> str:
        """How a row is named to the user. The limit on the soft rows' cost follows the last."""
        if row == len(self.rows):
            return "top cost"
        line = f" (line {self.lines[row]})" if row < len(self.lines) else ""
        if name := self.row_names.get(row):
            return name
        return f"row {self.numbers[row]}{line}"

    def relation(self, row: int) -> str:
        if row < len(self.relations):
            return RELATIONS[self.relations[row]]
        return "=" if self.rows.equal[row] else ">="

    @cached_property
    def is_stated(self) -> NDArray[np.bool_]:
        """By row: whether it is the user's, and not part of a helper column's definition."""
        mask = np.ones(len(self.rows), np.bool_)
        mask[[*self.defining, *self.range_rows]] = False
        return mask

    @cached_property
    def numbers(self) -> NDArray[np.int64]:
        """By row: the user's are numbered from 1, for good. Others repeat an earlier number."""
        later = self.numbers_used + np.cumsum(self.is_stated[len(self.first_numbers) :])
        return np.concatenate([self.first_numbers, later])

    @cached_property
    def last_number(self) -> int:
        return self.numbers_used + int(self.is_stated[len(self.first_numbers) :].sum())

    def numbered(self, number: int) -> int | None:
        """The user's row with that number, unless it has been removed."""
        row = int(self.numbers.searchsorted(number))
        is_there = row < len(self.rows) and self.numbers[row] == number and self.is_stated[row]
        return row if is_there else None

    @cached_property
    def _rows_by_name(self) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row in np.flatnonzero(self.is_stated).tolist():
            rows.setdefault(self.row_name(row), []).append(row)
        return rows

    def named(self, name: str) -> list[int]:
        """The user's rows of that name, such as the two sides of a range."""
        if name not in self._rows_by_name:
            part = next((each for each in self._rows_by_name if each.startswith(f"{name}[")), None)
            hint = f": each of an array has its own, such as {part!r}" if part else ""
            raise KeyError(f"the model has no row named {name!r}{hint}")
        return self._rows_by_name[name]

    @cached_property
    def switches(self) -> frozenset[int]:
        """The columns that the user's rows take as true or false."""
        literals = [lit for row, lit in self.conditions.items() if row not in self.defining]
        cols = [*(max(lit, ~lit) for lit in literals), *self.reified.values()]
        return frozenset(cols + self.products.cols.tolist())

    def column_name(self, col: int) -> str:
        """How a column is named to the user, in quotes if the name is the user's."""
        if col not in self.helpers:
            return quoted(self.names[col])
        kinds = {"product": "a product", "piecewise": "a piecewise-linear function"}
        kind = kinds.get(self.helpers[col].kind, "an abs, minimum or maximum")
        atoms = self.helpers[col].atoms()
        return f"{kind} of {self.column_name(max(atoms, key=lambda atom: bool(self.names[atom])))}"

    def solution(self, values: Numbers) -> dict[str, Number]:
        solution = dict(zip(self.names, values.tolist(), strict=True))
        solution.pop("", None)
        return solution

    def completed(self, values: Numbers) -> Numbers:
        """With the products and the helper columns worked out from the user's."""
        if len(self.products):
            values = values.copy()
            values[self.product_cols] = algebra.holds(self.products, values).astype(np.int64)
        if not self.helpers:
            return values
        numbers = values.tolist()
        for col, helper in self.helpers.items():
            value = helper.value(numbers.__getitem__)
            numbers[col] = ratio(value.numerator, value.denominator)
        return as_array(numbers)

    def excess(self, row: int, values: Numbers) -> Number:
        """The left side of a row less its right, in the whole numbers in which it is stored."""
        alone = algebra.take(self.rows, np.array([row]))
        pairs = zip(alone.coefs.tolist(), values[alone.cols].tolist(), strict=True)
        total: Number = sum(coef * value for coef, value in pairs) - int(alone.rhs[0])
        return total

    def missed(self, values: Numbers) -> list[int]:
        """The rows, hard or soft, that a completed point breaks."""
        rows = self.rows
        excess = activities(rows, values) - rows.rhs
        met = np.where(rows.equal, excess == 0, excess >= 0)
        if spanned := list(self.spans):
            spans = integers(list(self.spans.values()))
            met[spanned] = (excess[spanned] >= 0) & (excess[spanned] <= spans)
        for row in self.leeway.keys() & np.flatnonzero(~met).tolist() if self.leeway else ():
            met[row] = magnitude(_number(excess[row])) <= self.leeway[row]
        met[self.unequal] ^= True
        met[list(self.reified)] ^= values[list(self.reified.values())] == 0
        literals = np.array(list(self.conditions.values()), np.int64)
        met[list(self.conditions)] |= values[np.maximum(literals, ~literals)] != (literals >= 0)
        return np.flatnonzero(~met).tolist()

    def evaluate(self, values: Numbers) -> tuple[Number | None, list[str]]:
        """The objective value at a point, and the names of the bounds and rows that it breaks.

        Only the user's columns are read: products, helpers and penalties are worked out anew.
        """
        (lower, upper), values = self.stated_bounds, self.completed(values)
        outside = np.flatnonzero((values < lower) | (values > upper))
        missed = self.missed(values)
        penalty = sum(self.soft.get(row, 0) for row in missed)
        broken = [row for row in missed if row not in self.soft]
        if self.top is not None and penalty >= self.top:
            broken.append(len(self.rows))
        faults = [f"bounds of {self.names[col]}" for col in outside.tolist() if self.names[col]]
        faults += dict.fromkeys(map(self.row_name, broken))
        if not self.has_objective:
            return None, faults
        value = self.objective.value(values) if self.objective else 0
        value += -penalty if self.maximise else penalty
        return ratio(value.numerator, value.denominator), faults

    def nearest(self, values: Numbers) -> Numbers:
        """The nearest completed point within the bounds, to one that may lack the last columns."""
        size, (lower, upper) = len(self.names), self.stated_bounds
        padded = np.concatenate([values[:size], np.zeros(max(size - len(values), 0), np.int64)])
        if not is_whole(padded):
            whole = sorted(set(range(size)) - self.continuous)
            padded[whole] = np.array([round(value) for value in padded[whole]], object)
        return self.completed(as_array(np.minimum(np.maximum(padded, lower), upper).tolist()))

    def point(self, solution: Mapping[int, Number]) -> Numbers:
        """The values of all columns: as given, worked out, or else 0."""
        return self.completed(as_array([solution.get(col, 0) for col in range(len(self.names))]))

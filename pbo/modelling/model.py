"""The model that users build or read."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from numbers import Number
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from pbo.errors import quoted, warn_caller
from pbo.model.builder import LOCK, Builder, uncrossed
from pbo.model.editing import written_objective
from pbo.model.flat import BINARY, FlatModel, Objective, StatedDomain
from pbo.model.numbers.readings import Coefficient, meant, number, written
from pbo.model.numbers.rereading import reread
from pbo.modelling.definitions import EITHER, Pulls, over_columns, pulls_of, redefine
from pbo.modelling.domains import check_name, continuous_domain, integer_domain
from pbo.modelling.expression import (
    Array,
    Expression,
    Operand,
    Row,
    Scalar,
    Variable,
    maximum,
    parts_of,
    sides_of,
)
from pbo.modelling.functions import Factor, domain_in, is_binary
from pbo.modelling.handles import RowHandle, RowReference, each_row, over_functions
from pbo.modelling.keyed import Key, VariableMap, parts_of_key
from pbo.modelling.layout import by_keys, by_shape, indexed
from pbo.modelling.summary import html_table
from pbo.result import Result

Shape = int | range | tuple[int | range, ...]
KeyedBounds = Scalar | Mapping[Any, Scalar | None] | Iterable[Scalar | None] | None
_REREAD = "floats inside the model's maxima or products are read as the fractions they stand for"
Condition = Expression | Iterable[Expression] | None


class Model:
    """Variables, linear rows over them, and objectives.

    With `exact`, its floats are taken digit for digit, as if every solve had that option.
    """

    # An assignment such as `model.objective = x` raises, and is not ignored.
    __slots__ = ("__weakref__", "_builder", "_keyed_by_numbers", "_last_result")

    def __init__(self, *, exact: bool = False) -> None:
        self._builder = Builder(FlatModel(), exact)
        self._keyed_by_numbers = ""
        self._last_result: Result | None = None

    def __copy__(self) -> "Model":
        """A model of its own. `variable(name)` gives its variables."""
        other = wrap(flatten(self), self._builder.is_exact)
        other._builder.has_reread = self._builder.has_reread
        return other

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was odd about the file that the model was read from."""
        return flatten(self).warnings

    @property
    def objective(self) -> Any:
        """The `Expression` that was last set or read, a list of several, or None."""
        flat = flatten(self)
        ranked = []
        for objective in filter(None, (flat.objective, *flat.later_objectives)):
            terms, constant = written_objective(objective)
            factors = over_functions(self._builder, flat, terms)
            ranked.append(Expression(self._builder, list(factors.items()), constant))
        return ranked if len(ranked) > 1 else next(iter(ranked), None)

    @property
    def last_result(self) -> Result | None:
        """Of the latest solve. If that was interrupted, it has what was found until then."""
        return self._last_result

    def binary(self, name: str) -> Variable:
        """A new variable that is 0 or 1."""
        return self._declare(name, BINARY)

    def integer(self, name: str, lower: Scalar | None = 0, upper: Scalar | None = None) -> Variable:
        """A new variable that is a whole number from `lower` to `upper`, both included.

        A bound that is None or infinite is no bound.
        """
        return self._declare(name, integer_domain(name, lower, upper))

    def continuous(
        self, name: str, lower: Scalar | None = 0, upper: Scalar | None = None
    ) -> Variable:
        """A new variable that is any number from `lower` to `upper`."""
        return self._declare(name, continuous_domain(name, lower, upper))

    @overload
    def binaries(self, name: str, shape: Shape) -> Array: ...
    @overload
    def binaries(self, name: str, *, keys: Iterable[Key]) -> VariableMap[Key]: ...
    def binaries(self, name: str, shape: Any = None, *, keys: Any = None) -> Any:
        """New binary variables, named like `name[2,0]`: a numpy array of a shape, or a mapping
        with those keys."""
        return self._many(lambda *_: BINARY, name, shape, keys, 0, 1)

    @overload
    def integers(
        self, name: str, shape: Shape, lower: ArrayLike | None = 0, upper: ArrayLike | None = None
    ) -> Array: ...
    @overload
    def integers(
        self, name: str, *, keys: Iterable[Key], lower: KeyedBounds = 0, upper: KeyedBounds = None
    ) -> VariableMap[Key]: ...
    def integers(
        self, name: str, shape: Any = None, lower: Any = 0, upper: Any = None, *, keys: Any = None
    ) -> Any:
        """New integer variables, as `binaries` makes them. The bounds are broadcast to the shape.
        With keys, each is one number, a mapping from the keys, or a sequence in their order."""
        return self._many(integer_domain, name, shape, keys, lower, upper)

    @overload
    def continuous_array(
        self, name: str, shape: Shape, lower: ArrayLike | None = 0, upper: ArrayLike | None = None
    ) -> Array: ...
    @overload
    def continuous_array(
        self, name: str, *, keys: Iterable[Key], lower: KeyedBounds = 0, upper: KeyedBounds = None
    ) -> VariableMap[Key]: ...
    def continuous_array(
        self, name: str, shape: Any = None, lower: Any = 0, upper: Any = None, *, keys: Any = None
    ) -> Any:
        """New continuous variables, as `integers` makes them."""
        return self._many(continuous_domain, name, shape, keys, lower, upper)

    def variable(self, name: str) -> Variable:
        """The variable of that name."""
        col = self._builder.find(name)
        if col is None:
            raise KeyError(f"the model has no variable named {name!r}")
        return Variable(self._builder, col, name)

    def variables(self) -> list[Variable]:
        return [Variable(self._builder, col, name) for name, col in flatten(self).columns.items()]

    def row(self, name: str) -> RowHandle:
        """The row of that name. If several share it, as the sides of a range do, all of them."""
        flat = self._builder.with_rows()
        numbers = flat.numbers[flat.named(name)].tolist()
        if not (kept := tuple(n for n in numbers if not self._builder.is_removed(n))):
            raise KeyError(f"the row {name!r} has been removed")
        return RowHandle(self._builder, kept, name)

    def rows(self) -> list[RowHandle]:
        """Each row that was added or read, and has not been removed."""
        flat = flatten(self)
        rows = np.flatnonzero(flat.is_stated)
        pairs = zip(rows.tolist(), flat.numbers[rows].tolist(), strict=True)
        return [RowHandle(self._builder, (number,), flat.row_name(row)) for row, number in pairs]

    def remove(self, rows: RowReference | Iterable[Any]) -> None:
        """Takes out a row, by its handle or name, or each of an array, mapping or iterable."""
        self._builder.remove(numbers_of(self, rows))

    @overload
    def add(
        self,
        row: Row | bool,
        name: str | None = None,
        *,
        penalty: Scalar | None = None,
        only_if: Condition = None,
    ) -> RowHandle: ...
    @overload
    def add(
        self,
        row: Mapping[Key, Row | bool],
        name: str | None = None,
        *,
        penalty: Scalar | None = None,
        only_if: Condition = None,
    ) -> dict[Key, RowHandle]: ...
    @overload
    def add(
        self,
        row: Iterable[Any],
        name: str | None = None,
        *,
        penalty: Scalar | None = None,
        only_if: Condition = None,
    ) -> Any: ...
    def add(
        self,
        row: Any,
        name: str | None = None,
        *,
        penalty: Scalar | None = None,
        only_if: Condition = None,
    ) -> Any:
        """Adds a row, or each of an array, mapping or iterable of rows, named like `name[2]`.
        Returns its handle, or an array, a dict or a list of them.

        A row with a penalty is soft: breaking it worsens the objective by that much. With
        `only_if` it binds only where a binary variable, a negated one, or all of a list are 1.
        An array of rows takes an array of conditions entry by entry.
        """
        cost = None if penalty is None else number(penalty)
        if cost is not None and written(cost) < 0:
            raise ValueError(f"a penalty cannot be negative, as {penalty} is")
        if name is not None and not isinstance(name, str):
            raise TypeError(f"a row's name must be a string, not {type(name).__name__}")
        named: list[tuple[str | None, Any]] = [(name, row)]
        if isinstance(row, np.ndarray):
            named = [(name and indexed(name, at), item) for at, item in np.ndenumerate(row)]
        elif isinstance(row, Iterable):
            pairs = row.items() if isinstance(row, Mapping) else enumerate(row)
            named = [(name and indexed(name, parts_of_key(at)), item) for at, item in pairs]
        stated = [(label, stated_row(self, item)) for label, item in named]
        if any(item is False for _, item in named):
            self._warn_of_summed_keys("a row is plain False")
        builder, handles = self._builder, []
        with LOCK:  # until its row is there, a solve would drop a helper column as out of use
            literals = self._literals(only_if, row, len(stated))
            for (label, each), literal in zip(stated, literals, strict=True):
                count = builder.add_row(*each.over(builder), label, penalty=cost, only_if=literal)
                handles.append(RowHandle(builder, (count,), label or f"row {count}"))
        if isinstance(row, np.ndarray):
            return np.fromiter(handles, object, len(handles)).reshape(row.shape)
        if isinstance(row, Mapping):
            return dict(zip(row, handles, strict=True))
        return handles if isinstance(row, Iterable) else handles[0]

    def reify(self, row: Row | bool, name: str) -> Variable:
        """A new binary variable that is 1 exactly when the row holds."""
        stated = stated_row(self, row)
        _require_integers(self, stated.terms, "reify")
        variable = self.binary(name)
        with LOCK:
            parts, col = stated.over(self._builder, EITHER), column_of(self, variable)
            self._builder.pin(col, 0, 1)
            self._builder.add_row(*parts, f"definition of {name}", defines=col)
        return variable

    def minimise(self, objective: "Operand | Sequence[Operand]") -> None:
        """Sets the objective, or a list of them in order of priority, in place of any before."""
        self._set_objective(objective, maximise=False)

    def maximise(self, objective: "Operand | Sequence[Operand]") -> None:
        """Sets the objective, or a list of them in order of priority, in place of any before."""
        self._set_objective(objective, maximise=True)

    minimize = minimise
    maximize = maximise

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes OPB, LP or MPS with the same optimum, by the suffix, as `pbo-opt convert` does."""
        from pbo.formats.converting import write

        flat, notices = as_meant(self, False)
        write(flat, os.fspath(path), notices.append)
        for notice in notices:
            warn_caller(notice)

    def __repr__(self) -> str:
        flat = flatten(self)
        return f"<pbo.Model: {len(flat.columns)} variables, {flat.is_stated.sum()} rows>"

    def _repr_html_(self) -> str:
        flat = flatten(self)
        count = len(flat.later_objectives)
        domains = map(flat.domain, flat.columns.values())
        kinds = Counter(
            "binary" if is_binary(d) else "integer" if d.integer else "continuous" for d in domains
        )
        sense = "none" if flat.objective is None else "maximise" if flat.maximise else "minimise"
        lines = {
            "variables": ", ".join(f"{n:,} {kind}" for kind, n in kinds.most_common()) or "0",
            "rows": f"{flat.is_stated.sum():,}" + f", {len(flat.soft):,} soft" * bool(flat.soft),
            "non-zeros": f"{len(flat.rows.cols):,}",
            "objective": sense + f" {count + 1} in order of priority" * bool(count),
        }
        return html_table("pbo.Model", lines.items())

    def _warn_of_summed_keys(self, symptom: str) -> None:
        if name := self._keyed_by_numbers:
            warn_caller(f"{symptom}: sum({name}) adds the keys, and {name}.sum() the variables")

    def _declare(self, name: str, domain: StatedDomain) -> Variable:
        check_name(name)
        return Variable(self._builder, self._builder.add_column(name, domain), name)

    def _many(
        self,
        domain: Callable[[str, Any, Any], StatedDomain],
        name: str,
        shape: Any,
        keys: Any,
        *bounds: Any,
    ) -> Array | VariableMap[Any]:
        """Nothing is declared unless all can be."""
        check_name(name)
        if (shape is None) == (keys is None):
            raise TypeError(f"give {quoted(name)} a shape or keys=, but not both")
        layout = by_shape(shape, *bounds) if keys is None else by_keys(name, keys, *bounds)
        names = [indexed(name, parts_of_key(key)) for key in layout.keys]
        known: dict[tuple[int, int], StatedDomain] = {}  # most bounds are one object
        domains = [
            known.get(ids := (id(low), id(high))) or known.setdefault(ids, domain(each, low, high))
            for each, low, high in zip(names, layout.lower, layout.upper, strict=True)
        ]
        builder = self._builder
        cols = builder.add_columns(names, domains)
        variables = list(map(partial(Variable, builder), cols, names))
        if keys is not None:
            if layout.keys and isinstance(layout.keys[0], Number):
                self._keyed_by_numbers = name
            return VariableMap(builder, name, dict(zip(layout.keys, variables, strict=True)))
        return np.fromiter(variables, object, len(variables)).reshape(layout.shape).view(Array)

    def _literals(self, only_if: Condition, rows: object, count: int) -> list[int | None]:
        if not isinstance(only_if, np.ndarray) or not isinstance(rows, Iterable):
            return [None if only_if is None else self._literal(only_if)] * count
        if not isinstance(rows, np.ndarray):
            raise TypeError("an array for only_if goes with an array of rows, one for each")
        return list(map(self._literal, np.broadcast_to(only_if, rows.shape).flat))

    def _literal(self, condition: Expression | Iterable[Expression]) -> int | None:
        """A column, or ~column for its negation. None for an empty list."""
        factors = list(condition) if isinstance(condition, Iterable) else [condition]
        switches = [self._switch(each) for each in factors]
        if len(switches) > 1:
            switches = [self._switch(1 - maximum([1 - each for each in factors]))]
        if not switches:
            return None
        [col] = over_columns(self._builder, {switches[0][0]: 1}, EITHER)
        # A function may have been made under narrower bounds.
        self._builder.is_stale |= not is_binary(self._builder.domain(col))
        return col if switches[0][1] else ~col

    def _switch(self, literal: object) -> tuple[Factor, bool]:
        if isinstance(literal, Expression):
            terms, constant = _own(self, literal)
            if len(terms) == 1:
                [(factor, coef)] = terms.items()
                if (coef, constant) in ((1, 0), (-1, 1)) and is_binary(
                    domain_in(self._builder, factor)
                ):
                    if isinstance(factor, int):
                        self._builder.pin(factor, 0, 1)
                    return factor, coef == 1
        raise TypeError(
            f"only_if takes a binary variable, its negation or a list of those, not {literal!r:.60}"
            + ": reify makes a variable of a row" * isinstance(literal, Row)
        )

    def _set_objective(self, objective: "Operand | Sequence[Operand]", maximise: bool) -> None:
        ranked = (
            list(objective)
            if isinstance(objective, Sequence) and not isinstance(objective, str)
            else [objective]
        )
        if not ranked:
            raise ValueError("the list of objectives is empty")
        if any(isinstance(each, int) and each for each in ranked):
            self._warn_of_summed_keys("the objective is a plain number")
        parts, pulls = [_own(self, each) for each in ranked], (1 if maximise else -1,)
        with LOCK:
            self._builder.set_objective(
                *(
                    Objective.of(over_columns(self._builder, terms, pulls), constant, maximise)
                    for terms, constant in parts
                )
            )


class StatedRow(NamedTuple):
    terms: dict[Factor, Coefficient]
    relation: str
    rhs: Coefficient

    def over(
        self, builder: Builder, pulls: Pulls | None = None
    ) -> tuple[dict[int, Coefficient], str, Coefficient]:
        """With its functions as columns of that builder."""
        pulls = pulls or pulls_of(self.relation)
        return over_columns(builder, self.terms, pulls), self.relation, self.rhs


def stated_row(model: Model, row: object) -> StatedRow:
    if isinstance(row, bool | np.bool_):  # what comparing an empty sum() gives
        return StatedRow({}, ">=", int(not row))
    if not isinstance(row, Row):
        raise TypeError(f"expected a row such as x + y <= 1, not {type(row).__name__}")
    difference, relation = sides_of(row)
    terms, constant = _own(model, difference)
    if relation in ("<", ">", "!="):
        _require_integers(model, terms, f"a row with {relation}")
    return StatedRow(terms, relation, -constant)


def _own(model: Model, value: Operand) -> tuple[dict[Factor, Coefficient], Coefficient]:
    """The terms and the constant of an expression over the model's variables."""
    owner, terms, constant = parts_of(value)
    if owner not in (None, model._builder):
        raise ValueError("these variables belong to another model")
    return terms, constant


def _require_integers(model: Model, terms: dict[Factor, Coefficient], use: str) -> None:
    """A continuous variable has no nearest value on the other side of a strict relation."""
    for factor, coef in terms.items():
        if not domain_in(model._builder, factor).integer and (written(coef) or meant(coef)):
            name = repr(Expression(model._builder, [(factor, 1)], 0))
            raise ValueError(
                f"{use} cannot take the continuous variable {quoted(name)}: use only <=, >= and == "
                "with it, or make it an integer in small enough units"
            )


def flatten(model: Model) -> FlatModel:
    """The model as it stands now. Later changes to it leave the result alone."""
    if not isinstance(model, Model):
        raise TypeError(f"expected a pbo.Model, as from pbo.read(path), not {type(model).__name__}")
    with LOCK:
        if model._builder.is_stale:
            redefine(model._builder)
        return model._builder.build()


def numbers_of(model: Model, rows: RowReference | Iterable[Any]) -> set[int]:
    handles = (model.row(each) if isinstance(each, str) else each for each in each_row(rows))
    return {number for handle in handles for number in handle._numbers_in(model._builder)}


def column_of(model: Model, variable: Variable | str) -> int:
    (col,), _ = _own(model, model.variable(variable) if isinstance(variable, str) else variable)
    assert isinstance(col, int)
    return col


def as_meant(model: Model, exact: bool) -> tuple[FlatModel, list[str]]:
    """`flatten`, with rounded numbers reread unless they are to be exact, and notices of that."""
    flat, has_reread = uncrossed(flatten(model)), model._builder.has_reread
    if exact and has_reread:
        raise ValueError(f"{_REREAD}: for exact=True to reach them, build it as Model(exact=True)")
    if exact or model._builder.is_exact:
        return flat, []
    flat, notices = reread(flat)
    return flat, notices + [_REREAD] * has_reread


def wrap(flat: FlatModel, exact: bool = False) -> Model:
    model = Model(exact=exact)
    model._builder = Builder(flat, exact)
    return model

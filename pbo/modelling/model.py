"""The model that users build or read."""

import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from numbers import Number
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from pbo.errors import quoted, warn_caller
from pbo.model.builder import Builder, domain_of
from pbo.model.columns import limit
from pbo.model.flat import BINARY, FlatModel, Limit, Objective, StatedDomain
from pbo.model.numbers.readings import Coefficient, meant, number, written
from pbo.model.numbers.rereading import reread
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
from pbo.modelling.functions import Factor, domain_in, is_binary, over_columns
from pbo.modelling.keyed import Key, VariableMap, parts_of_key
from pbo.modelling.layout import by_keys, by_shape, indexed
from pbo.modelling.summary import html_table

Shape = int | range | tuple[int | range, ...]
KeyedBounds = Scalar | Mapping[Any, Scalar | None] | Iterable[Scalar | None] | None
_REREAD = "floats inside the model's maxima or products are read as the fractions they stand for"
#: Which way a relation would have its left side err.
_PULLS = {">=": (1,), ">": (1,), "<=": (-1,), "<": (-1,)}


class Model:
    """Variables, linear rows over them, and objectives.

    With `exact`, its floats are taken digit for digit, as if every solve had that option.
    """

    # An assignment such as `model.objective = x` raises, and is not ignored.
    __slots__ = ("__weakref__", "_builder", "_keyed_by_numbers")

    def __init__(self, *, exact: bool = False) -> None:
        self._builder = Builder(FlatModel(), exact)
        self._keyed_by_numbers = ""

    def __copy__(self) -> "Model":
        """A model of its own. `variable(name)` gives its variables."""
        other = wrap(flatten(self), self._builder.is_exact)
        other._builder.has_reread = self._builder.has_reread
        return other

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was odd about the file that the model was read from."""
        return flatten(self).warnings

    def binary(self, name: str) -> Variable:
        """A new variable that is 0 or 1."""
        return self._declare(name, BINARY)

    def integer(self, name: str, lower: Scalar | None = 0, upper: Scalar | None = None) -> Variable:
        """A new variable that is a whole number from `lower` to `upper`, both included.

        A bound that is None or infinite is no bound.
        """
        return self._declare(name, _integer_domain(name, lower, upper))

    def continuous(
        self, name: str, lower: Scalar | None = 0, upper: Scalar | None = None
    ) -> Variable:
        """A new variable that is any number from `lower` to `upper`."""
        return self._declare(name, _continuous_domain(name, lower, upper))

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
        return self._many(_integer_domain, name, shape, keys, lower, upper)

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
        return self._many(_continuous_domain, name, shape, keys, lower, upper)

    def variable(self, name: str) -> Variable:
        """The variable of that name."""
        col = self._builder.find(name)
        if col is None:
            raise KeyError(f"the model has no variable named {name!r}")
        return Variable(self._builder, col, name)

    def variables(self) -> list[Variable]:
        return [Variable(self._builder, col, name) for name, col in flatten(self).columns.items()]

    def add(
        self,
        row: Row | bool | Iterable[Any],
        name: str | None = None,
        *,
        penalty: Scalar | None = None,
        only_if: Expression | Iterable[Expression] | None = None,
    ) -> None:
        """Adds a row, or each of an array, mapping or iterable of rows, named like `name[2]`.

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
        if isinstance(only_if, np.ndarray) and isinstance(row, Iterable):
            if not isinstance(row, np.ndarray):
                raise TypeError("an array for only_if goes with an array of rows, one for each")
            literals = list(map(self._literal, np.broadcast_to(only_if, row.shape).flat))
        else:
            literals = [None if only_if is None else self._literal(only_if)] * len(stated)
        if any(item is False for _, item in named):
            self._warn_of_summed_keys("a row is plain False")
        for (label, each), literal in zip(stated, literals, strict=True):
            self._builder.add_row(*each.over(self._builder), label, penalty=cost, only_if=literal)

    def reify(self, row: Row | bool, name: str) -> Variable:
        """A new binary variable that is 1 exactly when the row holds."""
        stated = stated_row(self, row)
        _require_integers(self, stated.terms, "reify")
        variable = self.binary(name)
        parts, col = stated.over(self._builder, (1, -1)), column_of(self, variable)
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
        rows = len(flat.rows) - len(flat.defining)
        return f"<pbo.Model: {len(flat.columns)} variables, {rows} rows>"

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
            "rows": f"{len(flat.rows) - len(flat.defining):,}"
            + f", {len(flat.soft):,} soft" * bool(flat.soft),
            "non-zeros": f"{len(flat.rows.cols):,}",
            "objective": sense + f" {count + 1} in order of priority" * bool(count),
        }
        return html_table("pbo.Model", lines.items())

    def _warn_of_summed_keys(self, symptom: str) -> None:
        if name := self._keyed_by_numbers:
            warn_caller(f"{symptom}: sum({name}) adds the keys, and {name}.sum() the variables")

    def _declare(self, name: str, domain: StatedDomain) -> Variable:
        _check_name(name)
        return Variable(self._builder, self._builder.add_column(name, domain), name, domain)

    def _many(
        self,
        domain: Callable[[str, Any, Any], StatedDomain],
        name: str,
        shape: Any,
        keys: Any,
        *bounds: Any,
    ) -> Array | VariableMap[Any]:
        """Nothing is declared unless all can be."""
        _check_name(name)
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
        variables = list(map(partial(Variable, builder), cols, names, domains))
        if keys is not None:
            if layout.keys and isinstance(layout.keys[0], Number):
                self._keyed_by_numbers = name
            return VariableMap(builder, name, dict(zip(layout.keys, variables, strict=True)))
        return np.fromiter(variables, object, len(variables)).reshape(layout.shape).view(Array)

    def _literal(self, condition: Expression | Iterable[Expression]) -> int | None:
        """A column, or ~column for its negation. None for an empty list."""
        factors = list(condition) if isinstance(condition, Iterable) else [condition]
        switches = [self._switch(each) for each in factors]
        if len(switches) > 1:
            switches = [self._switch(1 - maximum([1 - each for each in factors]))]
        if not switches:
            return None
        [col] = over_columns(self._builder, {switches[0][0]: 1}, (1, -1))
        return col if switches[0][1] else ~col

    def _switch(self, literal: object) -> tuple[Factor, bool]:
        if isinstance(literal, Expression):
            terms, constant = _own(self, literal)
            if len(terms) == 1:
                [(factor, coef)] = terms.items()
                if (coef, constant) in ((1, 0), (-1, 1)) and is_binary(
                    domain_in(self._builder, factor)
                ):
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
        self, builder: Builder, pulls: tuple[int, ...] | None = None
    ) -> tuple[dict[int, Coefficient], str, Coefficient]:
        """With its functions as columns of that builder."""
        pulls = pulls or _PULLS.get(self.relation, (1, -1))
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


def _integer_domain(name: str, lower: Scalar | None, upper: Scalar | None) -> StatedDomain:
    low, high = map(written, _limits(name, lower, upper))
    if any(not isinstance(side, int | float) for side in (low, high)) or low > high:
        raise ValueError(f"the bounds of {quoted(name)} must be whole numbers, the lower first")
    return domain_of(name, low, high, integer=True)


def _continuous_domain(name: str, lower: Scalar | None, upper: Scalar | None) -> StatedDomain:
    low, high = _limits(name, lower, upper)
    if written(low) > written(high):
        raise ValueError(f"the bounds of {quoted(name)} must have the lower first")
    return domain_of(name, low, high, integer=False)


def _check_name(name: str) -> None:
    if not isinstance(name, str) or not name:
        raise ValueError(f"a variable's name must be a string that is not empty, not {name!r}")


def _limits(name: str, lower: Scalar | None, upper: Scalar | None) -> tuple[Limit, Limit]:
    _check_name(name)
    try:
        return (
            -math.inf if lower is None else limit(lower),
            math.inf if upper is None else limit(upper),
        )
    except (TypeError, ValueError):
        raise ValueError(f"each bound of {quoted(name)} must be a number, or None") from None


def flatten(model: Model) -> FlatModel:
    """The model as it stands now. Later changes to it leave the result alone."""
    if not isinstance(model, Model):
        raise TypeError(f"expected a pbo.Model, as from pbo.read(path), not {type(model).__name__}")
    return model._builder.build()


def column_of(model: Model, variable: Variable | str) -> int:
    (col,), _ = _own(model, model.variable(variable) if isinstance(variable, str) else variable)
    assert isinstance(col, int)
    return col


def as_meant(model: Model, exact: bool) -> tuple[FlatModel, list[str]]:
    """`flatten`, with rounded numbers reread unless they are to be exact, and notices of that."""
    flat, has_reread = flatten(model), model._builder.has_reread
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

"""The model that users build or read."""

import math
import operator
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pbo.errors import quoted
from pbo.model.builder import Builder, domain_of
from pbo.model.columns import limit
from pbo.model.expression import (
    Array,
    Operand,
    Row,
    Scalar,
    Variable,
    parts_of,
    sides_of,
)
from pbo.model.flat import FlatModel, Limit, Objective, StatedDomain
from pbo.model.floats import number
from pbo.model.rereading import reread
from pbo.model.rounded import Coefficient, meant, written

Shape = int | range | tuple[int | range, ...]
_BINARY = StatedDomain(0, 1, True)


class Model:
    """Variables, linear rows over them, and at most one objective.

    With `exact`, its floats are taken digit for digit, as if every solve had that option.
    """

    def __init__(self, *, exact: bool = False) -> None:
        self._builder = Builder(FlatModel())
        self._exact = exact

    def __copy__(self) -> "Model":
        """A model of its own. `variable(name)` gives its variables."""
        return wrap(flatten(self), self._exact)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was odd about the file that the model was read from."""
        return flatten(self).warnings

    def binary(self, name: str) -> Variable:
        """A new variable that is 0 or 1."""
        return self._declare(name, _BINARY)

    def integer(self, name: str, lower: Scalar | None = 0, upper: Scalar | None = None) -> Variable:
        """A new variable that is a whole number from `lower` to `upper`, both included.

        A bound that is None or infinite is no bound.
        """
        low, high = map(written, _limits(name, lower, upper))
        if any(not isinstance(side, int | float) for side in (low, high)) or low > high:
            raise ValueError(f"the bounds of {quoted(name)} must be whole numbers, the lower first")
        return self._declare(name, domain_of(name, low, high, integer=True))

    def continuous(
        self, name: str, lower: Scalar | None = 0, upper: Scalar | None = None
    ) -> Variable:
        """A new variable that is any number from `lower` to `upper`.

        A solve takes it only if its rows make it an integer in effect, as they do a flow or a time.
        """
        low, high = _limits(name, lower, upper)
        if written(low) > written(high):
            raise ValueError(f"the bounds of {quoted(name)} must have the lower first")
        return self._declare(name, domain_of(name, low, high, integer=False))

    def binaries(self, name: str, shape: Shape) -> Array:
        """A numpy array of new binary variables, named like `name[2,0]`."""
        return _array(lambda each, *_: self.binary(each), name, shape, 0, 1)

    def integers(
        self, name: str, shape: Shape, lower: ArrayLike | None = 0, upper: ArrayLike | None = None
    ) -> Array:
        """A numpy array of new integer variables. The bounds are broadcast to its shape."""
        return _array(self.integer, name, shape, lower, upper)

    def continuous_array(
        self, name: str, shape: Shape, lower: ArrayLike | None = 0, upper: ArrayLike | None = None
    ) -> Array:
        """A numpy array of new continuous variables. The bounds are broadcast to its shape."""
        return _array(self.continuous, name, shape, lower, upper)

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
    ) -> None:
        """Adds a row, or each of an array or iterable of rows, named like `name[2]`.

        A row with a penalty is soft: breaking it worsens the objective by that much.
        """
        cost = None if penalty is None else number(penalty)
        if cost is not None and written(cost) < 0:
            raise ValueError(f"a penalty cannot be negative, as {penalty} is")
        if name is not None and not isinstance(name, str):
            raise TypeError(f"a row's name must be a string, not {type(name).__name__}")
        if isinstance(row, np.ndarray):
            named = [(name and _indexed(name, at), item) for at, item in np.ndenumerate(row)]
        elif isinstance(row, Iterable):
            named = [(name and _indexed(name, (at,)), item) for at, item in enumerate(row)]
        else:
            named = [(name, row)]
        for label, parts in [(label, self._parts(item)) for label, item in named]:
            self._builder.add_row(*parts, label, penalty=cost)

    def reify(self, row: Row | bool, name: str) -> Variable:
        """A new binary variable that is 1 exactly when the row holds."""
        parts = self._parts(row)
        self._require_integers(parts[0], "reify")
        variable = self.binary(name)
        col = column_of(self, variable)
        self._builder.add_row(*parts, f"definition of {name}", defines=col)
        return variable

    def minimise(self, objective: Operand) -> None:
        """Sets the objective, in place of any before it."""
        self._set_objective(objective, maximise=False)

    def maximise(self, objective: Operand) -> None:
        """Sets the objective, in place of any before it."""
        self._set_objective(objective, maximise=True)

    minimize = minimise
    maximize = maximise

    def __repr__(self) -> str:
        flat = flatten(self)
        return f"<pbo.Model: {len(flat.columns)} variables, {len(flat.rows)} rows>"

    def _declare(self, name: str, domain: StatedDomain) -> Variable:
        _check_name(name)
        col = self._builder.add_column(name, domain)
        return Variable(self._builder, col, name)

    def _require_integers(self, terms: dict[int, Coefficient], use: str) -> None:
        """A continuous variable has no nearest value on the other side of a strict relation."""
        for col, coef in terms.items():
            if not self._builder.domain(col).integer and (written(coef) or meant(coef)):
                raise ValueError(
                    f"{use} cannot take the continuous variable "
                    f"{quoted(flatten(self).names[col])}: use only <=, >= and == with it, "
                    "or make it an integer in small enough units"
                )

    def _set_objective(self, objective: Operand, maximise: bool) -> None:
        self._builder.set_objective(Objective.of(*self._own(objective), maximise))

    def _own(self, value: Operand) -> tuple[dict[int, Coefficient], Coefficient]:
        """The terms and the constant of an expression over this model's variables."""
        owner, terms, constant = parts_of(value)
        if owner not in (None, self._builder):
            raise ValueError("these variables belong to another model")
        return terms, constant

    def _parts(self, row: object) -> tuple[dict[int, Coefficient], str, Coefficient]:
        if isinstance(row, bool | np.bool_):  # what comparing an empty sum() gives
            return {}, ">=", int(not row)
        if not isinstance(row, Row):
            raise TypeError(f"expected a row such as x + y <= 1, not {type(row).__name__}")
        difference, relation = sides_of(row)
        terms, constant = self._own(difference)
        if relation in ("<", ">", "!="):
            self._require_integers(terms, f"a row with {relation}")
        return terms, relation, -constant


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


def _array(
    declare: Callable[[str, Any, Any], Variable], name: str, shape: Shape, lower: Any, upper: Any
) -> Array:
    array = np.empty(_lengths(shape), object)
    lows, highs = np.broadcast_to(lower, array.shape), np.broadcast_to(upper, array.shape)
    for index in np.ndindex(array.shape):
        array[index] = declare(_indexed(name, index), lows.item(index), highs.item(index))
    return array.view(Array)


def _lengths(shape: Any) -> tuple[int, ...]:
    """numpy would take `range(3)` or `[0, 1, 2]` for a shape with no entries."""
    axes = list(shape) if np.iterable(shape) and not isinstance(shape, range) else [shape]
    axes = [len(a) if isinstance(a, range) and a == range(len(a)) else a for a in axes]
    try:
        lengths = tuple(map(operator.index, axes))
        if isinstance(shape, tuple) or len(lengths) < 2 or lengths[0]:
            return lengths
    except TypeError:
        pass
    raise TypeError(
        f"a shape is a length or a tuple of lengths, and indices start at 0: {shape!r:.60} is none"
    )


def _indexed(name: str, index: tuple[int, ...]) -> str:
    return f"{name}[{','.join(map(str, index))}]"


def flatten(model: Model) -> FlatModel:
    """The model as it stands now. Later changes to it leave the result alone."""
    if not isinstance(model, Model):
        raise TypeError(f"expected a pbo.Model, as from pbo.read(path), not {type(model).__name__}")
    return model._builder.build()


def column_of(model: Model, variable: Variable | str) -> int:
    (col,), _ = model._own(model.variable(variable) if isinstance(variable, str) else variable)
    return col


def as_meant(model: Model, exact: bool) -> tuple[FlatModel, list[str]]:
    """`flatten`, with rounded numbers reread unless they are to be exact, and notices of that."""
    flat = flatten(model)
    return (flat, []) if exact or model._exact else reread(flat)


def wrap(flat: FlatModel, exact: bool = False) -> Model:
    model = Model(exact=exact)
    model._builder = Builder(flat)
    return model

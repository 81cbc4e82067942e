"""Handles of a model's rows, and the way back from its columns to expressions."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias, cast

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number, show
from pbo.errors import quoted
from pbo.model.builder import Builder
from pbo.model.flat import FlatModel
from pbo.model.helpers import Helper, LinearForm
from pbo.model.numbers.readings import Coefficient, meant, number
from pbo.modelling.domains import read_back, source_of
from pbo.modelling.expression import Expression, Row, Scalar, algebra_of
from pbo.modelling.functions import Factor, Form, function_of


class RowHandle:
    """A row of a model, as `Model.add`, `Model.row` and `Model.rows` give it."""

    __slots__ = ("_name", "_numbers", "_owner")

    def __init__(self, owner: Builder, numbers: tuple[int, ...], name: str) -> None:
        self._owner, self._numbers, self._name = owner, numbers, name

    @property
    def name(self) -> str:
        """As it was given, or else such as `row 7`."""
        return self._name

    @property
    def rhs(self) -> Number:
        """The right side, with all variables on the left and all constants on the right."""
        return cast(Number, read_back(self._owner.row(self._number())[2].rhs, self._owner.is_exact))

    @rhs.setter
    def rhs(self, value: Scalar) -> None:
        self._owner.set_side(self._number(), source_of(value) or number(value))

    def _number(self) -> int:
        if len(numbers := self._numbers_in(self._owner)) > 1:
            raise ValueError(
                f"{len(numbers)} rows are named {quoted(self.name)}, each with its own right side: "
                "model.rows() gives them one by one"
            )
        return numbers[0]

    def _numbers_in(self, owner: Builder) -> tuple[int, ...]:
        if owner is not self._owner:
            raise ValueError(f"the row {quoted(self.name)} belongs to another model")
        if not (numbers := tuple(n for n in self._numbers if not owner.is_removed(n))):
            raise ValueError(f"the row {quoted(self.name)} has been removed")
        return numbers

    def __eq__(self, other: object) -> bool:
        is_kin = isinstance(other, RowHandle)
        return is_kin and (self._owner, self._numbers) == (other._owner, other._numbers)  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return hash(self._numbers)

    def __repr__(self) -> str:
        texts = [self._text(n) for n in self._numbers if not self._owner.is_removed(n)]
        return " and ".join(texts) or f"<the removed row {quoted(self.name)}>"

    def _text(self, count: int) -> str:
        owner = self._owner
        model, row, (terms, relation, rhs) = owner.row(count)
        factors = over_functions(owner, model, terms)
        text = repr(Row(Expression(owner, list(factors.items()), -rhs), relation))
        if row in model.reified:
            text = f"{owner.name(model.reified[row])} == ({text})"
        if (lit := model.conditions.get(row)) is not None:
            switch = algebra_of(owner, over_functions(owner, model, {max(lit, ~lit): 1}), 0)
            text += f" if {'not ' * (lit < 0)}{switch}"
        if row in model.soft:
            text += f" (penalty {show(meant(model.soft[row]))})"
        return text


RowReference: TypeAlias = RowHandle | str


def each_row(rows: RowReference | Iterable[Any]) -> Iterator[RowReference]:
    """Of one, or of arrays, mappings and iterables of them, however nested."""
    if isinstance(rows, RowHandle | str):
        yield rows
    elif isinstance(rows, Iterable):
        items = rows.flat if isinstance(rows, np.ndarray) else rows
        for item in rows.values() if isinstance(rows, Mapping) else items:
            yield from each_row(item)
    else:
        hint = ": keep the handle that model.add returns" * isinstance(rows, Row)
        raise TypeError(f"expected a row's handle or name, not {type(rows).__name__}{hint}")


def over_functions(
    owner: Builder, model: FlatModel, terms: Mapping[int, Coefficient]
) -> dict[Factor, Coefficient]:
    """The terms, with a function for each helper column."""
    factors: dict[int, Factor] = {}
    waiting = [col for col in terms if not model.names[col]]
    while waiting:
        helper = model.helpers.get(col := waiting[-1]) or _of_literals(model, col)
        if inner := [a for a in helper.atoms() if not model.names[a] and a not in factors]:
            waiting += inner
            continue
        forms = tuple(
            LinearForm(tuple((factors.get(a, a), coef) for a, coef in form.terms), form.constant)
            for form in helper.forms
        )
        function = function_of(owner, Helper(helper.kind, forms), _spelling(helper.kind, forms))
        factors.setdefault(waiting.pop(), function)
    pairs = ((factors.get(col, col), coef, col in model.helpers) for col, coef in terms.items())
    return {f: coef if is_helper or isinstance(f, int) else -coef for f, coef, is_helper in pairs}


def _of_literals(model: FlatModel, col: int) -> Helper[int]:
    """The negative of a product in an OPB file: the largest of its negated literals."""
    product = algebra.take(model.products, np.flatnonzero(model.product_cols == col))
    pairs = zip(product.cols.tolist(), product.coefs.tolist(), strict=True)
    return Helper("maximum", tuple(LinearForm(((c, -sign),), min(sign, 0)) for c, sign in pairs))


def _spelling(kind: str, forms: tuple[Form, ...]) -> str:
    if kind != "maximum":
        return "*" if kind == "product" else kind
    if len(forms) == 2 and forms[0] == forms[1].times(-1):
        return "abs"
    is_negated = all(form.terms[0][1] < 0 or form.constant < 0 for form in forms if form.terms)
    return "minimum" if is_negated and all(form.terms for form in forms) else "maximum"

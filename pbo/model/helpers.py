"""Columns that stand for a maximum or a product, and that the user never names."""

from collections.abc import Callable
from typing import Generic, Literal, NamedTuple, TypeVar

from pbo.core.decimals import Number

Atom = TypeVar("Atom")


class LinearForm(NamedTuple, Generic[Atom]):
    terms: tuple[tuple[Atom, Number], ...]
    constant: Number = 0

    def value(self, value_of: Callable[[Atom], Number]) -> Number:
        return sum((coef * value_of(atom) for atom, coef in self.terms), self.constant)


class Helper(NamedTuple, Generic[Atom]):
    """The largest of the forms; or their product, of which the first factor is one binary atom;
    or whether the second form reaches the first."""

    kind: Literal["maximum", "product", "reaches"]
    forms: tuple[LinearForm[Atom], ...]

    def value(self, value_of: Callable[[Atom], Number]) -> Number:
        values = [form.value(value_of) for form in self.forms]
        if self.kind == "maximum":
            return max(values)
        return values[0] * values[1] if self.kind == "product" else int(values[1] >= values[0])

"""Columns that stand for a function of others, and that the user never names."""

from bisect import bisect
from collections.abc import Callable
from itertools import pairwise
from typing import Generic, Literal, NamedTuple, TypeVar

from pbo.core.decimals import Number, quotient

Atom = TypeVar("Atom")


class LinearForm(NamedTuple, Generic[Atom]):
    terms: tuple[tuple[Atom, Number], ...]
    constant: Number = 0

    def times(self, factor: Number) -> "LinearForm[Atom]":
        terms = tuple((atom, coef * factor) for atom, coef in self.terms if factor)
        return LinearForm(terms, self.constant * factor)

    def value(self, value_of: Callable[[Atom], Number]) -> Number:
        return sum((coef * value_of(atom) for atom, coef in self.terms), self.constant)


class Helper(NamedTuple, Generic[Atom]):
    """A function of some linear forms, by its kind:

    maximum: the largest of them.
    product: of two, of which the first is a bounded integer.
    digit: the binary digit of the first, at the place that the second gives.
    reaches: whether the second is at least the first.
    nonzero: whether any is not 0.
    piecewise: a piecewise-linear function of the first; the others are its breakpoints and values.
    """

    kind: Literal["maximum", "product", "digit", "reaches", "nonzero", "piecewise"]
    forms: tuple[LinearForm[Atom], ...]

    def atoms(self) -> list[Atom]:
        return [atom for form in self.forms for atom, _ in form.terms]

    def slopes(self) -> list[Number]:
        """Of the pieces of a piecewise-linear function."""
        ends, heights = ([form.constant for form in self.forms[k::2]] for k in (1, 2))
        steps = zip(pairwise(ends), pairwise(heights), strict=True)
        return [quotient(top - bottom, right - left) for (left, right), (bottom, top) in steps]

    def value(self, value_of: Callable[[Atom], Number]) -> Number:
        values = [form.value(value_of) for form in self.forms]
        if self.kind == "maximum":
            return max(values)
        if self.kind == "digit":
            return int(values[0]) >> int(values[1]) & 1
        if self.kind == "nonzero":
            return int(any(values))
        if self.kind == "piecewise":
            at, ends = values[0], values[1::2]
            piece = bisect(ends, at, 1, len(ends) - 1) - 1
            return values[2 * piece + 2] + self.slopes()[piece] * (at - ends[piece])
        return values[0] * values[1] if self.kind == "product" else int(values[1] >= values[0])

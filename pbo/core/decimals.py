"""Exact numbers, to and from text.

Long integers go through `Decimal`, which the interpreter's limit on digits does not apply to.
"""

import json
import math
import numbers
import re
import sys
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

from pbo.errors import quoted

Number = int | Fraction
_Value = TypeVar("_Value")

#: The most digits in a number, counting the zeros that its exponent stands for.
MAX_DIGITS = 20_000
NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")


def ratio(numerator: int, denominator: int) -> Number:
    """The quotient, as an int if it is whole."""
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


def quotient(top: Number, bottom: Number) -> Number:
    """As `ratio`. It takes no gcd of a long fraction's own terms."""
    if isinstance(top, int) and isinstance(bottom, int):
        return ratio(top, bottom)
    result = Fraction(top) / bottom
    return result.numerator if result.denominator == 1 else result


@lru_cache(maxsize=4096)
def parse(text: str) -> Number:
    """The exact value of a decimal, with or without an exponent."""
    match = NUMBER.fullmatch(text)
    if not match:
        raise ValueError(f"{quoted(text)} is not a number")
    exponent = match[1] or "0"
    if len(exponent) > 9 or len(text.lstrip("+-")) + abs(int(exponent)) > MAX_DIGITS:
        raise ValueError(f"{quoted(text)} has more digits than the limit of {MAX_DIGITS:,}")
    return ratio(*Decimal(text).as_integer_ratio())


def exact(value: object) -> Number:
    """A caller's number. A float stands for the decimal that it prints as: 0.1 is a tenth."""
    if type(value) is int:
        return value
    if isinstance(value, numbers.Rational):
        return ratio(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | Decimal):
        if not isinstance(value, Decimal) and not math.isfinite(value):
            raise ValueError(f"a number in a model must be finite, not {value}")
        return parse(str(value))
    if getattr(value, "shape", None) == ():  # numpy's booleans and arrays of no dimension
        return exact(value.item())  # type: ignore[attr-defined]
    raise TypeError(f"expected a number, not {type(value).__name__}")


def magnitude(number: Number) -> Number:
    return -number if number < 0 else number


def to_float(number: Number) -> float:
    """The nearest float, or an infinity beyond their range."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def is_decimal(number: Number) -> bool:
    """Whether finitely many decimal digits spell the number."""
    denominator = number.denominator
    return pow(10, denominator.bit_length(), denominator) == 0


def show(number: Number) -> str:
    """Every digit of the number, or `p/q` where they never end."""
    if number.denominator == 1:
        return str(Decimal(number.numerator))
    if not is_decimal(number):
        return f"{show(number.numerator)}/{show(number.denominator)}"
    places = number.denominator.bit_length()
    digits = show(magnitude(number) * 10**places).zfill(places + 1)
    return f"{'-' if number < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def approximately(number: Number, digits: int = 17) -> str:
    """A decimal: every digit of the number if they end, or else that many, the whole part apart."""
    if is_decimal(number):
        return show(number)
    whole = len(show(int(magnitude(number)))) - 1
    context = Context(digits + whole, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return f"{context.divide(Decimal(number.numerator), Decimal(number.denominator)):f}"


def to_json(value: object) -> str:
    """Like `json.dumps`, but it takes integers of any length, and fractions."""
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return approximately(value)
    try:
        return json.dumps(value)
    except (TypeError, ValueError):
        if isinstance(value, dict):
            pairs = (f"{json.dumps(key)}: {to_json(item)}" for key, item in value.items())
            return "{" + ", ".join(pairs) + "}"
        if isinstance(value, list | tuple):
            return "[" + ", ".join(map(to_json, value)) + "]"
        raise


class _FormattableFraction(Fraction):
    """Before Python 3.12, a `Fraction` takes no format such as `.2f`."""

    __slots__ = ()

    def __format__(self, spec: str) -> str:
        if spec[-1:] in ("f", "F", "%") and "_" not in spec:
            return format(Decimal(approximately(self, 60)), spec)
        is_numeric = "." in spec or spec[-1:].isalpha()
        return format(to_float(self) if is_numeric else str(self), spec)

    def __repr__(self) -> str:
        return repr(Fraction(self))


def formattable(number: _Value) -> _Value | Fraction:
    """The same value, for a user."""
    if sys.version_info < (3, 12) and isinstance(number, Fraction):
        return _FormattableFraction(number)
    return number

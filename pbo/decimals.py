"""Exact numbers, to and from text.

Long integers go through `Decimal`, which the interpreter's limit on digits does not apply to.
"""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from pbo.errors import quoted

Number = int | Fraction

#: The most digits in a number, counting the zeros that its exponent stands for.
MAX_DIGITS = 20_000
NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")


def ratio(numerator: int, denominator: int) -> Number:
    """The quotient, as an int if it is whole."""
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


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

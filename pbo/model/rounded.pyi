from fractions import Fraction
from typing import NamedTuple, TypeAlias, overload

from pbo.core.decimals import Number

DOUBLE: float
SINGLE: float

class Rounded:
    written: Number
    meant: Number
    numerator: int
    denominator: int
    error: float
    radius: float
    is_noisy: bool
    repeats: Fraction | None
    def __add__(self, other: Coefficient) -> Rounded: ...
    def __radd__(self, other: Coefficient) -> Rounded: ...
    def __mul__(self, other: Coefficient) -> Coefficient: ...
    def __rmul__(self, other: Coefficient) -> Coefficient: ...
    def __rtruediv__(self, other: Fraction) -> Rounded: ...
    def __neg__(self) -> Rounded: ...

Coefficient: TypeAlias = Number | Rounded

@overload
def written(number: Coefficient) -> Number: ...
@overload
def written(number: Coefficient | float) -> Number | float: ...
def meant(number: Coefficient) -> Number: ...

class Rounding(NamedTuple):
    relation: str
    terms: dict[int, Rounded]
    rhs: Rounded | None
    error: float
    penalty: Rounded | None

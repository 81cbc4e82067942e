from fractions import Fraction
from typing import NamedTuple, TypeAlias, final, overload

from pbo.core.decimals import Number
from pbo.core.problem import Rows

@final
class Rounded:
    def __init__(
        self,
        written: Number,
        meant: Number,
        error: float,
        radius: float,
        is_noisy: bool = ...,
        repeats: Number | None = ...,
    ) -> None: ...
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

def of_decimal(text: str) -> Coefficient: ...
def number(value: object) -> Coefficient: ...

@final
class MeantRows:
    changed: Rounded | None
    repeating: Rounded | None
    scales: dict[int, int]
    spans: dict[int, int]
    slack_rows: list[int]
    def reread(
        self,
        rows: Rows,
        scales: dict[int, int],
        roundings: dict[int, Rounding],
        with_slack: bool,
        continuous: frozenset[int],
    ) -> Rows: ...
    def note(self, number: Rounded) -> None: ...

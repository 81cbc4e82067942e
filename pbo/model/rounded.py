"""A number that may have been rounded on its way here, with both of its readings."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from pbo.decimals import Number, magnitude, to_float

#: The relative error of one operation on doubles, and on float32s.
DOUBLE, SINGLE = 2.0**-53, 2.0**-24


@dataclass(slots=True, eq=False)
class Rounded:
    """Arithmetic keeps both readings, so that the choice between them can wait for the solve."""

    written: Number
    #: The simple fraction that was rounded to `written`; `written` itself if there is none.
    meant: Number
    #: How far the unrounded number may lie from `written`: relative to it, for the rounding
    #: alone; and absolute, with the few operations that may have come before.
    error: float
    radius: float
    #: It looks like the first digits of this fraction, but has too few for that to be sure.
    repeats: Fraction | None = None

    @property
    def numerator(self) -> int:
        return self.written.numerator

    @property
    def denominator(self) -> int:
        return self.written.denominator

    def __add__(self, other: "Coefficient") -> "Rounded":
        if not isinstance(other, Rounded):
            other = Rounded(other, other, 0, 0)
        return Rounded(
            self.written + other.written,
            self.meant + other.meant,
            max(self.error, other.error),
            self.radius + other.radius,
            self.repeats or other.repeats,
        )

    def __mul__(self, other: "Coefficient") -> "Rounded":
        if not isinstance(other, Rounded):
            radius = self.radius and self.radius * _size(other)
            return Rounded(
                self.written * other, self.meant * other, self.error, radius, self.repeats
            )
        return Rounded(
            self.written * other.written,
            self.meant * other.meant,
            self.error + other.error,
            self.radius * _size(other.written) + other.radius * _size(self.written),
            self.repeats or other.repeats,
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Rounded":
        return Rounded(-self.written, -self.meant, self.error, self.radius, self.repeats)

    def __rtruediv__(self, other: Fraction) -> "Rounded":
        written = other / self.written
        radius = self.radius / _size(self.written) * _size(written)
        return replace(self, written=written, meant=other / self.meant, radius=radius)


Coefficient: TypeAlias = Number | Rounded


def _size(number: Number) -> float:
    return min(to_float(magnitude(number)), 1e300)


def written(number: Coefficient) -> Number:
    return number.written if isinstance(number, Rounded) else number


def meant(number: Coefficient) -> Number:
    return number.meant if isinstance(number, Rounded) else number


class Rounding(NamedTuple):
    """Which numbers of the row `terms relation rhs` may have been rounded."""

    relation: str
    terms: dict[int, Rounded]
    rhs: Rounded | None
    #: The largest relative error of the coefficients that `terms` leaves out.
    error: float = 0.0
    #: What it costs to break the row.
    penalty: Rounded | None = None

"""A number that may have been rounded on its way here, with both of its readings."""

# The relative error of one operation on doubles, and on float32s.
cdef double DOUBLE = 2.0 ** -53, SINGLE = 2.0 ** -24

#: Which numbers of the row `terms relation rhs` may have been rounded: coefficients by column, the
#: right side, the largest error of the noisy coefficients left out, and the row's penalty.
Rounding = namedtuple("Rounding", "relation terms rhs error penalty", module=__name__)


@cython.final
@cython.no_gc
cdef class Rounded:
    """Arithmetic keeps both readings, so that the choice between them can wait for the solve.

    `meant` is the simple fraction that was rounded to `written`, or that itself if there is none.
    """

    def __init__(self, written, meant, double error, double radius, is_noisy=False, repeats=None):
        self.top, self.bottom = written.as_integer_ratio()
        self.meant_top, self.meant_bottom = meant.as_integer_ratio()
        self.error, self.radius, self.is_noisy, self.repeats = error, radius, is_noisy, repeats

    def __reduce__(self):
        readings = self.written, self.meant
        return Rounded, (*readings, self.error, self.radius, self.is_noisy, self.repeats)

    @property
    def written(self):
        return ratio(self.top, self.bottom)

    @property
    def meant(self):
        return ratio(self.meant_top, self.meant_bottom)

    @property
    def numerator(self):
        return self.top

    @property
    def denominator(self):
        return self.bottom

    def __add__(self, other):
        cdef Rounded that = lifted(other)
        return Rounded(
            self.written + that.written,
            self.meant + that.meant,
            max(self.error, that.error),
            self.radius + that.radius,
            self.is_noisy or that.is_noisy,
            self.repeats or that.repeats,
        )

    def __mul__(self, other):
        if type(other) is int and abs(other) <= 1:
            return self if other == 1 else -self if other else 0
        cdef Rounded that = lifted(other)
        return Rounded(
            self.written * that.written,
            self.meant * that.meant,
            self.error + that.error,
            self.radius * size(that) + that.radius * size(self),
            self.is_noisy or that.is_noisy,
            self.repeats or that.repeats,
        )

    def __radd__(self, other):
        return self + other

    def __rmul__(self, other):
        return self * other

    def __rtruediv__(self, other):
        cdef Rounded result = -self
        result.top, result.bottom = (other / self.written).as_integer_ratio()
        result.meant_top, result.meant_bottom = (other / self.meant).as_integer_ratio()
        result.radius *= size(result) / size(self)
        return result

    def __neg__(self):
        cdef Rounded result = new_rounded(-self.top, self.bottom, None, self.error, self.radius)
        result.meant_top, result.meant_bottom = -self.meant_top, self.meant_bottom
        result.is_noisy, result.repeats = self.is_noisy, self.repeats
        return result


Coefficient = Number | Rounded


cdef Rounded new_rounded(object top, object bottom, object meant, double error, double radius):
    """`meant` is None for a number that has one reading."""
    cdef Rounded number = Rounded.__new__(Rounded)
    number.top, number.bottom, number.error, number.radius = top, bottom, error, radius
    if meant is not None:
        top, bottom = meant.as_integer_ratio()
    number.meant_top, number.meant_bottom = top, bottom
    return number


cdef Rounded lifted(object number):
    return number if isinstance(number, Rounded) else Rounded(number, number, 0, 0)


cdef double size(Rounded number) except -1:
    return max(1e-300, min(to_float(abs(number.written)), 1e300))


def written(number):
    return number.written if isinstance(number, Rounded) else number


def meant(number):
    return number.meant if isinstance(number, Rounded) else number

"""Splits a row with integer variables and huge coefficients into word-sized rows, exactly."""

from collections.abc import Callable, Iterator

from pbo.core.row import PBRow
from pbo.proof.cases import add_quotient
from pbo.proof.log import Space

#: Makes a variable from 0 up to a bound, whose natural value is a given row's slack >> shift.
NewCarry = Callable[[int, PBRow, int], int]


def word_rows(
    row: PBRow, span: Callable[[int], int], new_carry: NewCarry, space: Space | None
) -> Iterator[PBRow]:
    """Rows whose coefficients sum to less than 2^62 in size, and which say what the `>=` row says.

    As in written addition, the low digits get a row of their own, which passes a carry on. Both
    digits of a coefficient have its sign, so that bounds which violate the row violate its parts.
    """
    while row.bits + len(row).bit_length() > 61:
        shift, variables = 58 - len(row).bit_length(), row.variables
        highs = [(abs(coef) >> shift) * (1 if coef > 0 else -1) for coef in row.coefficients]
        lows = [coef - (high << shift) for coef, high in zip(row.coefficients, highs, strict=True)]
        ends = [low * span(var) for var, low in zip(variables, lows, strict=True)]
        least, most = sum(end for end in ends if end < 0), sum(end for end in ends if end > 0)
        # The high digits owe so much that the low ones always have a carry of 0 or more.
        owed = -((least - row.rhs) >> shift)
        low_row = PBRow(variables, lows, row.rhs - (owed << shift))
        top = max(2, (most - low_row.rhs) >> shift)
        carry = new_carry(top, low_row, shift)
        passing = PBRow([*variables, carry], [*lows, -1 << shift], low_row.rhs)
        whole, row = row, PBRow([*variables, carry], [*highs, 1], owed)
        if space is not None:
            space.log.note("carry")
            var, passing.step, rest = add_quotient(space.log, space.lift(low_row), 1 << shift, top)
            space.adopt(carry, var)
            space.derive(row, None, [(space.step(whole), 1), (rest, 1)], 1 << shift)
        yield passing
    yield row

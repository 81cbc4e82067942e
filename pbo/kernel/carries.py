"""Splits a row with integer variables and huge coefficients into word-sized rows, exactly."""

from collections.abc import Callable, Iterator

from pbo.core.row import PBRow

#: Makes a variable from 0 up to a bound, whose natural value is a given row's slack >> shift.
NewCarry = Callable[[int, PBRow, int], int]


def word_rows(row: PBRow, span: Callable[[int], int], new_carry: NewCarry) -> Iterator[PBRow]:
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
        carry = new_carry(max(2, (most - low_row.rhs) >> shift), low_row, shift)
        yield PBRow([*variables, carry], [*lows, -1 << shift], low_row.rhs)
        row = PBRow([*variables, carry], [*highs, 1], owed)
    yield row

"""Splits a row with integer variables and huge coefficients into word-sized rows, exactly."""

from collections.abc import Callable, Iterator

from pbo.core.row import PBRow

#: Makes a variable from 0 up to a bound that is at most `left side >> shift` for a given row.
NewCarry = Callable[[int, PBRow, int], int]


def word_rows(row: PBRow, span: Callable[[int], int], new_carry: NewCarry) -> Iterator[PBRow]:
    """Rows whose coefficients sum to less than 2^62 in size, and which say what the `>=` row says.

    As in written addition, the low digits get a row of their own, which passes a carry on.
    """
    while row.bits + len(row).bit_length() > 61:
        shift = 58 - len(row).bit_length()
        variables, mask = row.variables, (1 << shift) - 1
        lows = [coef & mask for coef in row.coefficients]
        # The carry is one more than the usual one, which is -1 where the low digits must borrow.
        low = PBRow(variables, lows, (row.rhs & mask) - (1 << shift))
        most = sum(coef * span(var) for var, coef in zip(variables, lows, strict=True)) - low.rhs
        carry = new_carry(max(2, most >> shift), low, shift)
        yield PBRow([*variables, carry], [*lows, -1 << shift], low.rhs)
        highs = [coef >> shift for coef in row.coefficients]
        row = PBRow([*variables, carry], [*highs, 1], (row.rhs >> shift) + 1)
    yield row

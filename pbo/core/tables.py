"""Tables as Markdown that is also aligned for a terminal, and as CSV. Users' text stays text."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

from pbo.core.decimals import Number, is_decimal, show
from pbo.errors import printable

#: An underscore within a word is not markup, and file names are full of them.
_MARKUP = re.compile(r"[\\|`*\[\]<>&~$]|(?<!\w)_+|_+(?!\w)")


def number(value: Number, digits: int = 10, longest: int = 28) -> str:
    """A number for people: in full if it is whole and not long, or else to so many digits."""
    if value.denominator == 1 and abs(value) < 10**longest:
        return str(value.numerator)
    if value.denominator > 1 and is_decimal(value) and len(show(value)) <= digits + 6:
        return show(value)
    context = Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    if abs(value) < 10**longest:
        context.prec = max(digits, len(str(abs(int(value)))) + 1)
    rounded = context.divide(Decimal(value.numerator), Decimal(value.denominator))
    return format(rounded.normalize(context), "f" if -7 < rounded.adjusted() < longest else "e")


def escaped(text: str) -> str:
    """The text with nothing left that a terminal or Markdown would act on."""
    return _MARKUP.sub(lambda found: "".join("\\" + char for char in found[0]), printable(text))


def display_width(text: str) -> int:
    """In a terminal's columns."""
    if text.isascii():
        return len(text)
    from wcwidth import width

    return width(text)


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """A table with its first column to the left and the others to the right."""
    lines = [[escaped(cell) for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(display_width, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])

    def pad(column: int, cell: str) -> str:
        space = " " * (widths[column] - display_width(cell))
        return space + cell if column else cell + space

    return "\n".join(f"| {' | '.join(pad(*cell) for cell in enumerate(row))} |" for row in lines)


def csv_text(lines: Sequence[Mapping[str, object]]) -> str:
    """CSV with a column for each key that occurs. None is an empty cell."""
    text = io.StringIO()
    columns = list(dict.fromkeys(key for line in lines for key in line))
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: _cell(value) for key, value in line.items()} for line in lines)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, str):
        # The apostrophe keeps a spreadsheet from taking a name for a formula.
        return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)
    if isinstance(value, int | Fraction):
        return show(value) if is_decimal(value) else number(value, 17)
    return f"{value:.6g}" if isinstance(value, float) else value

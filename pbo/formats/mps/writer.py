"""Writes free MPS, with the fields in their fixed columns where they fit."""

import re
from collections.abc import Iterator
from itertools import groupby

from pbo.core.decimals import Number
from pbo.formats.shared.writing import Sheet, spell
from pbo.model.flat import FlatModel

# Other readers take these words for sections wherever they stand.
_NAME = re.compile(
    r"(?!(name|objsense|objname|rows|columns|rhs|ranges|bounds|bnd|sos|sets|endata|marker|max|min"
    r"|[qc]section|qc?matrix|quadobj|indicators|gencons|pwl...|delayedrows|modelcuts|usercuts)$)"
    r"(?![$*'\"])[!-~]{1,200}",
    re.IGNORECASE,
)
_MARKER = "    MARKER    'MARKER'                 '{}'"
_KINDS = {">=": "G", "<=": "L", "=": "E"}


def lines(model: FlatModel) -> Iterator[str]:
    sheet = Sheet(model, _NAME.fullmatch)
    yield from (f"* {note}" for note in sheet.renamed)
    yield "NAME          model"
    if sheet.maximise:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N  {sheet.objective_name}")
    entries: list[list[tuple[str, Number]]] = [[] for _ in sheet.names]
    for col, cost in sheet.costs:
        entries[col].append((sheet.objective_name, cost))
    sides = []
    indicators = []
    for row in sheet.rows():
        indicators += [_line("IF", row.name, *row.indicator)] if row.indicator else []
        yield f" {_KINDS[row.relation]}  {row.name}"
        sides.append((row.name, row.rhs))
        for col, coef in row.terms:
            entries[col].append((row.name, coef))
    yield "COLUMNS"
    columns = zip(sheet.names, entries, sheet.domains, strict=True)
    for integer, run in groupby(columns, lambda column: column[2].integer):
        yield from [_MARKER.format("INTORG")] * integer
        for name, column, _ in run:
            yield from (_line("", name, *each) for each in column or [(sheet.objective_name, 0)])
        yield from [_MARKER.format("INTEND")] * integer
    yield "RHS"
    yield from (_line("", "RHS", name, rhs) for name, rhs in sides if rhs)
    yield "BOUNDS"
    for name, (lower, upper, *_) in zip(sheet.names, sheet.domains, strict=True):
        if lower:
            yield (
                f" MI BND       {name}"
                if isinstance(lower, float)
                else _line("LO", "BND", name, lower)
            )
        # With no entry, an integer would be binary.
        yield (
            f" PL BND       {name}" if isinstance(upper, float) else _line("UP", "BND", name, upper)
        )
    yield from ["INDICATORS", *indicators] if indicators else []
    yield "ENDATA"


def _line(kind: str, first: str, second: str, number: Number) -> str:
    return f" {kind:<2} {first:<8}  {second:<8}  {spell(number):>12}"

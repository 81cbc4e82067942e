"""Writes the LP format."""

import re
from collections.abc import Iterator

from pbo.core.decimals import Number, magnitude
from pbo.formats.lp.words import KEYWORD
from pbo.formats.shared.writing import Sheet, spell
from pbo.model.flat import FlatModel

# Other readers take `e9`, `ee`, or a name that starts with `inf` or `nan`, for a number. The
# words are their keywords.
_NAME = re.compile(
    r"(?!e[\de.]|inf|nan|(e|free|subject|subjectto|such|to|that|lazy|user|constraints?|cuts|delayed"
    r"|model|problem|pwl|scenarios?|genc|gencons|indicators|partials|pis?|sc|scs|si|sis|sec|sin"
    r"|s\.[cit]\.?|p\.i\.)$)[a-z_][\w#$.,()]{0,200}",
    re.IGNORECASE | re.ASCII,
)
_TERMS_PER_LINE = 6


def lines(model: FlatModel) -> Iterator[str]:
    sheet = Sheet(model, lambda name: _NAME.fullmatch(name) and not KEYWORD.match(name))
    yield from (f"\\ {note}" for note in sheet.renamed)
    yield "Maximize" if sheet.maximise else "Minimize"
    # Naming every variable here keeps their order, and those that no row has.
    costs = dict.fromkeys(range(len(sheet.names)), 0) | dict(sheet.costs)
    yield f" {sheet.objective_name}: {_sum(list(costs.items()), sheet.names)}"
    yield "Subject To"
    for row in sheet.rows():
        start = f" {row.name}:" + (" {} = {} ->".format(*row.indicator) if row.indicator else "")
        yield f"{start} {_sum(row.terms, sheet.names)} {row.relation} {spell(row.rhs)}"
    if sheet.is_rowless:  # GLPK wants a row
        yield f" {_sum([], sheet.names)} >= 0"
    columns = dict(zip(sheet.names, sheet.domains, strict=True))
    binaries = [name for name, domain in columns.items() if domain.whole_range == (0, 1)]
    for name in binaries:
        del columns[name]
    bounds = [f"{_limit(d.lower)} <= {name} <= {_limit(d.upper)}" for name, d in columns.items()]
    generals = [name for name, domain in columns.items() if domain.integer]
    for section, entries in (("Bounds", bounds), ("Generals", generals), ("Binaries", binaries)):
        if entries:
            yield section
            yield from (f" {entry}" for entry in entries)
    yield "End"


def _limit(bound: Number | float) -> str:
    return f"{bound:+}" if isinstance(bound, float) else spell(bound)


def _signed(number: Number) -> str:
    return f"{'-' if number < 0 else '+'} {spell(magnitude(number))}"


def _sum(terms: list[tuple[int, Number]], names: list[str]) -> str:
    words = [f"{_signed(coef)} {names[col]}" for col, coef in terms or [(0, 0)]]
    firsts = range(0, len(words), _TERMS_PER_LINE)
    return "\n   ".join(" ".join(words[first : first + _TERMS_PER_LINE]) for first in firsts)

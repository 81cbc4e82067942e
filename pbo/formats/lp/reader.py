"""Reads the LP format of CPLEX, as Gurobi, SCIP, HiGHS, GLPK and PuLP also write it."""

import re

from pbo.errors import InputError
from pbo.formats.scanners import LpScanner
from pbo.formats.shared.ambiguity import check_hyphens, check_whole_words
from pbo.formats.shared.dialects import Writer, writer_of
from pbo.model.flat import FlatModel

#: GLPK writes the objective's constant in a comment.
_CONSTANT = rb"\\\*\s*constant term\s*=\s*([+-]?[\d.]+(?:[eE][+-]?\d+)?)\s*\*\\"


def read(text: bytes) -> FlatModel:
    if not text.isascii():
        from pbo.formats.shared.pasted_names import plain_lp

        text = plain_lp(text)
    if (writer := writer_of(text)) == "glpk_lp":
        text = re.sub(_CONSTANT, rb" + \1", text, count=1, flags=re.IGNORECASE)
    if writer == "gurobi":
        return _read_by_words(text, writer)
    scanner = LpScanner(text, writer)
    try:
        scanner.scan(by_words=False)
    except InputError:
        if not scanner.declares_hyphen:
            raise
        return _read_by_words(text, writer)
    model = scanner.model()
    check_hyphens(model, scanner.hyphens, text, is_lp=True)
    return model


def _read_by_words(text: bytes, writer: Writer | None) -> FlatModel:
    """As Gurobi does, whose names may hold signs."""
    scanner = LpScanner(text, writer)
    scanner.scan(by_words=True)
    model = scanner.model()
    check_whole_words(model, scanner.first_lines)
    return model

"""Reads OPB and WBO."""

import re

import numpy as np

from pbo.errors import InputError
from pbo.formats.scanners import OpbScanner
from pbo.formats.shared.ambiguity import check_hyphens, check_twins
from pbo.formats.shared.header import arrange, cut_off, mismatches
from pbo.formats.shared.pasted import plain
from pbo.model.flat import FlatModel, Objective

_COMMENTS = re.compile(rb"(?:\s*+\*[^\n]*+)*+")


def read(text: bytes) -> FlatModel:
    if not text.isascii():
        from pbo.formats.shared.pasted_names import plain_opb

        text = plain_opb(text)
    scanner = OpbScanner(text)
    scanner.scan(by_line=not _has_semicolon(text))
    num_vars, num_rows = _declared(text, b"variable"), _declared(text, b"constraint")
    names, places = arrange(scanner, "x", num_vars or 0)
    rows, objective = scanner.rows.drain(places), None
    if scanner.maximise is not None:
        objective = scanner.objective.drain_objective(scanner.maximise, places)
    elif scanner.has_top and not scanner.soft and (len(rows) or num_rows == 0):
        objective = Objective.of({}, 0, False)
    elif not len(rows) and num_rows != 0:
        raise InputError("the file has no objective and no rows: is it empty or cut off?")
    # Some writers count an equation as two rows.
    if num_rows and len(rows) < num_rows != len(rows) + np.count_nonzero(rows.equal):
        raise cut_off(text, len(rows), num_rows)
    warnings = mismatches((num_vars, len(names) - len(scanner.products)), (num_rows, len(rows)))
    model = FlatModel(
        names=names,
        rows=rows,
        unequal=scanner.unequal,
        soft=scanner.soft,
        top=scanner.top,
        products=scanner.products.drain(places),
        product_cols=places[list(scanner.product_cols.values())],
        objective=objective,
        relations=bytes(scanner.rows.relations),
        scales=scanner.rows.scales,
        row_names=scanner.row_names,
        lines=scanner.drain_lines(),
        warnings=tuple(warnings),
    )
    check_hyphens(model, scanner.hyphens, text, is_lp=False)
    if not (joined := "".join(names)).islower() or not joined.isascii():
        check_twins(model, lambda name: plain(name).lower(), num_vars)
    return model


def _has_semicolon(text: bytes) -> bool:
    """Whether one stands outside the comments and the quoted names."""
    at = text.find(b";")
    while at >= 0:
        before = text[text.rfind(b"\n", 0, at) + 1 : at]
        is_comment = before.lstrip().startswith(b"*")
        if not is_comment and not before.count(b'"') % 2:
            return True
        end = text.find(b"\n" if is_comment else b'"', at)
        at = -1 if end < 0 else text.find(b";", end)
    return False


def _declared(text: bytes, what: bytes) -> int | None:
    """A count from the header, which is among the comments that open the file."""
    comments = _COMMENTS.match(text)
    pattern = rb"#%bs?[ \t]*=[ \t]*([0-9]{1,18})\b" % what
    match = re.search(pattern, comments[0] if comments else b"", re.IGNORECASE)
    return int(match[1]) if match else None

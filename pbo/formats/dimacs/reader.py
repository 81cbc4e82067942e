"""Reads DIMACS CNF, and WCNF with a `p wcnf` header or, as since 2022, without one."""

import re

from pbo.core.decimals import parse
from pbo.errors import InputError
from pbo.formats.scanners import DimacsScanner
from pbo.formats.shared.header import arrange, cut_off, mismatches
from pbo.formats.shared.pasted import plain_bytes
from pbo.model.flat import FlatModel, Objective

_OPENING = re.compile(rb"(?:\s*+c[^\n]*+)*+\s*+(p[^\n]*)?", re.IGNORECASE)
_HEADER = re.compile(
    rb"p\s+(?:cnf|(wcnf))\s+(\d{1,18})\s+(\d{1,18})(?(1)(?:\s+(\d{1,1000}))?)\s*", re.IGNORECASE
)


def read_cnf(text: bytes) -> FlatModel:
    return _read(text, needs_header=True)


def read_wcnf(text: bytes) -> FlatModel:
    return _read(text, needs_header=False)


def _read(text: bytes, needs_header: bool) -> FlatModel:
    text = plain_bytes(text)
    opening = _OPENING.match(text)
    assert opening
    header = _HEADER.fullmatch(opening[1] or b"")
    if not header and (opening[1] or needs_header):
        raise InputError(
            "expected the header 'p cnf VARIABLES CLAUSES' or 'p wcnf VARIABLES CLAUSES TOP'",
            text.count(b"\n", 0, opening.end()) + 1,
        )
    weighted = not header or bool(header[1])
    num_vars, num_rows = (int(header[2]), int(header[3])) if header else (None, None)
    scanner = DimacsScanner(text)
    scanner.scan(weighted, parse(header[4].decode()) if header and header[4] else None)
    names, places = arrange(scanner, "", num_vars or 0)
    rows = scanner.rows.drain(places)
    warnings = mismatches((num_vars, len(names)), (num_rows, len(rows)))
    if scanner.first_long and (warnings or not header):
        why = "the header's counts are off" if header else "with no header, a clause is one line"
        raise InputError(f"this clause does not end in 0, and {why}", scanner.first_long)
    if num_rows is None and not len(rows):
        warnings.append("the file has no clauses")
    if num_rows is not None and num_rows > len(rows):
        raise cut_off(text, len(rows), num_rows)
    return FlatModel(
        names=names,
        rows=rows,
        soft=scanner.soft,
        objective=Objective.of({}, 0, False) if weighted else None,
        lines=scanner.drain_lines(),
        warnings=tuple(warnings),
        notation="wcnf" if weighted else "cnf",
    )

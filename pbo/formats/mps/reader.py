"""Reads MPS, free or fixed."""

import re

from pbo.errors import InputError
from pbo.formats.scanners import MpsScanner
from pbo.formats.shared.dialects import Writer, has_pulp_numbers, pulp_maximises, writer_of
from pbo.model.flat import FlatModel


def read(text: bytes) -> FlatModel:
    writer = writer_of(text)
    scanner = _scanned(text, writer or ("pulp" if has_pulp_numbers(text) else None))
    if scanner.maximise is None and writer == "pulp":
        _take_pulp_sense(scanner, text)
    return scanner.finish(negates_constant=writer != "glpk_mps")


def _scanned(text: bytes, writer: Writer | None) -> MpsScanner:
    """Only a name with a space in it needs the fixed columns, so they are tried second."""
    errors = []
    for fixed in (False, True):
        scanner = MpsScanner(text, writer)
        try:
            scanner.scan(fixed)
        except InputError as error:
            errors.append(error.with_traceback(None))
        else:
            return scanner
    raise max(errors, key=lambda error: error.line or 0)


def _take_pulp_sense(scanner: MpsScanner, text: bytes) -> None:
    if not re.search(rb"(?im)^\s*\*SENSE:\s*Max", text[:4096]):
        return
    if (maximise := pulp_maximises(text)) is None:
        raise InputError(
            "PuLP 4 negates the costs of a maximisation and PuLP 3 does not, and either may have "
            "written this file: add an OBJSENSE section, or use writeLP",
            1,
        )
    scanner.maximise = maximise
    if not maximise:
        scanner.warnings.append(
            "PuLP 4 has negated the costs of this maximisation, and so the objective"
        )

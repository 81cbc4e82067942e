"""Reads MPS, free or fixed."""

from pbo.errors import InputError
from pbo.formats.mps_scanner import MpsScanner
from pbo.model.flat import FlatModel


def read(text: bytes) -> FlatModel:
    """Only a name with a space in it needs the fixed columns, so they are tried second."""
    errors = []
    for fixed in (False, True):
        scanner = MpsScanner(text)
        try:
            scanner.scan(fixed)
        except InputError as error:
            errors.append(error.with_traceback(None))
        else:
            return scanner.model()
    raise max(errors, key=lambda error: error.line or 0)

"""Reads a model from a file of any known format."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from pbo.errors import InputError
from pbo.formats import opb, source
from pbo.model.flat import FlatModel

Source = str | os.PathLike[str] | IO[bytes] | IO[str]


def read_model(file: Source) -> FlatModel:
    with opened(file) as (text, _):
        return opb.read(text)


@contextmanager
def opened(file: Source) -> Iterator[tuple[bytes, str]]:
    """The text and the name of a path, of `-` or of an open file. Input errors gain that name."""
    if file == "-":
        file = sys.stdin.buffer if sys.stdin else io.BytesIO()
    is_path = isinstance(file, str | os.PathLike)
    name = str(os.fspath(file) if is_path else getattr(file, "name", "<stream>"))  # type: ignore[arg-type]
    try:
        if isinstance(file, str | os.PathLike):
            with open(file, "rb") as stream:
                text = source.load(stream)
        else:
            text = source.load(file)
        yield text, name
    except InputError as error:
        raise InputError(error.cause, error.line, name) from None

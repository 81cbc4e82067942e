"""Reads a model from a file of any known format."""

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import IO

from pbo.errors import InputError
from pbo.formats import source
from pbo.model.flat import FlatModel

Source = str | os.PathLike[str] | IO[bytes] | IO[str]


#: Format -> its reader's module and function.
_READERS = {
    "opb": ("opb", "read"),
    "wbo": ("opb", "read"),
    "cnf": ("dimacs", "read_cnf"),
    "wcnf": ("dimacs", "read_wcnf"),
    "mps": ("mps", "read"),
    "lp": ("lp", "read"),
}
#: Comments of any format, then the first line that is none. In OPB, `c` may be a variable.
_OPENING = re.compile(rb"(?:\s*+(?:[*\\]|[cC](?![^\n]*[:;<>=]))[^\n]*+)*+\s*+([^\n]{0,200})")
_SIGNATURES = {
    "mps": rb"(NAME|OBJSENSE?)(\s[^:;<>=]*)?$|ROWS\s*$",
    "lp": rb"(min|max)(imi[sz]e|imum)?(\s*$|\s*\\|\s+[^\s:])",
    "cnf": rb"p\s+w?cnf\s",
}
_GUESSED = "the file is not UTF-8, so its names are read as Windows-1252: save it as UTF-8"
_CLAUSE = re.compile(rb"(h|\d+)\s+-?\d[\s\d-]*$", re.IGNORECASE)


def read_model(file: Source) -> FlatModel:
    with opened(file) as (text, name, guessed):
        module, function = _READERS[_detect(text, name)]
        model: FlatModel = getattr(import_module(f"pbo.formats.{module}"), function)(text)
    if guessed and not "".join([*model.names, *model.row_names.values()]).isascii():
        return replace(model, warnings=(*model.warnings, _GUESSED))
    return model


def extension(name: str) -> str:
    """The last suffix of a file's name that is not a compression's, in lower case."""
    stem = re.sub(r"(\.(gz|bz2|xz|lzma|zip))+$", "", name.lower())
    return os.path.splitext(stem)[1][1:]


def _detect(text: bytes, name: str) -> str:
    """By the first line where that settles it, or else by the file's name."""
    opening = _OPENING.match(text)
    assert opening
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, opening[1], re.IGNORECASE):
            return kind
    if extension(name) in _READERS:
        return extension(name)
    if re.search(rb"^p\s+w?cnf\s", text[: 1 << 16], re.MULTILINE):
        return "cnf"
    clause = re.search(rb"^[^cC\s].{0,200}", text[: 1 << 16], re.MULTILINE)
    return "wcnf" if clause and _CLAUSE.match(clause[0]) else "opb"


@contextmanager
def opened(file: Source) -> Iterator[tuple[bytes, str, bool]]:
    """(text, name, whether the code page was guessed) of a path, of `-` or of an open file.

    Input errors gain the name.
    """
    guessed = False
    if file == "-":
        file = sys.stdin.buffer if sys.stdin else io.BytesIO()
    is_path = isinstance(file, str | os.PathLike)
    name = str(os.fspath(file) if is_path else getattr(file, "name", "<stream>"))  # type: ignore[arg-type]
    try:
        if isinstance(file, str | os.PathLike):
            with open(file, "rb") as stream:
                text, guessed = source.load(stream)
        else:
            text, guessed = source.load(file)
        yield text, name, guessed
    except InputError as error:
        hint = f"; {_GUESSED}" if guessed and not error.cause.isascii() else ""
        raise InputError(error.cause + hint, error.line, name) from None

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
from pbo.formats.shared.decoding import decoded
from pbo.formats.shared.pasted import plain_bytes
from pbo.model.flat import FlatModel
from pbo.model.numbers.rereading import reread
from pbo.system import loading as source
from pbo.system.suffixes import extension

Source = str | os.PathLike[str] | IO[bytes] | IO[str]


#: By suffix: the format's folder, and the function of its `reader`.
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
#: The bytes that are searched for the format, comments included.
_HEAD = 4 << 20
_GUESSED = "the file is not UTF-8, so its names are read as {}: if wrong, save it as UTF-8"
_CLAUSE = re.compile(rb"(h|\d+)\s+-?\d[\s\d-]*$", re.IGNORECASE)


def is_model_name(name: str) -> bool:
    """Whether a file's suffix is that of a model, compressed or not."""
    return extension(name) in (*_READERS, "pb")


def read_model(file: Source, exact: bool = False) -> FlatModel:
    """The model to be solved: as it was meant, unless every digit is to be `exact`."""
    model = read_as_written(file)
    model, notices = (model, []) if exact else reread(model)
    return replace(model, warnings=(*model.warnings, *notices))


def read_as_written(file: Source) -> FlatModel:
    with opened(file) as (text, name, code_page):
        module, function = _READERS[_detect(plain_bytes(text[:_HEAD]), name)]
        model: FlatModel = getattr(import_module(f"pbo.formats.{module}.reader"), function)(text)
    if code_page is None or "".join([*model.names, *model.row_names.values()]).isascii():
        return model
    return replace(model, warnings=(*model.warnings, _GUESSED.format(code_page)))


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
def opened(file: Source) -> Iterator[tuple[bytes, str, str | None]]:
    """(text, name, code page if it is not Unicode) of a path, of `-` or of an open file.

    Input errors gain the name.
    """
    code_page = None
    if file == "-":
        file = sys.stdin.buffer if sys.stdin else io.BytesIO()
    is_path = isinstance(file, str | os.PathLike)
    name = str(os.fspath(file) if is_path else getattr(file, "name", "<stream>"))  # type: ignore[arg-type]
    try:
        if isinstance(file, str | os.PathLike):
            with open(file, "rb") as stream:
                text, code_page = decoded(source.load(stream))
        else:
            text, code_page = decoded(source.load(file))
        if (not text or text.isspace()) and extension(name) != "wcnf":
            raise InputError("the file is empty")
        yield text, name, code_page
    except InputError as error:
        hint = f"; {_GUESSED.format(code_page)}" if code_page and not error.cause.isascii() else ""
        raise type(error)(error.cause + hint, error.line, name) from None

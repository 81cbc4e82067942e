"""The error for bad input, and how users' text is shown in messages."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

#: A warning points past the code of these packages, at the line that called them.
_INTERMEDIARIES = ("pbo", "pulp", "cpmpy")


class InputError(ValueError):
    """A file cannot be read as what it should be. It prints as `FILE:LINE: cause`."""

    def __init__(self, cause: str, line: int | None = None, file: str | None = None) -> None:
        super().__init__(cause, line, file)
        self.cause = cause
        self.line = line
        self.file = file

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return printable(f"{place}: {self.cause}" if place else self.cause)


class UnsupportedOpb(InputError):
    """Valid OPB that is not solved, which the competition's output has a status for."""


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Puts a file's name on an `InputError` about the model that was read from it."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.line, file) from None


def warn_caller(text: str) -> None:
    """A `UserWarning` at the user's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _INTERMEDIARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that a terminal only shows it."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quoted(text: str) -> str:
    """A short quotation from the input, for a message."""
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"

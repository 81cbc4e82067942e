"""Standard output and standard error, and what happens when they or the input fail."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import click

from pbo.errors import InputError, printable

if TYPE_CHECKING:
    from pbo.model.flat import FlatModel


def say(*lines: str) -> None:
    """Writes lines to standard output, at once."""
    if sys.stdout and lines:
        sys.stdout.write("\n".join(lines) + "\n")
        sys.stdout.flush()


def tell(text: str, end: str = "\n") -> None:
    """Writes to standard error. A failure there is no reason to stop."""
    if sys.stderr:
        with suppress(OSError):
            sys.stderr.write(text + end)
            sys.stderr.flush()


def warn(text: str) -> None:
    tell(f"warning: {printable(text)}")


def read_with_warnings(file: str, exact: bool) -> "FlatModel":
    from pbo.formats.reading import read_model

    model = read_model(file, exact)
    for warning in model.warnings:
        warn(f"{file}: {warning}")
    return model


def refuse_overwriting(target: str, source: str) -> None:
    if os.path.isfile(target) and os.path.exists(source) and os.path.samefile(source, target):
        raise click.UsageError(f"writing {printable(target)} would overwrite the model")


def describe(error: OSError) -> str:
    return printable(f"{error.filename or 'pbo-opt'}: {error.strerror or error}")


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Bad input, a missing file or a full disk ends in one line and exit status 1."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # What goes to a pipe or a file can be read back, whatever the locale.
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        yield
    except InputError as error:
        tell(str(error))
    except MemoryError:
        tell("pbo-opt: out of memory")
    except ImportError as error:  # as under a cap on memory that leaves no room for a library
        tell(f"pbo-opt: a library cannot be loaded: {str(error).strip().splitlines()[-1]}")
    except OSError as error:
        tell(describe(error))
        _drop_unwritten()
    else:
        return
    sys.exit(1)


def _drop_unwritten() -> None:
    """Keeps the interpreter's last flush from failing in its turn."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

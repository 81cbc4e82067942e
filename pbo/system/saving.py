"""Writes a file so that it is never seen half written."""

import errno
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import IO

from pbo.system.suffixes import SUFFIXES, suffix


def save(path: str, lines: Iterable[str]) -> None:
    """Writes a text file, compressed if its suffix says so."""
    module = SUFFIXES.get(suffix(path))
    encoded = (f"{line}\n".encode() for line in lines)
    try:
        with _replacing(path) as stream:
            if module:
                with import_module(module).open(stream, "wb") as compressed:
                    compressed.writelines(encoded)
            else:
                stream.writelines(encoded)
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None


def check_writable(path: str) -> None:
    """Fails now, and not after the search, if the file could not be saved."""
    folder = os.path.dirname(os.path.realpath(path))
    for failed, code in (
        (os.path.isdir(path) or not os.path.basename(path), errno.EISDIR),
        (not is_device(path) and not os.path.isdir(folder), errno.ENOENT),
        (not is_device(path) and not os.access(folder, os.W_OK), errno.EACCES),
        (os.path.exists(path) and not os.access(path, os.W_OK), errno.EACCES),
    ):
        if failed:
            raise OSError(code, os.strerror(code), path)


def is_device(path: str) -> bool:
    """Whether the path is a pipe, a terminal or the like, which can only be written through."""
    return os.path.exists(path) and (not os.path.isfile(path) or path.startswith("/dev/std"))


@contextmanager
def _replacing(path: str) -> Iterator[IO[bytes]]:
    """The file holds either its old content or all of the new, even after a power cut."""
    if is_device(path):
        with open(path, "ab") as stream:
            yield stream
        return
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".pbo-opt-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as stream:
            if os.path.exists(target):
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, target)
    finally:
        with suppress(OSError):
            os.remove(temporary)

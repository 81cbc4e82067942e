"""The suffixes of compressed files. A file that is read is known by its content instead."""

import os

#: With each, the module that writes it; None for one that is only read.
SUFFIXES = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma", ".lzma": None, ".zip": None}
#: The formats that are written, by their extensions.
WRITTEN = ("opb", "lp", "mps")


def suffix(name: str) -> str:
    return os.path.splitext(name)[1].lower()


def is_read_only(name: str) -> bool:
    """Whether the name asks for a compression that is not written."""
    return SUFFIXES.get(suffix(name), "") is None


def extension(name: str) -> str:
    """The last suffix of a file's name that is not a compression's, in lower case, with no dot."""
    while suffix(name) in SUFFIXES:
        name = os.path.splitext(name)[0]
    return suffix(name)[1:]

"""Finds the model files under the paths that a user gives."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from pbo.errors import InputError
from pbo.formats.reading import is_model_name


def find_files(paths: Sequence[Path]) -> dict[str, Path]:
    """Each file once, under a short name that tells it from the others and shows its folder."""
    found = dict.fromkeys(Path(os.path.abspath(file)) for path in paths for file in _under(path))
    common = os.path.commonpath([file.parent.parent for file in found])
    return {file.relative_to(common).as_posix(): file for file in found}


def folder_of(file: str) -> str:
    """For a name from `find_files`."""
    return file.rpartition("/")[0]


def _under(path: Path) -> Iterator[Path]:
    if path.is_file():
        yield path
        return
    if not path.is_dir():
        path.stat()
        raise InputError("each run reads its file anew, so it cannot be a pipe", file=str(path))
    files = sorted(f for f in path.rglob("[!.]*") if is_model_name(f.name) and f.is_file())
    if not files:
        raise InputError("this folder has no model files", file=str(path))
    yield from files

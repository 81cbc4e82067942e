"""The files of a proof: the formula of the model as searched, and the stream of the log."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import IO

from pbo.core.decimals import ratio, show
from pbo.formats.opb.writer import legend
from pbo.model.encoding import Encoding
from pbo.model.standard import StandardForm
from pbo.proof.formula import Formula
from pbo.search.incumbent import Incumbent
from pbo.system.saving import check_writable, is_device, save
from pbo.system.suffixes import SUFFIXES, is_read_only, suffix

_NAME = re.compile(r"[A-Za-z_][\w\-^\[\]{}]+", re.ASCII)
#: The search waits for the compression, so it is the fastest of each kind.
_FASTEST = {"gzip": {"compresslevel": 1}, "bz2": {"compresslevel": 1}, "lzma": {"preset": 0}}


def own_names(standard: StandardForm, encoding: Encoding) -> list[str] | None:
    """The model's, if its variables are just the formula's, and the checker reads their names."""
    names = standard.flat.names
    if standard.flat.ranges or standard.scaling or len(names) != encoding.problem.num_vars:
        return None
    return names if all(map(_NAME.fullmatch, names)) else None


def formula_lines(formula: Formula, standard: StandardForm, encoding: Encoding) -> Iterator[str]:
    step = encoding.value(1)
    factor = ratio(step.denominator, step.numerator)
    comments = [f"* the objective is {show(factor)} times the model's"] if factor != 1 else []
    if standard.box:
        comments.append("* the model lacks some bounds, which this formula assumes")
    if own_names(standard, encoding) is None:
        comments += legend(standard, Encoding(standard.flat, digit_bits=1))
    return formula.lines(comments)


class ProofFiles:
    """A failure to write does not stop the search, whose answer is of use without a proof."""

    def __init__(self, proof: str, formula: str | None, warn: Callable[[str], None] | None) -> None:
        self._path, self._formula_path, self._warn = proof, formula, warn
        self._stream: IO[bytes] | None = None
        #: Why the files are not whole, if they are not.
        self.error: OSError | None = None

    @contextmanager
    def writing(
        self, incumbent: Incumbent, standard: StandardForm, encoding: Encoding
    ) -> Iterator[None]:
        """For one search of the incumbent's problem. Its proof replaces that of an earlier one."""
        formula = Formula(incumbent.problem, self._write, own_names(standard, encoding))
        incumbent.formula, self.error, files = formula, None, ExitStack()
        with self._noting_errors():
            if self._formula_path is not None:
                save(self._formula_path, formula_lines(formula, standard, encoding))
            stream = files.enter_context(open(self._path, "wb"))  # noqa: SIM115
            if module := SUFFIXES.get(suffix(self._path)):
                stream = import_module(module).open(stream, "wb", **_FASTEST[module])
                files.enter_context(stream)
            self._stream = stream
        try:
            yield
        finally:
            try:
                cost = None if incumbent.cost is None else int(incumbent.cost)
                formula.conclude(cost, incumbent.point)
            finally:
                formula.release()
                with self._noting_errors():
                    files.close()
                self._stream = None

    def discard(self) -> None:
        """Empties a file of an earlier run, so that it is not taken for this run's proof."""
        if os.path.isfile(self._path) and not is_device(self._path):
            with self._noting_errors():
                os.truncate(self._path, 0)

    def _write(self, chunk: bytes) -> None:
        if self._stream is not None:
            with self._noting_errors():
                self._stream.write(chunk)

    @contextmanager
    def _noting_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._stream = None
            if self.error is None:
                cause = f"{error.strerror or error}, so the proof is incomplete"
                self.error = OSError(error.errno, cause, error.filename or self._path)
                if self._warn is not None:
                    self._warn(f"{self.error.filename}: {cause}")


def proof_files(
    proof: str | os.PathLike[str] | None,
    formula: str | os.PathLike[str] | None,
    has_workers: bool,
    warn: Callable[[str], None] | None = None,
) -> ProofFiles:
    """Raises `ValueError` or `OSError` now, and not after the search, if they cannot be written."""
    if proof is None:
        raise ValueError("a proof's formula is written only with the proof")
    if has_workers:
        raise ValueError("a proof is written by one worker: use no more threads, and no cluster")
    paths = [os.fspath(path) for path in (proof, formula) if path is not None]
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise ValueError("a proof and its formula need a file each")
    for path in paths:
        if path in ("", "-"):
            raise ValueError(f"a proof and its formula are written to files, and {path!r} is none")
        if is_read_only(path):
            raise ValueError(f"{suffix(path)} cannot be written: use .gz, .bz2 or .xz")
        check_writable(path)
    return ProofFiles(paths[0], None if formula is None else paths[1], warn)

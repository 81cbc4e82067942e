"""`pbo-opt check --proof`: runs VeriPB, and says in the model's terms what it has accepted."""

import os
import shutil
import zlib
from decimal import Decimal
from lzma import LZMAError
from tempfile import TemporaryDirectory

import click

from pbo.cli import terminal
from pbo.core.decimals import show
from pbo.errors import InputError, naming, printable
from pbo.formats.reading import opened
from pbo.formats.saving import save
from pbo.formats.source import opener_for
from pbo.model.encoding import Encoding
from pbo.model.flat import FlatModel
from pbo.model.lowering.lowered import Lowered, lower
from pbo.proof.checker import INSTALL, CheckerReport, find_checker, run_checker
from pbo.proof.formula import Formula
from pbo.queries.proving import formula_lines, own_names

_UNCOVERED = "the proof is about the 0-1 formula that pbo-opt makes of the model"
_ASSUMED = "within the bounds that the formula assumes, which the model lacks"
_DEPENDS = "the formula may depend on the search: check the proof against its --proof-formula"
_MISREAD = "the checker reads the file otherwise than pbo-opt: is there a - inside a name?"
_EMPTY_PROOF = (
    "pseudo-Boolean proof version 3.0",
    "output NONE;",
    "conclusion NONE;",
    "end pseudo-Boolean proof;",
)


def check_proof(model: FlatModel, file: str, proof: str) -> bool:
    """True only if the proof shows something of the model itself."""
    if (checker := find_checker()) is None:
        raise click.ClickException(f"the checker VeriPB is not on the PATH: {INSTALL}")
    with naming(file):
        lowered = lower(model)
    encoding = Encoding(lowered.flat)
    with TemporaryDirectory() as folder:
        plain, path = _plain(proof, folder), os.path.join(folder, "formula.opb")
        # Where the checker reads the user's own file, none of pbo-opt need be trusted.
        is_own = own_names(lowered, encoding) is not None and _copied_for(checker, file, path)
        if not is_own:
            _save_formula(lowered, encoding, path)
        report = run_checker(checker, path, plain)
        if report.fault is not None and (is_own or model.loose):
            # A solve that lists solutions has a formula that keeps them all.
            other = lower(model, keep_all=True)
            _save_formula(other, other_encoding := Encoding(other.flat), path)
            second = run_checker(checker, path, plain)
            if second.fault is None and is_own:
                terminal.warn(_MISREAD)
            elif second.fault is None:
                report, lowered, encoding = second, other, other_encoding
    if report.fault is not None:
        terminal.say(f"rejected: {printable(report.fault.replace(plain, proof))}")
        if model.loose:
            terminal.warn(_DEPENDS)
        return False
    if (claim := _claim(report, encoding)) is None:
        terminal.say("rejected: it concludes nothing")
        return False
    if lowered.box and report.claim != "SATISFIABLE":
        terminal.say(f"not verified: it shows '{claim}' only {_ASSUMED}")
        return False
    terminal.say(f"verified: {claim}", *[f"note: {_UNCOVERED}"] * (not is_own))
    return True


def _save_formula(lowered: Lowered, encoding: Encoding, path: str) -> None:
    formula = Formula(encoding.problem, len, own_names(lowered, encoding))
    save(path, formula_lines(formula, lowered, encoding))
    formula.release()


def _copied_for(checker: str, file: str, path: str) -> bool:
    """Copies the file's text to the path, and says whether the checker can read it."""
    if not os.path.isfile(file):
        return False
    with opened(file) as (text, _, _), open(path, "wb") as stream:
        stream.write(text)
    save(empty := f"{path}.pbp", _EMPTY_PROOF)
    return _suits_checker(text) and run_checker(checker, path, empty).fault is None


def _suits_checker(text: bytes) -> bool:
    """It passes over what follows an objective on its line, and stops at a line that is not
    UTF-8, both in silence."""
    lines = (line.strip() for line in text.split(b"\n"))
    return text.isascii() and all(
        line.endswith(b";") and line.count(b";") == 1 for line in lines if line[:1] not in b"*"
    )


def _plain(proof: str, folder: str) -> str:
    """The checker reads only files that are not compressed."""
    path = os.path.join(folder, "proof.pbp")
    with open(proof, "rb") as stream:
        with naming(proof):
            opener = opener_for(start := stream.peek(16))
        if not start:
            raise InputError("the proof is empty", None, proof)
        if opener is None and os.path.isfile(proof):
            return proof
        try:
            with open(path, "wb") as target:
                shutil.copyfileobj(opener(stream) if opener else stream, target)
        except (EOFError, LZMAError, zlib.error, OSError) as error:
            if getattr(error, "errno", None):  # the system's, and not the decompressor's
                raise
            raise InputError("the compressed proof is cut off or damaged", None, proof) from None
    return path


def _claim(report: CheckerReport, encoding: Encoding) -> str | None:
    if report.claim != "BOUNDS":
        words = {"SATISFIABLE": "satisfiable", "UNSATISFIABLE": "infeasible"}
        return words.get(report.claim)
    if report.lower is None:
        return "infeasible"
    bound, best = (
        text and show(encoding.value(int(Decimal(text)))) for text in (report.lower, report.upper)
    )
    if bound == best:
        return f"optimal, objective {best}"
    return f"bound {bound}, " + (f"objective {best}" if best else "no solution found")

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
from pbo.model.lowering.lowered import lower
from pbo.proof.checker import INSTALL, CheckerReport, find_checker, run_checker
from pbo.proof.formula import Formula
from pbo.queries.proving import formula_lines, own_names

_UNCOVERED = "the proof is about the 0-1 formula that pbo-opt makes of the model"
_GUESSED = "the model lacks bounds, and the proof holds only within those that the formula assumes"
_DEPENDS = "the formula may depend on the search: check the proof against its --proof-formula"


def check_proof(model: FlatModel, file: str, proof: str) -> bool:
    if (checker := find_checker()) is None:
        raise click.ClickException(f"the checker VeriPB is not on the PATH: {INSTALL}")
    with naming(file):
        lowered = lower(model)
    encoding, report = Encoding(lowered.flat), None
    names = own_names(lowered, encoding)
    with TemporaryDirectory() as folder:
        plain, path = _plain(proof, folder), os.path.join(folder, "formula.opb")
        # Where the checker reads the user's own file, none of pbo-opt need be trusted.
        if names is not None and os.path.isfile(file):
            with opened(file) as (text, _, _), open(path, "wb") as stream:
                stream.write(text)
            report = run_checker(checker, path, plain) if _suits_checker(text) else None
        is_own = report is not None and report.fault is None
        if report is None or not is_own:
            formula = Formula(encoding.problem, len, names)
            save(path, formula_lines(formula, lowered, encoding))
            formula.release()
            report = run_checker(checker, path, plain)
    if report.fault is not None:
        terminal.say(f"rejected: {printable(report.fault.replace(plain, proof))}")
        if model.loose:
            terminal.warn(_DEPENDS)
        return False
    if lowered.box:
        terminal.warn(_GUESSED)
    terminal.say(f"verified: {_claim(report, encoding)}", *[f"note: {_UNCOVERED}"] * (not is_own))
    return True


def _suits_checker(text: bytes) -> bool:
    """It passes over what follows an objective on its line, and stops at a line that is not
    UTF-8, both in silence."""
    lines = (line.strip() for line in text.splitlines())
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
        except (EOFError, LZMAError, zlib.error):
            raise InputError("the compressed proof is cut off or damaged", None, proof) from None
    return path


def _claim(report: CheckerReport, encoding: Encoding) -> str:
    if report.claim != "BOUNDS":
        words = {"SATISFIABLE": "satisfiable", "UNSATISFIABLE": "infeasible"}
        return words.get(report.claim, "no conclusion")
    if report.lower is None:
        return "infeasible"
    bound, best = (
        text and show(encoding.value(int(Decimal(text)))) for text in (report.lower, report.upper)
    )
    if bound == best:
        return f"optimal, objective {best}"
    return f"bound {bound}, " + (f"objective {best}" if best else "no solution")

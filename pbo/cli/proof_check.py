"""`pbo-opt check --proof`: runs VeriPB, and says in the model's terms what it has accepted."""

import os
import shutil
import zlib
from decimal import Decimal
from lzma import LZMAError
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click

from pbo.cli import terminal
from pbo.core.decimals import Number, show
from pbo.errors import InputError, naming, printable
from pbo.formats.reading import opened
from pbo.model.encoding import Encoding
from pbo.model.flat import FlatModel
from pbo.model.standard import StandardForm, standardise
from pbo.proof.checker import INSTALL, CheckerReport, find_checker, run_checker
from pbo.proof.formula import Formula
from pbo.solving.proving import formula_lines, own_names
from pbo.system.loading import opener_for
from pbo.system.saving import save

_UNCOVERED = "the proof is about the 0-1 formula that pbo-opt makes of the model"
_ASSUMED = "within the bounds that the formula assumes, which the model lacks"
_DEPENDS = "the formula may depend on the search: check the proof against its --proof-formula"
#: With it, the checker accepts two formulas only if it reads the same rows and costs in both.
_SAME = (
    "pseudo-Boolean proof version 3.0",
    "output {} FILE;",
    "conclusion NONE;",
    "end pseudo-Boolean proof;",
)


class Conclusion(NamedTuple):
    """What a proof shows, in the model's sense and scale."""

    is_infeasible: bool
    bound: Number | None = None
    best: Number | None = None

    def __str__(self) -> str:
        if self.bound is None:
            return "infeasible" if self.is_infeasible else "satisfiable"
        if self.best is None:
            return f"bound {show(self.bound)}, no solution found"
        start = "optimal" if self.bound == self.best else f"bound {show(self.bound)}"
        return f"{start}, objective {show(self.best)}"


def check_proof(model: FlatModel, file: str, proof: str) -> Conclusion | None:
    """None unless the proof shows something of the model itself."""
    if (checker := find_checker()) is None:
        raise click.ClickException(f"the checker VeriPB is not on the PATH: {INSTALL}")
    with naming(file):
        standard = standardise(model, whole=True)
    encoding = Encoding(standard.flat)
    with TemporaryDirectory() as folder:
        plain, path = _plain(proof, folder), os.path.join(folder, "formula.opb")
        _save_formula(standard, encoding, path)
        # Where the checker reads the user's own file as pbo-opt does, pbo-opt need not be trusted.
        own = own_names(standard, encoding) is not None and _own_copy(checker, file, path, model)
        report = run_checker(checker, own or path, plain)
        if report.fault is not None and model.loose:
            # A solve that lists solutions has a formula that keeps them all.
            other = standardise(model, "assignments", whole=True)
            _save_formula(other, other_encoding := Encoding(other.flat), path)
            if (second := run_checker(checker, path, plain)).fault is None:
                report, standard, encoding = second, other, other_encoding
    if report.fault is not None:
        terminal.say(f"rejected: {printable(report.fault.replace(plain, proof))}")
        if model.loose:
            terminal.warn(_DEPENDS)
        return None
    if (claim := _claim(report, encoding)) is None:
        terminal.say("rejected: it concludes nothing")
        return None
    if standard.box and report.claim != "SATISFIABLE":
        terminal.say(f"not verified: it shows '{claim}' only {_ASSUMED}")
        return None
    terminal.say(f"verified: {claim}", *[f"note: {_UNCOVERED}"] * (not own))
    return claim


def compare(claim: Conclusion, objective: Number | None, maximise: bool) -> bool:
    """Says how a valid solution stands to a verified proof. False if it falls short of the proof's
    own solution, or if the two contradict each other."""
    sign = -1 if maximise else 1
    gap = None if objective is None or claim.bound is None else sign * (objective - claim.bound)
    if claim.is_infeasible or (gap is not None and gap < 0):
        terminal.say("contradiction: the proof rules out the solution")
        return False
    if objective is not None and claim.best is not None and sign * objective > sign * claim.best:
        terminal.say(
            f"not optimal: the solution has {show(objective)}, the proof {show(claim.best)}"
        )
        return False
    if gap is not None:
        terminal.say("the solution is not proved optimal" if gap else "the solution is optimal")
    return True


def _save_formula(standard: StandardForm, encoding: Encoding, path: str) -> None:
    formula = Formula(encoding.problem, len, own_names(standard, encoding))
    save(path, formula_lines(formula, standard, encoding))
    formula.release()


def _own_copy(checker: str, file: str, formula: str, model: FlatModel) -> str | None:
    """A plain copy of the file, if the checker reads in it just what it reads in the formula."""
    if not os.path.isfile(file):
        return None
    with opened(file) as (text, _, _), open(copy := f"{formula}.own", "wb") as stream:
        stream.write(text)
    kind = "EQUIOPTIMAL" if model.has_objective else "EQUISATISFIABLE"
    save(same := f"{formula}.pbp", [line.format(kind) for line in _SAME])
    return copy if run_checker(checker, copy, same, output=formula).fault is None else None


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


def _claim(report: CheckerReport, encoding: Encoding) -> Conclusion | None:
    if report.claim != "BOUNDS":
        return {"SATISFIABLE": Conclusion(False), "UNSATISFIABLE": Conclusion(True)}.get(
            report.claim
        )
    bound, best = (
        None if text is None else encoding.value(int(Decimal(text)))
        for text in (report.lower, report.upper)
    )
    return Conclusion(True) if bound is None else Conclusion(False, bound, best)

"""Runs VeriPB, the outside checker."""

import re
import shutil
import subprocess
from dataclasses import dataclass

INSTALL = "install Rust, and run: cargo install veripb --locked"
_VERIFIED = re.compile(
    r"^s VERIFIED (?:BOUNDS (?P<lower>\S+) <= obj <= (?P<upper>\S+)|(?P<claim>.+))$", re.MULTILINE
)


@dataclass(frozen=True)
class CheckerReport:
    #: Why the checker rejects the proof; None if it accepts it.
    fault: str | None
    #: Its word for the conclusion: BOUNDS, SATISFIABLE, UNSATISFIABLE or NO CONCLUSION.
    claim: str = ""
    #: On the objective as minimised, in decimal digits; None where infinite.
    lower: str | None = None
    upper: str | None = None


def find_checker() -> str | None:
    return shutil.which("veripb")


def run_checker(
    checker: str, formula: str, proof: str, seconds: float | None = None, output: str | None = None
) -> CheckerReport:
    """Takes plain files. Raises `subprocess.TimeoutExpired` after that many seconds.

    `output` is the formula that the proof says it ends with.
    """
    run = subprocess.run(
        [checker, "--opb", "--", formula, proof, *filter(None, [output])],
        capture_output=True,
        text=True,
        errors="replace",
        timeout=seconds,
    )
    verified = _VERIFIED.search(run.stdout)
    if "unchecked assumptions" in run.stdout:
        return CheckerReport("it assumes what it does not prove")
    if run.returncode or not verified:
        said = run.stderr.partition("Stack backtrace")[0]
        return CheckerReport(" ".join(said.split()) or f"the checker ended with {run.returncode}")
    lower, upper = (None if verified[end] == "INF" else verified[end] for end in ("lower", "upper"))
    return CheckerReport(None, verified["claim"] or "BOUNDS", lower, upper)

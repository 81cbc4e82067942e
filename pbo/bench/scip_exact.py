"""SCIP's exact mode as a loader. Only the `scip` program has it, and not PySCIPOpt."""

import re
import subprocess
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pbo.bench.solver import Claim, Refused, Solve
from pbo.core.decimals import parse, quotient
from pbo.core.problem import as_array
from pbo.formats.mps.writer import lines
from pbo.model.flat import FlatModel


def load(model: FlatModel, time_limit: float, options: dict[str, Any]) -> Solve:
    """The time includes the program's start, and its reading of the file."""
    folder, names = TemporaryDirectory(), [f"x{col}" for col in range(len(model.names))]
    text = "\n".join(lines(replace(model, names=names, row_names={})))
    Path(folder.name, "model.mps").write_text(text + "\n")
    commands = f"set exact enable TRUE set limits time {time_limit} read model.mps optimize"

    def solve() -> Claim:
        with folder as path:
            words = ["scip", "-c", f"{commands} write solution best.sol quit"]
            log = subprocess.run(words, cwd=path, capture_output=True, text=True).stdout
            if "exact solving mode" not in log and "Exact Dual Bound" not in log:
                raise Refused("this scip has no exact mode, or cannot read the model")
            written = Path(path, "best.sol").read_text()
        given = dict(re.findall(r"(?m)^(x\d+) +(\S+)", written))
        bound = re.search(r"Dual Bound +: (\S+)", log)
        return Claim(
            "problem is solved" in log,
            as_array([_number(given.get(name, "0")) for name in names])
            if "objective value" in written
            else None,
            float(bound[1]) if bound and abs(float(bound[1])) < 1e20 else None,
            unbounded="[unbounded]" in log,
        )

    return solve


def _number(text: str) -> int | Fraction:
    top, _, bottom = text.partition("/")
    return quotient(parse(top), parse(bottom or "1"))

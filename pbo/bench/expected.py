"""Known answers, from a tab-separated file with the columns file, status and objective.

A column `best` may stand for `objective`: its numbers are floats, and so only nearly right.
"""

import csv
from dataclasses import dataclass
from pathlib import Path

from pbo.bench.floats import TOLERANCE
from pbo.bench.results import PROVED
from pbo.core.decimals import Number, parse
from pbo.errors import InputError


@dataclass(frozen=True)
class Expected:
    #: Under "open", the objective is only the best found.
    status: str
    objective: Number | None
    #: The whole line, by column.
    columns: dict[str, str]
    #: As in a `Run`.
    tolerance: float = 0.0


def read_expected(path: Path) -> dict[Path, Expected]:
    """The known answers by resolved path. A file's name is relative to the table's folder."""
    data = path.read_bytes()
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    lines = csv.reader(data.decode(encoding, "replace").splitlines(), "excel-tab")
    header = [name.strip().lower() for name in next(lines, [])]
    column, tolerance = ("objective", 0.0) if "objective" in header else ("best", TOLERANCE)
    if not {"file", "status", column} <= set(header):
        raise InputError(
            "the tab-separated columns must include file, status, objective or best", 1, str(path)
        )
    known = {}
    for cells in lines:
        line = dict.fromkeys(header, "") | dict(zip(header, map(str.strip, cells), strict=False))
        status, text = line["status"].lower(), line[column]
        if not line["file"] or status == "error":
            continue
        try:
            if status not in (*PROVED, "open"):
                raise ValueError(f"the status is none of {', '.join(PROVED)}, open, error")
            objective = None if text in ("", "-") else parse(text)
        except ValueError as error:
            raise InputError(str(error), lines.line_num, str(path)) from None
        known[(path.parent / line["file"]).resolve()] = Expected(status, objective, line, tolerance)
    return known

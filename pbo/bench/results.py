"""The record of one run, and the file of such records from which a benchmark resumes."""

import json
from dataclasses import dataclass, field, fields
from decimal import Decimal
from pathlib import Path
from typing import Any

from pbo.core.decimals import Number, ratio, show
from pbo.errors import InputError

VERSION = 1
_LINE_START = b'{"version": '
#: Stored as strings, since JSON readers round numbers.
_EXACT = ("objective", "bound")
PROVED = ("optimal", "satisfiable", "infeasible", "unbounded")


@dataclass(frozen=True)
class Run:
    """One solver's checked answer on one file, in the file's own objective."""

    #: A result's status, or: refused, killed (overran its limit), wrong, error.
    status: str
    objective: Number | None = None
    bound: Number | None = None
    maximise: bool = False
    #: From model in memory to answer.
    seconds: float | None = None
    #: From the start of the process to its end, with imports and reading.
    process_seconds: float | None = None
    peak_mib: float | None = None
    statistics: dict[str, Any] = field(default_factory=dict)
    #: Why the run is refused, killed, wrong or an error.
    note: str = ""
    #: How far, relatively, its objective and bound may be off: 0 unless they come from floats.
    tolerance: float = 0.0

    def to_json(self) -> dict[str, Any]:
        values = vars(self)
        return values | {name: show(values[name]) for name in _EXACT if values[name] is not None}

    @classmethod
    def from_json(cls, record: dict[str, Any]) -> "Run":
        record = {"tolerance": 0.0} | record
        values = {column.name: record[column.name] for column in fields(cls)}
        values |= {name: _parse(values[name]) for name in _EXACT if values[name]}
        return cls(**values)


def _parse(text: str) -> Number:
    """Undoes `show`. Unlike a model's numbers, these have no limit on their digits."""
    numerator, _, denominator = text.partition("/")
    top, bottom = Decimal(numerator).as_integer_ratio()
    return ratio(top, bottom * int(Decimal(denominator or 1)))


class ResultsFile:
    """Runs as JSON lines, only ever appended to. The last line with a given key counts."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._runs: dict[str, Run] = {}
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a+b") as stream:
            stream.seek(0)
            line = b"\n"
            for number, line in enumerate(stream, 1):
                try:
                    self._load(line.removeprefix(b"\xef\xbb\xbf").strip())
                except (ValueError, KeyError, TypeError, AttributeError, ArithmeticError):
                    cause = f"this is not a results file of version {VERSION}"
                    raise InputError(cause, number, str(path)) from None
            if not line.endswith(b"\n"):
                stream.write(b"\n")

    def _load(self, line: bytes) -> None:
        try:
            record = json.loads(line)
        except ValueError:
            if _LINE_START.startswith(line[: len(_LINE_START)]):
                return  # Blank, or cut short by a crash: that run is made again.
            raise
        if record["version"] != VERSION:
            raise ValueError
        key = record["key"]
        if key.get("loader", "").startswith("peers:"):  # as release 0.1.0 named that module
            key["loader"] = f"pbo.bench.{key['loader']}"
        self._runs[_canonical(key)] = Run.from_json(record)

    def find(self, key: dict[str, Any]) -> Run | None:
        return self._runs.get(_canonical(key))

    def add(self, file: str, configuration: str, key: dict[str, Any], run: Run) -> None:
        record = {"version": VERSION, "file": file, "configuration": configuration}
        with self._path.open("a", encoding="ascii") as stream:
            stream.write(json.dumps(record | run.to_json() | {"key": key}) + "\n")
        self._runs[_canonical(key)] = run


def _canonical(key: dict[str, Any]) -> str:
    return json.dumps(key, sort_keys=True)

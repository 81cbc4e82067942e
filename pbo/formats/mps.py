"""Reads MPS, free or fixed."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from pbo.decimals import Number, magnitude, parse
from pbo.errors import InputError, quoted
from pbo.formats.source import last_line, numbered_lines
from pbo.model.draft import Draft, Limit
from pbo.model.flat import FlatModel, Objective

_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_HEADINGS = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME")
_REFUSED = {
    "SOS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION"), "quadratic terms"),
}


def read(text: bytes) -> FlatModel:
    """Only a name with a space in it needs the fixed columns, so they are tried second."""
    errors = []
    for split in (str.split, _fixed_fields):
        try:
            draft = _Reader(split).read(text)
        except InputError as error:
            errors.append(error)
        else:
            return draft.finish()
    raise max(errors, key=lambda error: error.line or 0)


def _fixed_fields(line: str) -> list[str]:
    if not line[0].isspace() or "'MARKER'" in line:
        return line.split()
    fields = [text for first, end in _FIXED_FIELDS if (text := line[first:end].strip())]
    if "".join(line.split()) != "".join(fields).replace(" ", ""):
        raise ValueError("the fields are not in their fixed columns")
    return fields


def _number(text: str) -> Number:
    try:
        return parse(text)
    except ValueError:
        if "d" not in text.lower() or text[0].isalpha():
            raise
        return parse(text.lower().replace("d", "e"))  # Fortran's exponent


def _limit(text: str) -> Limit:
    return float(text) if text.lower().lstrip("+-") in ("inf", "infinity") else _number(text)


@dataclass(slots=True)
class _Row:
    kind: str
    line: int
    terms: dict[int, Number] = field(default_factory=dict)
    rhs: Limit | None = None
    span: Number | None = None

    def limits(self) -> tuple[Limit, Limit]:
        rhs = self.rhs or 0
        lower, upper = -math.inf if self.kind == "L" else rhs, math.inf if self.kind == "G" else rhs
        if self.span is None or isinstance(rhs, float):
            return lower, upper
        if self.kind == "L" or (self.kind == "E" and self.span < 0):
            return rhs - magnitude(self.span), rhs
        return rhs, rhs + magnitude(self.span)


class _Reader:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self.split = split
        self.draft = Draft()
        self.line = 0
        self.rows: dict[str, _Row] = {}
        self.maximise: bool | None = None
        self.objective_name: str | None = None
        self.in_marker = False
        #: The columns with an entry in BOUNDS, and whether one gave a lower bound.
        self.bounded: dict[str, bool] = {}
        #: The first set named in each section: the one that counts.
        self.sets: dict[str, str] = {}
        self.sections: dict[str, Callable[[list[str]], None]] = {
            "NAME": lambda fields: None,
            "OBJSENSE": self.read_sense,
            "OBJSENS": self.read_sense,
            "OBJNAME": self.read_objective_name,
            "ROWS": self.read_row,
            "LAZYCONS": self.read_row,
            "USERCUTS": self.read_row,
            "COLUMNS": self.read_column,
            "RHS": self.read_rhs,
            "RANGES": self.read_range,
            "BOUNDS": self.read_bound,
        }

    def read(self, text: bytes) -> Draft:
        section = None
        for self.line, line in numbered_lines(text):
            if line.isspace() or (line.lstrip().startswith("*") and self.is_comment(line)):
                continue
            try:
                fields = self.split(line)
                word = fields[0].upper()
                if word == "ENDATA" and len(fields) == 1:
                    return self.finish(text)
                if word in _REFUSED and len(fields) <= 2:
                    raise ValueError(f"{_REFUSED[word]} are not supported")
                if word in _HEADINGS and not self.rows:
                    section = self.sections[word]
                    if fields[1:]:
                        section(fields[1:])
                elif word in self.sections and len(fields) == 1:
                    section = self.sections[word]
                elif section and section != self.sections["NAME"]:
                    section(fields)
                else:
                    raise ValueError(f"expected a section such as ROWS, not {quoted(fields[0])}")
            except ValueError as error:
                ending = "" if line.endswith("\n") else ": is the file cut off?"
                raise InputError(f"{error}{ending}", self.line) from None
        raise InputError("the file ends before ENDATA: is it cut off?", last_line(text))

    def is_comment(self, line: str) -> bool:
        """An indented line may instead be the entry of a column whose name starts with a star."""
        return line[0] == "*" or not any(name in self.rows for name in line.split()[1:2])

    def read_sense(self, fields: list[str]) -> None:
        sense = fields[0].upper()[:3]
        if len(fields) > 1 or sense not in ("MIN", "MAX"):
            raise ValueError(f"expected MIN or MAX, not {quoted(' '.join(fields))}")
        self.maximise = sense == "MAX"

    def read_objective_name(self, fields: list[str]) -> None:
        self.objective_name = fields[0]

    def read_row(self, fields: list[str]) -> None:
        if len(fields) != 2 or fields[0].upper() not in ("N", "L", "G", "E"):
            raise ValueError(f"expected N, L, G or E and a name, not {quoted(' '.join(fields))}")
        if fields[1] in self.rows:
            raise ValueError(f"a second row named {quoted(fields[1])}")
        self.rows[fields[1]] = _Row(fields[0].upper(), self.line)

    def entries(self, fields: list[str]) -> Iterator[tuple[_Row, str]]:
        if not fields:
            raise ValueError("expected a known section, or a name, a row and a number")
        for at in range(0, len(fields), 2):
            row = self.rows.get(fields[at])
            if row is None and at and fields[at].startswith("$"):  # a comment
                return
            if row is None:
                raise ValueError(f"{quoted(fields[at])} is not among the ROWS")
            if at + 1 == len(fields):
                raise ValueError(f"expected a number after {quoted(fields[at])}")
            yield row, fields[at + 1]

    def read_column(self, fields: list[str]) -> None:
        marker = fields[-1].strip("'\"").upper()
        if marker in ("INTORG", "INTEND") and "MARKER" in "".join(fields[:-1]).upper():
            self.in_marker = marker == "INTORG"
            return
        column = self.draft.column(fields[0], self.line)
        column.integer |= self.in_marker
        for row, number in self.entries(fields[1:]):
            if column.index in row.terms:
                raise ValueError(f"{quoted(fields[0])} has two entries in one row")
            row.terms[column.index] = _number(number)

    def in_first_set(self, section: str, name: str) -> bool:
        if self.sets.setdefault(section, name) == name:
            return True
        warning = f"only the first {section} set, {quoted(self.sets[section])}, is used"
        if warning not in self.draft.warnings:
            self.draft.warnings.append(warning)
        return False

    def set_entries(self, section: str, fields: list[str]) -> Iterator[tuple[_Row, str]]:
        named = len(fields) % 2
        entries = list(self.entries(fields[named:]))
        if not named or self.in_first_set(section, fields[0]):
            yield from entries

    def read_rhs(self, fields: list[str]) -> None:
        for row, number in self.set_entries("RHS", fields):
            if row.rhs is not None:
                raise ValueError("a row has two right-hand sides")
            row.rhs = _number(number) if row.kind == "N" else _limit(number)

    def read_range(self, fields: list[str]) -> None:
        for row, number in self.set_entries("RANGES", fields):
            row.span = _number(number)

    def read_bound(self, fields: list[str]) -> None:
        kind, names, value = fields[0].upper(), fields[1:], ""
        if kind in ("UP", "LO", "FX", "LI", "UI", "SC", "SI"):
            names, value = fields[1:-1], fields[-1]
        elif kind not in ("BV", "FR", "MI", "PL"):
            raise ValueError(f"{quoted(fields[0])} is not a kind of bound or a known section")
        elif len(names) == 3 or (len(names) == 2 and names[1] not in self.draft.columns):
            names = names[:-1] if names[-2] in self.draft.columns else names  # a needless value
        if len(names) not in (1, 2):
            raise ValueError("expected a kind of bound, a set's name, a column and a number")
        name = names[-1]
        if name not in self.draft.columns:
            raise ValueError(f"{quoted(name)} is not among the COLUMNS")
        if len(names) == 1 or self.in_first_set("BOUNDS", names[0]):
            self.bound(name, kind, _limit(value) if value else 0)

    def bound(self, name: str, kind: str, value: Limit) -> None:
        if kind in ("SC", "SI"):
            raise ValueError(f"variable {quoted(name)} is semi-continuous, which is not supported")
        column = self.draft.columns[name]
        column.integer |= kind in ("BV", "LI", "UI")
        lowers = {"LO": value, "LI": value, "FX": value, "BV": 0, "FR": -math.inf, "MI": -math.inf}
        uppers = {"UP": value, "UI": value, "FX": value, "BV": 1, "FR": math.inf, "PL": math.inf}
        self.bounded[name] = self.bounded.get(name, False) or kind in lowers
        column.lower, column.upper = lowers.get(kind, column.lower), uppers.get(kind, column.upper)

    def finish(self, text: bytes) -> Draft:
        draft = self.draft
        for name, column in draft.columns.items():
            if column.integer and name not in self.bounded:
                column.upper = 1
            elif column.upper < 0 and not self.bounded[name]:
                column.lower = -math.inf
        if self.maximise is None and text[:15].upper() == b"*SENSE:MAXIMIZE":
            self.maximise = True
            draft.warnings.append("maximising, as PuLP's comment on the first line says")
        for name, row in self.rows.items():
            if row.kind != "N":
                lower, upper = row.limits()
                draft.add_row(lower, row.terms, upper, name, row.line)
            elif draft.objective is None and self.objective_name in (None, name):
                constant = 0 if isinstance(row.rhs, float | None) else -row.rhs
                draft.objective = Objective.of(row.terms, constant, bool(self.maximise))
        if self.objective_name is not None and draft.objective is None:
            raise ValueError(f"the objective {quoted(self.objective_name)} is not an N row")
        return draft

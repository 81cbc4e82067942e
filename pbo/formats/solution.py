"""Reads a solution, as this or another solver wrote it."""

import json
import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from pbo.core.decimals import NUMBER, Number, is_decimal, magnitude, parse, ratio
from pbo.errors import InputError, quoted
from pbo.formats.pasted import plain, plain_bytes
from pbo.formats.reading import Source, opened
from pbo.formats.source import numbered_lines
from pbo.model.flat import FlatModel, Numbers

#: A floating-point solver's value this near to a whole number stands for that number.
TOLERANCE = Fraction(1, 10**5)
#: The relative error of a claimed objective whose digits never end.
_PRINTED = Fraction(1, 10**15)

_VALUE_LINE = re.compile(rb"^[ \t]*v\s(?![ \t]*[=,;])", re.MULTILINE | re.IGNORECASE)
_STATUS_LINE = re.compile(rb"^s (OPT|SAT|UNSAT|UNKNOWN|UNBOUNDED)", re.MULTILINE | re.IGNORECASE)
_FRACTION = re.compile(r"[+-]?[0-9]+/0*[1-9][0-9]*")
_WORD = re.compile(r'([-~]?)("(?:[^"\\]|\\.)*+"|[^\s=]+)(?:=(\S+))?|\S')
_PAIR = re.compile(r'"?(.+?)"?(?:\s*+[=,;:]\s*+|\s++)"?([^\s=,;:"]+)"?')
#: What SCIP, HiGHS, Gurobi, CBC and MIPLIB put around the values.
_HEADING = re.compile(
    r"#|solution status:|objective value:|model status$|=obj="
    r"|(objective|objective_bound|mip_rel_gap) \S+$"
    r"|.* - objective value|(optimal|feasible|unknown|.* limit reached)$"
    r"|\W?(name|variable)\W+value\W?$",
    re.IGNORECASE,
)


@dataclass
class StatedSolution:
    """Values for some of a model's columns, and the objective value that the file claims."""

    model: FlatModel
    values: dict[int, Number] = field(default_factory=dict)
    claimed: Number | None = None

    @cached_property
    def columns(self) -> dict[str, int]:
        """By name, and by its spelling with plain signs where that is no other's name."""
        own = self.model.columns
        return {plain(name): col for name, col in own.items() if not name.isascii()} | own

    def agrees(self, objective: Number, point: Numbers) -> bool:
        """Whether the claim is that value, to the digits printed, or the value as written."""
        as_written = self.model.objective and self.model.objective.as_written
        if self.claimed == objective or (as_written and self.claimed == as_written.value(point)):
            return True
        if self.claimed is None or is_decimal(objective):
            return False
        return magnitude(self.claimed - objective) <= magnitude(objective) * _PRINTED

    def on_steps(self) -> dict[int, Number] | None:
        """With each continuous value that is all but a multiple of its step moved there."""
        from pbo.model.lowering.steps import grid_of

        try:
            steps = grid_of(self.model).steps
        except InputError:
            return None
        values = dict(self.values)
        for col in values.keys() & steps.keys():
            top, bottom = steps[col]
            nearest = ratio(round(Fraction(values[col] * bottom, top)) * top, bottom)
            if magnitude(nearest - values[col]) <= TOLERANCE:
                values[col] = nearest
        return values

    def give(self, name: str, value: object) -> None:
        columns = self.columns
        # DIMACS variables are numbers, which PB solvers print as x1, x2, ...
        col = columns.get(name, columns.get(name[1:]) if re.fullmatch(r"x\d+", name) else None)
        if col is None:
            raise ValueError(f"the model has no variable named {quoted(name)}")
        if col in self.model.continuous:
            if not isinstance(value, int | Fraction):
                raise ValueError(f"the value of {quoted(name)} is not a number")
        elif isinstance(value, int | Fraction) and magnitude(value - round(value)) <= TOLERANCE:
            value = round(value)
        else:
            raise ValueError(f"the value of {quoted(name)} is not a whole number")
        if self.values.setdefault(col, value) != value:
            raise ValueError(f"{quoted(name)} is given two different values")


def read_solution(file: Source, model: FlatModel) -> StatedSolution:
    stated = StatedSolution(model)
    with opened(file) as (text, _, _):
        if not text.isascii() and plain(names := "".join(model.names)) == names:
            text = plain_bytes(text)
        if text.lstrip().startswith(b"{"):
            _read_json(text, stated)
        else:
            _read_lines(text, stated)
        if not stated.values and model.columns and b"objective value" not in text:
            raise InputError("the file gives no variable a value")
    return stated


def _value(text: str) -> Number:
    """A decimal, or a fraction such as `1/3`."""
    if not _FRACTION.fullmatch(text):
        return parse(text)
    top, bottom = text.split("/")
    return ratio(int(parse(top)), int(parse(bottom)))


def _read_json(text: bytes, stated: StatedSolution) -> None:
    try:
        data = json.loads(text, parse_int=parse, parse_float=parse)
        if isinstance(data.get("solution", 0), dict | None):
            if isinstance(data.get("objective"), int | Fraction):
                stated.claimed = data["objective"]
            exact = data.get("solution_fractions")
            data = data["solution"] or {}
            if isinstance(exact, dict):
                data |= {name: _value(str(text)) for name, text in exact.items()}
        for name, value in data.items():
            stated.give(name, value)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not valid JSON: {error.msg}", error.lineno) from None
    except (ValueError, RecursionError) as error:
        raise InputError(str(error)) from None


def _read_lines(text: bytes, stated: StatedSolution) -> None:
    has_v = "v" in stated.model.columns  # then `v 1` may be a name and a value
    competition = _STATUS_LINE.search(text) or (
        _VALUE_LINE.search(text) and not (has_v and re.search(rb"(?m)^\s*v\s+-?\d", text))
    )
    if minisat := re.match(rb"SAT\n", text):
        competition, text = minisat, text.replace(b"\n", b"\nv ")
    for number, whole in numbered_lines(text):
        line = whole.strip()
        tag, rest = [*line.split(None, 1), "", ""][:2]
        try:
            if competition and tag.lower() == "v":
                _read_words(rest, stated)
            elif competition and tag.lower() == "o" and NUMBER.fullmatch(rest):
                stated.claimed = parse(rest)
            elif line.startswith("# Rows"):  # HiGHS goes on with rows and duals
                return
            elif not competition and (cells := line.rstrip(",;")):
                _read_pair(cells, stated)
        except ValueError as error:
            raise InputError(str(error), number) from None


def _read_words(line: str, stated: StatedSolution) -> None:
    """`x1 -x2 n=3`; DIMACS's `1 -2 0`; or a MaxSAT solver's string of bits."""
    columns = stated.model.columns
    if re.fullmatch("[01]+", line) and "1" in columns and "0" not in columns:
        bits_only = line not in columns or len(columns) == 1
        if bits_only and len(line) >= len(columns):
            for number, bit in enumerate(line, 1):
                if str(number) in columns:
                    stated.give(str(number), int(bit))
            return
    for match in _WORD.finditer(line):
        negated, name, value = match.groups()
        if name is None or (negated and value):
            raise ValueError(f"expected x, -x or x=3, not {quoted(match[0])}")
        if name != "0" or name in columns:
            name = json.loads(name) if name.startswith('"') else name
            stated.give(name, _value(value) if value else int(not negated))


def _read_pair(line: str, stated: StatedSolution) -> None:
    """A name and a value, bare or in the columns of SCIP or CBC; or else literals."""
    columns, words = stated.columns, line.removeprefix("**").split()
    pair = _PAIR.fullmatch(line.partition("(obj:")[0].strip()) if len(line) < 2000 else None
    if pair and pair[1] in columns and (NUMBER.fullmatch(pair[2]) or _FRACTION.fullmatch(pair[2])):
        stated.give(pair[1], _value(pair[2]))
    elif len(words) == 4 and words[0].isdigit() and words[1] in columns:
        stated.give(words[1], parse(words[2]))
    elif _HEADING.match(line):
        return
    elif pair and "=" not in line and pair[2].lstrip("-~") not in columns:
        stated.give(pair[1], parse(pair[2]))  # which says what is wrong with the pair
    else:
        _read_words(line, stated)

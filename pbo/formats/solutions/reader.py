"""Reads the solutions in a file, as this or another solver wrote them."""

import json
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import NUMBER, Number, is_decimal, magnitude, parse, ratio, show
from pbo.core.problem import Numbers
from pbo.errors import InputError, quoted
from pbo.formats.reading import Source, opened
from pbo.formats.shared.pasted import plain, plain_bytes
from pbo.model.flat import FlatModel
from pbo.system.loading import numbered_lines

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
    r"#|solution status:|objective (value|bound):|model status($|:)|mip rel gap:|=obj="
    r"|(objective|objective_bound|mip_rel_gap) \S+$|highs_basis_file|(none|valid)$"
    r"|.* - objective value|(optimal|feasible|unknown|.* limit reached)$"
    r"|\W?(name|variable)\W+value\W?$",
    re.IGNORECASE,
)
#: The headings that open a solution, and those after which HiGHS lists rows or duals.
_OPENING = re.compile(r"# columns|objective value: |# objective value|.* - objective value", re.I)
_OTHER_VALUES = re.compile(r"# (Rows|Dual solution|Basis)")
_RANK = re.compile(r"solution \d+(?:, objective (\S+))?")
#: The line of a column in HiGHS's pretty style: index, status, bounds, value, dual, kind and name.
_PRETTY = re.compile(
    r"\d+ +(?:[A-Z]{2} +)?\S+ +\S+ +(\S+) +(?:[-+.\d]\S* +)?"
    r"(?:(?:Continuous|Integer|Semi-\w+|ImpliedInt) +)?(\S.*)"
)


@dataclass
class StatedSolution:
    """Values for some of a model's columns, and the objective value that the file claims."""

    model: FlatModel
    #: By name, and by its spelling with plain signs where that is no other's name.
    columns: dict[str, int]
    values: dict[int, Number] = field(default_factory=dict)
    claimed: Number | None = None

    def wrong_claim(
        self, objective: Number | None, point: Numbers, is_rounded: bool = False
    ) -> list[str]:
        """No fault if the claim is that value, to the digits printed, or the value as written."""
        as_written, claimed = self.model.objective and self.model.objective.as_written, self.claimed
        if (
            claimed is None
            or objective is None
            or (as_written and claimed == as_written.value(point))
        ):
            return []
        share = TOLERANCE if is_rounded else 0 if is_decimal(objective) else _PRINTED
        is_right = magnitude(claimed - objective) <= magnitude(objective) * share
        return [] if is_right else [f"wrong objective: the solution claims {show(claimed)}"]

    def nearby(self) -> dict[int, Number] | None:
        """The best values within the tolerance that meet the rows exactly, as floats seldom do."""
        from pbo.model.bounds.relaxed import costs_of, exact_lp, hard_rows

        model, values = self.model, dict(self.values)
        for col in model.continuous & values.keys():
            values[col] = values[col] if magnitude(values[col]) > TOLERANCE else 0
        lower, upper = (model.point(values).astype(object) for _ in range(2))
        for col in model.continuous:
            domain, reach = model.loose[col], TOLERANCE * max(1, math.ceil(magnitude(lower[col])))
            lower[col], upper[col] = (
                max(domain.lower, lower[col] - reach),
                min(domain.upper, upper[col] + reach),
            )
        if (lower > upper).any():
            return None
        holding = [r for r, lit in model.conditions.items() if lower[max(lit, ~lit)] == (lit >= 0)]
        rows = algebra.stack(
            [hard_rows(model), algebra.take(model.rows, np.array(holding, np.int64))]
        )
        point = exact_lp(rows, lower, upper, costs_of(model)).solve().point(len(lower))
        return dict(enumerate(point.tolist())) or None

    def column(self, name: str) -> int | None:
        """DIMACS variables are numbers, which PB solvers print as x1, x2, ..."""
        number = name[1:] if re.fullmatch(r"x\d+", name) else name
        return self.columns.get(name, self.columns.get(number))

    def give(self, name: str, value: object) -> None:
        if (col := self.column(name)) is None:
            is_number = self.model.notation and self.columns and re.fullmatch(r"x?\d{1,18}", name)
            if is_number and 0 < int(name.lstrip("x")) < int(self.model.names[-1]):
                return  # solvers also print the numbers that no clause has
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


def read_solutions(file: Source, model: FlatModel) -> list[StatedSolution]:
    """The file's answer comes first: a log's last solution, or the best of a ranking."""
    own = model.columns
    columns = {plain(name): col for name, col in own.items() if not name.isascii()} | own
    with opened(file) as (text, _, _):
        if not text.isascii() and plain(names := "".join(model.names)) == names:
            text = plain_bytes(text)
        found = [StatedSolution(model, columns)]
        if text.lstrip().startswith(b"{"):
            _read_json(text, found[0])
        else:
            found = _LineReader(found[0]).read(text)
        if not found[0].values and own and not re.search(rb"objective value|# Columns", text):
            raise InputError("the file gives no variable a value")
    return found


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


class _LineReader:
    def __init__(self, first: StatedSolution) -> None:
        self._found = [first]
        self._is_log = self._is_ranking = False
        #: Whether more values would be those of another solution.
        self._is_closed = False
        #: What the lines since the last values claim, and the last `o` line.
        self._claim: Number | None = None
        self._last_claim: Number | None = None
        #: Whether the table at hand is of rows or duals, and whether it is in HiGHS's pretty style.
        self._skips = self._is_pretty = False
        #: The lines of CBC's table, which counts its rows, if it has them, and then its columns.
        self._numbered: list[tuple[int, list[str]]] = []

    def read(self, text: bytes) -> list[StatedSolution]:
        has_v = "v" in self._found[0].columns  # then `v 1` may be a name and a value
        competition = _STATUS_LINE.search(text) or (
            _VALUE_LINE.search(text) and not (has_v and re.search(rb"(?m)^\s*v\s+-?\d", text))
        )
        if minisat := re.match(rb"SAT\n", text):
            competition, text = minisat, text.replace(b"\n", b"\nv ")
        self._is_log, model = bool(competition), self._found[0].model
        if model.notation == "wcnf" and model.names:
            text = _unwrapped(text, int(model.names[-1]))
        for number, line in numbered_lines(text):
            with _at_line(number):
                if competition:
                    self._read_tagged(*[*line.strip().split(None, 1), "", ""][:2])
                elif cells := line.strip().rstrip(",;"):
                    self._read_plain(cells, number)
        self._take_numbered()
        found = self._found if self._is_ranking else self._found[::-1]
        if self._last_claim is not None:
            found[0].claimed = self._last_claim
        return found

    def _current(self) -> StatedSolution:
        last = self._found[-1]
        if self._is_closed and last.values:
            self._found.append(StatedSolution(last.model, last.columns))
        if self._claim is not None:
            self._found[-1].claimed = self._claim
        self._is_closed, self._claim = False, None
        return self._found[-1]

    def _read_tagged(self, tag: str, rest: str) -> None:
        """Of an `o` line only the last counts, as solvers print it before or after its values."""
        if tag.lower() == "v":
            self._read_words(rest)
        elif tag.lower() == "o" and NUMBER.fullmatch(rest):
            self._is_closed, self._last_claim = True, parse(rest)
        elif tag == "c" and (rank := _RANK.fullmatch(rest)):
            self._is_closed = self._is_ranking = True
            self._claim = _value(rank[1]) if rank[1] else None

    def _read_words(self, line: str) -> None:
        """`x1 -x2 n=3`; DIMACS's `1 -2 0`; or a MaxSAT solver's string of bits."""
        last = self._found[-1]
        if self._is_bits(line):
            self._is_closed = True
            stated = self._current()
            for name in last.model.columns:
                stated.give(name, int(line[int(name) - 1]))
            self._is_closed = True
            return
        is_whole = self._is_log and len(last.values) == len(last.model.columns)
        for at, match in enumerate(_WORD.finditer(line)):
            negated, name, value = match.groups()
            if name is None or (negated and value):
                raise ValueError(f"expected x, -x or x=3, not {quoted(match[0])}")
            if name == "0" and name not in last.columns:
                self._is_closed = True
                continue
            name = json.loads(name) if name.startswith('"') else name
            self._is_closed |= not at and is_whole and last.column(name) is not None
            self._current().give(name, _value(value) if value else int(not negated))

    def _is_bits(self, line: str) -> bool:
        """A string too short for that may be a variable's number, such as 10."""
        last = self._found[-1]
        if not last.model.notation or not last.columns or not re.fullmatch("[01]+", line):
            return False
        return len(line) >= int(last.model.names[-1]) and not (line == "0" and last.values)

    def _read_plain(self, line: str, number: int) -> None:
        """A name and a value, bare or in the columns of another solver; or else literals."""
        columns, words = self._found[0].columns, line.removeprefix("**").split()
        if line in ("Columns", "Rows") and line not in columns:
            self._is_pretty, self._skips = True, line == "Rows"
        elif _OTHER_VALUES.match(line):
            self._skips = True
        elif line.startswith("# Primal solution values"):
            self._skips = False
        elif self._skips or (self._is_pretty and words[0] == "Index"):
            return
        elif self._is_pretty and (entry := _PRETTY.fullmatch(line)):
            self._current().give(entry[2], parse(entry[1]))
        elif len(words) == 4 and words[0].isdigit() and all(map(NUMBER.fullmatch, words[2:])):
            if self._numbered and int(words[0]) <= int(self._numbered[-1][1][0]):
                self._numbered.clear()
            self._numbered.append((number, words))
        elif len(words) == 3 and words[0] in columns and _is_sparse_entry(words):
            self._current().give(words[0], parse(words[1]))
        else:
            self._read_pair(line)

    def _take_numbered(self) -> None:
        for number, words in self._numbered:
            with _at_line(number):
                self._current().give(words[1], parse(words[2]))
        self._numbered.clear()

    def _read_pair(self, line: str) -> None:
        columns = self._found[0].columns
        pair = _PAIR.fullmatch(line.partition("(obj:")[0].strip()) if len(line) < 2000 else None
        is_number = pair and (NUMBER.fullmatch(pair[2]) or _FRACTION.fullmatch(pair[2]))
        if pair and pair[1] in columns and is_number:
            self._current().give(pair[1], _value(pair[2]))
        elif _HEADING.match(line):
            if _OPENING.match(line):
                self._take_numbered()
                self._is_closed = True
        elif pair and "=" not in line and pair[2].lstrip("-~") not in columns:
            self._current().give(pair[1], parse(pair[2]))  # which says what is wrong with the pair
        else:
            self._read_words(line)


def _unwrapped(text: bytes, size: int) -> bytes:
    """With a string of that many bits on one line, where it was spread over several."""

    def joined(lines: re.Match[bytes]) -> bytes:
        parts = lines[0].split()[1::2]
        is_wrapped = len(parts[0]) < size <= sum(map(len, parts))
        return b"v %b\n" % b"".join(parts) if is_wrapped else lines[0]

    return re.sub(rb"(?m)(?:^v +[01]+ *$\n?){2,}", joined, text)


def _is_sparse_entry(words: list[str]) -> bool:
    """A name, its value and its index, as in HiGHS's sparse style."""
    return bool(NUMBER.fullmatch(words[1])) and words[2].isdigit() and not words[0].isdigit()


@contextmanager
def _at_line(number: int) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise InputError(str(error), number) from None

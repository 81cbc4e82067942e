"""Reads the LP format of CPLEX, as Gurobi, SCIP, HiGHS and PuLP also write it."""

import math
import re
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from pbo.decimals import Number, parse
from pbo.errors import InputError, quoted
from pbo.formats.source import last_line, numbered_lines
from pbo.model.draft import Draft, Limit
from pbo.model.flat import FlatModel, Objective

#: A keyword counts at the start of a line, unless it is used there as a name.
KEYWORD = re.compile(
    r"""\s*+(?:
        (?P<min>min(?:imi[sz]e|imum)?) | (?P<max>max(?:imi[sz]e|imum)?)
      | (?P<rows>subject\s+to|such\s+that|st\.?|s\.t\.|lazy\s+constraints|user\s+cuts)
      | (?P<refused>general\s+constraints|semi-continuous|semis?|sos|pwlobj)
      | (?P<bounds>bounds?) | (?P<general>gen|generals?|integers?)
      | (?P<binary>bin|binary|binaries) | (?P<end>end)
    )(?::(?=\s*$)|(?=\s|$))""",
    re.IGNORECASE | re.VERBOSE,
)
_AS_NAME = re.compile(r"\s*[:<>=]")
_NAME = r"(?!;\s)[^\s\d.,+\-*^<>=:\[\]](?:[^\s+\-*^<>=:\[]|\[[^\s\]]*+\])*+"
_TOKEN = re.compile(
    rf"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
       | (?P<arrow><?->) | (?P<sign>[+-]) | (?P<relation>[<>]=?|=[<>=]?)
       | (?P<label>{_NAME})\s*+: | (?P<name>{_NAME}) | (?P<other>\S)""",
    re.VERBOSE,
)
_NUMBERED_LABEL = re.compile(r"\s*+([0-9.][^\s:<>=+]*+)\s*+:")
_HINTS = {
    "->": "indicator constraints are not supported",
    "<->": "indicator constraints are not supported",
    "[": "quadratic terms are not supported",
    ";": "a ';' belongs to OPB or to lp_solve's format, not to the CPLEX LP format",
}


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def read(text: bytes) -> FlatModel:
    return _Reader(text).read().finish()


class _Reader:
    def __init__(self, text: bytes) -> None:
        self.draft = Draft()
        self.tokens = self.tokenise(text)
        self.ahead: deque[_Token] = deque()
        self.token = self.last = self.section = next(self.tokens)
        self.binaries: list[str] = []

    def tokenise(self, text: bytes) -> Iterator[_Token]:
        final = last_line(text.rstrip())
        names, previous = set(), ""
        for number, whole in numbered_lines(text):
            line, at = whole.partition("\\")[0], 0
            if keyword := KEYWORD.match(line):
                word = keyword[0].strip()
                is_name = word in names and (keyword.lastgroup != "end" or number < final)
                is_name |= previous == "sign" or (word[-1] == ":" and keyword.lastgroup != "rows")
                if not is_name and not _AS_NAME.match(line, keyword.end()):
                    previous, at = "section", keyword.end()
                    yield _Token(str(keyword.lastgroup), word, number)
            elif label := _NUMBERED_LABEL.match(line):
                previous, at = "label", label.end()
                yield _Token("label", label[1], number)
            for match in _TOKEN.finditer(line, at):
                previous = str(match.lastgroup)
                if previous == "name":
                    names.add(match[0])
                yield _Token(previous, match[previous], number)
        while True:
            yield _Token("eof", "", final)

    def take(self) -> _Token:
        self.last = self.token
        self.token = self.ahead.popleft() if self.ahead else next(self.tokens)
        return self.last

    def peek(self, distance: int) -> _Token:
        while len(self.ahead) < distance:
            self.ahead.append(next(self.tokens))
        return self.ahead[distance - 1] if distance else self.token

    def expected(self, what: str) -> NoReturn:
        cause = _HINTS.get(self.token.text, f"expected {what}, not {quoted(self.token.text)}")
        if self.last.text.endswith(";"):
            cause = _HINTS[";"]
        if self.token.kind == "eof":
            cause = "the file ends before 'End': is it cut off?"
        raise InputError(cause, self.token.line)

    def read(self) -> Draft:
        if self.token.kind == "label" and (keyword := KEYWORD.match(self.token.text)):
            self.token = self.token._replace(kind=str(keyword.lastgroup))
        if self.token.kind not in ("min", "max"):
            self.expected("'Minimize' or 'Maximize'")
        maximise = self.take().kind == "max"
        self.read_label()
        self.draft.objective = Objective.of(*self.read_sum(), maximise)
        sections = {
            "rows": self.read_row,
            "bounds": self.read_bound,
            "general": self.read_general,
            "binary": self.read_binary,
            "refused": self.refuse,
        }
        while self.token.kind != "end":
            if self.token.kind not in sections:
                self.expected("a sign, or a section such as 'Subject To'")
            self.section = self.take()
            while self.token.kind not in sections and self.token.kind != "end":
                sections[self.section.kind]()
        for name in self.binaries:
            column = self.draft.columns[name]
            column.lower, column.upper = max(column.lower, 0), min(column.upper, 1)
        return self.draft

    def refuse(self) -> None:
        if self.token.kind == "eof":
            self.expected("'End'")
        cause = f"the section {quoted(self.section.text)} is not supported"
        raise InputError(f"{cause}, and {quoted(self.token.text)} is in it", self.token.line)

    def read_label(self) -> str | None:
        return self.take().text if self.token.kind == "label" else None

    def read_sign(self) -> int:
        sign = 1
        while self.token.kind == "sign":
            sign *= -1 if self.take().text == "-" else 1
        return sign

    def read_number(self) -> Number:
        if self.token.kind != "number":
            self.expected("a number")
        token = self.take()
        try:
            return parse(token.text)
        except ValueError as error:
            raise InputError(str(error), token.line) from None

    def read_limit(self) -> Limit:
        sign = self.read_sign()
        if _is_infinity(self.token):
            self.take()
            return sign * math.inf
        return sign * self.read_number()

    def read_relation(self) -> str:
        """`<`, `>` or `=`. In this format no relation is strict."""
        if self.token.kind != "relation":
            self.expected("a sign or a relation such as '>='")
        return self.take().text.strip("=") or "="

    def read_name(self) -> str:
        if self.token.kind != "name":
            self.expected("a variable")
        token = self.take()
        self.draft.column(token.text, token.line)
        return token.text

    def read_sum(self) -> tuple[dict[int, Number], Number]:
        terms: dict[int, Number] = {}
        constant: Number = 0
        more = self.token.kind in ("sign", "number", "name")
        while more:
            coef: Number = self.read_sign()
            has_number = self.token.kind == "number"
            if has_number:
                coef *= self.read_number()
            if has_number and self.token.text == "*":
                self.take()
            elif has_number and self.token.kind != "name":
                constant, more = constant + coef, self.token.kind == "sign"
                continue
            col = self.draft.columns[self.read_name()].index
            terms[col] = terms[col] + coef if col in terms else coef
            more = self.token.kind == "sign"
        return terms, constant

    def opens_with_limit(self) -> bool:
        """Whether `number relation` opens a range here, and not a row with no variable."""
        at = int(self.token.kind == "sign")
        limit = self.peek(at)
        if not (limit.kind == "number" or _is_infinity(limit)):
            return False
        if self.peek(at + 1).kind != "relation":
            return False
        at += 2 + (self.peek(at + 2).kind == "sign")
        first, second = self.peek(at), self.peek(at + 1)
        return first.kind != "number" or (first.line == second.line and second.kind != "label")

    def read_row(self) -> None:
        line, name = self.token.line, self.read_label()
        limits = {}
        if self.opens_with_limit():
            limit = self.read_limit()
            limits[_MIRRORED[self.read_relation()]] = limit
        terms, constant = self.read_sum()
        relation = self.read_relation()
        if limits and {relation, *limits} != {"<", ">"}:
            raise InputError("the two relations of a range must point the same way", line)
        limits[relation] = self.read_limit()
        if self.token.line == self.last.line and self.token.kind in ("name", "sign", "number"):
            self.expected("the row to end after the number on its right-hand side")
        lower, upper = (
            limit if isinstance(limit, float) else limit - constant
            for limit in _interval(limits, -math.inf, math.inf)
        )
        self.draft.add_row(lower, terms, upper, name, line)

    def read_bound(self) -> None:
        limits = {}
        if self.token.kind != "name" or _is_infinity(self.token):
            limit = self.read_limit()
            limits[_MIRRORED[self.read_relation()]] = limit
        column = self.draft.columns[self.read_name()]
        if not limits and self.token.text.lower() == "free":
            self.take()
            limits = {">": -math.inf, "<": math.inf}
        elif not limits or self.token.kind == "relation":
            relation = self.read_relation()
            limits[relation] = self.read_limit()
        column.lower, column.upper = _interval(limits, column.lower, column.upper)

    def read_general(self) -> None:
        self.draft.columns[self.read_name()].integer = True

    def read_binary(self) -> None:
        self.binaries.append(self.token.text)
        self.read_general()


_MIRRORED = {"<": ">", ">": "<", "=": "="}


def _is_infinity(token: _Token) -> bool:
    return token.kind == "name" and token.text.lower() in ("inf", "infinity")


def _interval(limits: dict[str, Limit], lower: Limit, upper: Limit) -> tuple[Limit, Limit]:
    """The bounds that relations give, where they give any."""
    return limits.get(">", limits.get("=", lower)), limits.get("<", limits.get("=", upper))

"""A solve's answer for a person at a terminal: it fits one screen, and the verdict comes last."""

import os
import re
import sys
from collections.abc import Iterator, Mapping
from itertools import islice

from pbo.cli.output import report
from pbo.cli.output.report import LIST_CUT_SHORT, solution_heading
from pbo.cli.request import Request
from pbo.core.decimals import Number, show
from pbo.core.tables import display_width
from pbo.errors import printable
from pbo.formats.solutions.writer import STATUS_LINES, literal_lines
from pbo.model.flat import FlatModel
from pbo.result import Result

#: The most `v` lines of a solution that stands alone, and of one among several.
_ALONE, _AMONG = 5, 2
#: The most lines of a list of solutions or of rows. With the verdict, they fit in 24.
_LIST = 16
_NARROWEST = 20
#: A word of a `v` line. A quoted name may hold spaces.
_WORD = re.compile(r'(?:"(?:\\.|[^"\\])*"|[^ "])+')


def terminal_width() -> int | None:
    """The columns of standard output, or None unless it is a terminal."""
    if not sys.stdout or not sys.stdout.isatty():
        return None
    try:
        return os.get_terminal_size(sys.stdout.fileno()).columns or 80
    except OSError:
        return 80


class Screen:
    """Makes lines of at most a given width, and notes whether anything was left out."""

    def __init__(self, model: FlatModel, width: int) -> None:
        self._model = model
        self._width = max(width, _NARROWEST)
        self._shortened = False

    def answer_lines(self, result: Result, request: Request) -> Iterator[str]:
        if result.solutions:
            yield from self._solutions(result)
        elif result.solution is not None:
            yield from self._values(result.solution, _ALONE)
        if request.explain and result.status == "infeasible":
            yield from map(self._clip, report.conflict_groups(result))
            yield report.conflict_heading(result)
            yield from (self._clip(f"c   {printable(name)}") for name in result.conflict[:_LIST])
            yield from self._rest(len(result.conflict) - _LIST, "row")
        if request.relax and result.solution is not None:
            yield report.violation_heading(result)
            yield from map(self._clip, report.violation_lines(result)[: _LIST - _ALONE])
            yield from self._rest(len(result.violations) - _LIST + _ALONE, "row")
        verdict = [STATUS_LINES[result.status]]
        if result.objective is not None:
            verdict.append(self._clip(f"c objective {show(result.objective)}"))
        if self._shortened:
            yield "c for the whole answer, add > FILE or | cat to the command"
        yield from verdict

    def _solutions(self, result: Result) -> Iterator[str]:
        count, space = len(result.solutions), _LIST
        for shown, entry in enumerate(result.solutions):
            lines = [
                self._clip(solution_heading(shown + 1, entry.objective)),
                *self._values(entry.solution or {}, _AMONG if count > 1 else _ALONE),
            ]
            if (space := space - len(lines)) < 0:
                yield from self._rest(count - shown, "solution")
                break
            yield from lines
        if not result.complete:
            yield LIST_CUT_SHORT

    def _values(self, solution: Mapping[str, Number], most_lines: int) -> Iterator[str]:
        count = sum(map(bool, solution.values()))
        if not count:
            yield "c every value is 0"
            return
        # A word takes two columns or more, so no more than these can fit.
        nonzero = (pair for pair in solution.items() if pair[1])
        first = dict(islice(nonzero, most_lines * self._width // 2))
        words = (w for line in literal_lines(self._model, first) for w in _WORD.findall(line[2:]))
        lines, shown = ["v"], 0
        for word in words:
            word = self._clip(word, indent=2)
            if display_width(f"{lines[-1]} {word}") > self._width:
                if len(lines) == most_lines:
                    break
                lines.append("v")
            lines[-1] += f" {word}"
            shown += 1
        yield from lines
        yield from self._rest(count - shown, "non-zero value")

    def _rest(self, count: int, noun: str) -> Iterator[str]:
        if count > 0:
            self._shortened = True
            yield f"c ... and {count:,} more {noun}{'s' * (count > 1)}"

    def _clip(self, text: str, indent: int = 0) -> str:
        """Cuts the middle out, as names mostly differ at their ends and a value comes last."""
        space = self._width - indent
        if display_width(text[: space + 1]) <= space:
            return text
        self._shortened = True
        kept = (space - 3) // 2
        while display_width(short := f"{text[:kept]}...{text[-kept:]}") > space:
            kept -= 1
        return short

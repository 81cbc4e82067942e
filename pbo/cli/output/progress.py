"""What the command line shows while it searches."""

import os
import sys
import time

from pbo.cli import terminal
from pbo.cli.output.solution_file import SolutionFile
from pbo.core.decimals import Number, approximately
from pbo.core.problem import Numbers
from pbo.core.tables import number
from pbo.result import relative_gap
from pbo.search.incumbent import Stage
from pbo.solving.context import Listener

#: Seconds between two live lines on a terminal, and between two comment lines in a log.
LIVE_PERIOD, LOG_PERIOD = 0.1, 5.0


def brief(value: Number | None, digits: int = 12) -> str:
    """Rounded, for the eye only."""
    return "-" if value is None else number(value, digits, digits)


def gap_text(best: Number | None, bound: Number | None) -> str:
    gap = None if best is None or bound is None else relative_gap(best, bound)
    if gap is None or gap >= 10:
        return "-" if gap is None else ">999%"
    return "<0.01%" if 0 < gap * 10_000 < 1 else f"{float(gap):.2%}"


class Progress(Listener):
    """Prints `o` lines, and a live line on a terminal or else periodic comments."""

    def __init__(self, started: float, *, json: bool, quiet: bool) -> None:
        self._started = started
        self._json = json
        self.comments = not json and not quiet
        self._live = (
            not quiet and bool(sys.stderr) and sys.stderr.isatty() and os.getenv("TERM") != "dumb"
        )
        self._period = LIVE_PERIOD if self._live else LOG_PERIOD
        self._due = self._period
        self._shown = 0
        self._best: Number | None = None
        self._bound: Number | None = None
        self.solution_file: SolutionFile | None = None
        self.root: dict[str, Number] = {}
        #: (seconds, best, bound) at each change.
        self.history: list[tuple[float, Number | None, Number | None]] = []

    def comment(self, *lines: str) -> None:
        if self.comments:
            self.clear()
            terminal.say(*(f"c {line}" for line in lines))

    def clear(self) -> None:
        """Takes the live line away."""
        if self._shown:
            terminal.tell(f"\r{' ' * self._shown}\r", end="")
            self._shown = 0

    def on_solution(self, objective: Number | None, values: Numbers) -> None:
        self._best = objective
        self._record()
        if self.solution_file:
            self.solution_file.offer(objective, values)
        if objective is not None and not self._json:
            self.clear()
            terminal.say(f"o {approximately(objective)}")

    def on_bound(self, bound: Number) -> None:
        self._bound = bound
        self._record()

    def on_root(self, stage: Stage, bound: Number) -> None:
        self.root[stage] = bound

    def on_warning(self, text: str) -> None:
        self.clear()
        terminal.warn(text)

    def on_progress(self, conflicts: int) -> None:
        if self.solution_file:
            self.solution_file.catch_up()
        seconds = time.monotonic() - self._started
        if seconds < self._due:
            return
        self._due = seconds + self._period
        line = (
            f"{seconds:.1f} s  best {brief(self._best)}  bound {brief(self._bound)}  "
            f"gap {gap_text(self._best, self._bound)}  conflicts {conflicts:,}"
        )
        if self._live:
            width = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
            terminal.tell(f"\r{line.ljust(self._shown)[:width]}", end="")
            self._shown = min(len(line), width)
        else:
            self.comment(line)

    def _record(self) -> None:
        self.history.append((time.monotonic() - self._started, self._best, self._bound))

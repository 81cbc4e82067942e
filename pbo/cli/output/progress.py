"""What the command line shows while it searches."""

import os
import sys
from collections.abc import Callable

from pbo.cli import terminal
from pbo.cli.output.solution_file import SolutionFile
from pbo.core.decimals import Number, approximately
from pbo.core.problem import Numbers
from pbo.search.incumbent import Stage
from pbo.solving.context import Listener
from pbo.solving.log import ProgressLog, brief, gap_text

#: Seconds between two live lines on a terminal, and between two comment lines in a log.
LIVE_PERIOD, LOG_PERIOD = 0.1, 5.0


class Progress(Listener):
    """Prints a table and a live line on a terminal, and else `o` lines and periodic comments."""

    def __init__(self, started: float, *, json: bool, quiet: bool) -> None:
        self._json = json
        self.comments = not json and not quiet
        self._live = (
            not quiet and bool(sys.stderr) and sys.stderr.isatty() and os.getenv("TERM") != "dumb"
        )
        self._period = LIVE_PERIOD if self._live else LOG_PERIOD
        self._due = self._period
        self._shown = 0
        self._has_table = self.comments and bool(sys.stdout) and sys.stdout.isatty()
        self.log = ProgressLog(started, self._say if self._has_table else None)
        #: Is called as the search goes on.
        self.meanwhile: Callable[[], object] = bool
        self.solution_file: SolutionFile | None = None
        self.root: dict[str, Number] = {}
        #: When the search had solved its first LP.
        self.root_seconds: float | None = None

    def _say(self, line: str) -> None:
        self.clear()
        terminal.say(line)

    def comment(self, *lines: str) -> None:
        if self.comments:
            self.clear()
            terminal.say(*(f"c {line}" for line in lines))

    def clear(self) -> None:
        """Takes the live line away."""
        if self._shown:
            terminal.tell(f"\r{' ' * self._shown}\r", end="")
            self._shown = 0

    def on_solution(self, objective: Number | None, values: Numbers, finder: str) -> None:
        self.log.on_solution(objective, finder)
        if self.solution_file:
            self.solution_file.offer(objective, values)
        if objective is not None and not self._json and not self._has_table:
            self._say(f"o {approximately(objective)}")

    def on_bound(self, bound: Number) -> None:
        self.log.on_bound(bound)

    def on_root(self, stage: Stage, bound: Number) -> None:
        self.root[stage] = bound
        self.root_seconds = self.root_seconds or self.log.seconds

    def on_warning(self, text: str) -> None:
        self.clear()
        terminal.warn(text)

    def on_progress(self, conflicts: int) -> None:
        if self.solution_file:
            self.solution_file.catch_up()
        self.log.on_progress()
        self.meanwhile()
        seconds, best, bound = self.log.seconds, self.log.best, self.log.bound
        if seconds < self._due:
            return
        self._due = seconds + self._period
        line = (
            f"{seconds:.1f} s  best {brief(best)}  bound {brief(bound)}  "
            f"gap {gap_text(best, bound)}  conflicts {conflicts:,}"
        )
        if self._live:
            width = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
            terminal.tell(f"\r{line.ljust(self._shown)[:width]}", end="")
            self._shown = min(len(line), width)
        elif not self._has_table:
            self.comment(line)

"""`--output`: a file that holds the best solution so far."""

import time
from collections.abc import Iterator

from pbo.cli import terminal
from pbo.core.decimals import Number, approximately
from pbo.core.problem import Numbers
from pbo.formats.solutions.writer import STATUS_LINES, value_lines
from pbo.model.flat import FlatModel
from pbo.result import Result
from pbo.system.saving import is_device, save
from pbo.system.suffixes import extension

#: A burst of solutions waits, so that saving takes at most one part in this many of the time.
_PAUSE = 10


class SolutionFile:
    """A failure to save does not stop the search, whose answer can still be printed."""

    def __init__(self, path: str, model: FlatModel) -> None:
        self._path = path
        self._model = model
        self._waiting: tuple[Number | None, Numbers] | None = None
        self._due = float("inf") if is_device(path) else 0.0
        #: Why the last attempt failed, if it did.
        self.error: OSError | None = None

    def offer(self, objective: Number | None, values: Numbers) -> None:
        self._waiting = objective, values
        self.catch_up()

    def catch_up(self, *, now: bool = False) -> None:
        began = time.monotonic()
        if self._waiting and (now or began >= self._due):
            objective, values = self._waiting
            solution = self._model.solution(values)
            failed_before = self.error
            self.keep(Result(status="feasible", objective=objective, solution=solution))
            if self.error and not failed_before:
                terminal.warn(terminal.describe(self.error))
            self._due = began + _PAUSE * (time.monotonic() - began)

    def keep(self, result: Result) -> None:
        """Saves a result. One that says nothing leaves an earlier run's file alone."""
        self._waiting = None
        if result.status == "unknown":
            return
        try:
            save(self._path, self._lines(result))
            self.error = None
        except OSError as error:
            self.error = error

    def _lines(self, result: Result) -> Iterator[str]:
        if extension(self._path) == "json":
            yield result.to_json()
            return
        if result.objective is not None:
            yield f"o {approximately(result.objective)}"
        yield STATUS_LINES[result.status]
        if result.solution is not None:
            yield from value_lines(self._model, result.solution)

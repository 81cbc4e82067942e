"""The summary's LP-only bound. It is solved once the search is so old that this costs little."""

from contextlib import suppress

from pbo.cli.output.progress import Progress
from pbo.search.monitor import Monitor
from pbo.solving.context import SolveContext
from pbo.solving.log import brief

#: A cautious guess at how many non-zeros an LP takes in per second, which cannot be interrupted,
#: and at how many of those a column counts for.
_LOADING_RATE, _COLUMN_SIZE = 1_000_000, 4
#: It first tries after so many seconds, and so many times as long as the search's own LP took.
_DELAY, _PATIENCE = 2.0, 6


class LpOnlyBound:
    def __init__(self, context: SolveContext, progress: Progress) -> None:
        self._context, self._progress = context, progress
        self._found: str | None = None
        self._due = _DELAY

    def try_in_passing(self) -> None:
        """Before the time limit, which leaves nothing for it afterwards."""
        seconds, root = self._progress.log.seconds, self._progress.root_seconds
        if self._found is None and seconds > self._due:
            left = self._context.limits.remaining()
            if seconds > _PATIENCE * (root or seconds) or left < seconds / 2:
                self._due = 4 * seconds
                self._solve(max(seconds / 4, 2 * (root or 0)) if root else seconds / 8)

    def text(self, may_solve: bool) -> str:
        seconds, root = self._progress.log.seconds, self._progress.root_seconds
        if self._found is None and may_solve:
            self._solve(max(seconds / 4, 2 * (root or 0)) if seconds > _DELAY else seconds / 20)
        return self._found or ("not solved in time" if seconds > _DELAY else "-")

    def _solve(self, seconds: float) -> None:
        context = self._context
        seconds = 0.1 + max(min(seconds, context.limits.remaining()), 0)
        size = len(context.problem.rows.cols) + _COLUMN_SIZE * context.problem.num_vars
        if context.options.lp == "off":
            self._found = "-"
        elif size <= _LOADING_RATE * seconds:
            from pbo.queries.plain_lp import plain_lp_bound

            monitor = (
                Monitor(seconds) if context.limits.expired() else context.limits.within(seconds)
            )
            with suppress(MemoryError):
                for bound in (
                    [] if context.limits.out_of_memory else plain_lp_bound(context, monitor)
                ):
                    self._found = brief(bound, 9)

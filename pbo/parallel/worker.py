"""One job's search, with its reports and its instructions. It is the same wherever it runs."""

import traceback
from collections.abc import Callable, Iterator
from queue import SimpleQueue

import numpy as np

from pbo.core.pace import poll, until
from pbo.core.problem import Problem, Values
from pbo.core.row import PBRow
from pbo.parallel.messages import Instruction, Job, Report
from pbo.search.incumbent import Incumbent, Stage
from pbo.search.search import Search

#: Work between two reports that have no solution or cube.
_REPORT_WORK = 1_000_000
#: A longer learned row is not worth another worker's time.
_SHARED_LENGTH = 30
#: Work since its start or its last split after which a cube is slow, and more for each non-zero:
#: a multiple of what setting up a new cube takes.
_SLOW_WORK, _SLOW_WORK_PER_NONZERO = 8_000_000, 500


class _ReportingIncumbent(Incumbent):
    def __init__(self, problem: Problem, worker: "Worker") -> None:
        super().__init__(problem)
        self._worker = worker

    def on_solution(self, cost: int, point: Values) -> None:
        # At once: the process may not live to the end of the slice.
        self._worker.report.best = cost, point
        self._worker.flush()

    def accepts(self, point: Values) -> bool:
        """Only the caller can judge a candidate. If it is a solution, it comes back as the best."""
        if self.problem.is_partial:
            self._worker.have_judged(point)
        return not self.problem.is_partial

    def on_root(self, stage: Stage, bound: int) -> None:
        self._worker.report.roots.append((stage, bound))


class Worker:
    """Runs a job in slices, and between them reports and obeys."""

    def __init__(
        self, job: Job, send: Callable[[Report], None], wait: Callable[[], object] = poll
    ) -> None:
        """`wait` returns once there may be a new instruction to `hear`."""
        self._send, self._wait = send, wait
        self._number = job.number
        #: The next one.
        self.report = Report(job.number, first=True)
        self._instructions: list[Instruction] = []
        self.shares = job.shares
        self.incumbent = _ReportingIncumbent(job.problem, self)
        if job.best is not None:
            self.incumbent.know(*job.best)
        random = np.random.default_rng([job.options.seed, job.number])
        self.search = Search(job.task, self.incumbent, job.options, random, job.role)
        self._reported = self._split_at = 0
        self._asked_to_split = False
        self._told_restrictions = bool(job.task.restrictions)

    def hear(self, instruction: Instruction) -> None:
        """The instruction waits out a presolve, as its rows need the new variables."""
        self._instructions.append(instruction)
        self.incumbent.lazy_rows += instruction.lazy_rows

    def have_judged(self, point: Values) -> None:
        for instruction in self._instructions:  # it is told of each best solution only once
            if instruction.best is not None:
                self.incumbent.know(*instruction.best)
        self.report.candidate, seen = point, len(self._instructions)
        self.flush()
        while True:
            for instruction in self._instructions[seen:]:
                if instruction.best is not None:
                    self.incumbent.know(*instruction.best)
                # A job that is run again may hear what was meant for its earlier run.
                if instruction.judged is not None and np.array_equal(instruction.judged, point):
                    return
            seen = len(self._instructions)
            self._wait()

    def run(self) -> Iterator[None]:
        search = self.search
        self.flush()
        for _ in search.run():
            if search.portfolio is not None and not search.closed:
                self._gather()
                self._obey()
            if search.work >= self._reported + _REPORT_WORK:
                self.flush()
            yield
        self.report.done = True
        self.flush()

    def flush(self) -> None:
        report, self.report = self.report, Report(self._number)
        report.bound, report.slow = self.incumbent.bound, self._is_slow()
        report.statistics.absorb(self.incumbent.statistics)
        self._reported = self.search.work
        self._send(report)

    def _is_slow(self) -> bool:
        search = self.search
        patience = _SLOW_WORK + _SLOW_WORK_PER_NONZERO * search.task.program.nonzeros
        return search.portfolio is not None and search.work - self._split_at >= patience

    def _gather(self) -> None:
        if not self.shares:
            return
        task = self.search.task
        for learned, fixings in self.search.news:
            short = [row for row in learned if len(row) <= _SHARED_LENGTH]
            self.report.learned += self._lifted(short + fixings)
        if task.restrictions and not self._told_restrictions:
            self._told_restrictions = True
            self.report.restrictions = self._lifted(task.restrictions)

    def _lifted(self, rows: list[PBRow]) -> list[PBRow]:
        return self.search.task.embedding.down.rows(rows)

    def _lowered(self, rows: list[PBRow]) -> list[PBRow]:
        return self.search.task.embedding.up.rows(rows)

    def _obey(self) -> None:
        search, incumbent = self.search, self.incumbent
        assert search.portfolio is not None and search.subproblem is not None
        instructions, self._instructions = self._instructions, []
        for instruction in instructions:
            if instruction.best is not None:
                incumbent.know(*instruction.best)
            if instruction.bound is not None:
                search.subproblem.take_bound(instruction.bound)
            search.portfolio.pass_on(self._lowered(instruction.learned))
            if instruction.restrictions:
                self._told_restrictions = True
                search.restrict(self._lowered(instruction.restrictions))
            if instruction.shed:
                search.portfolio.shed()
            self._asked_to_split |= instruction.split
        if self._asked_to_split and not search.closed and (cube := search.split()):
            self.report.cube, self._split_at = cube, search.work
            self._asked_to_split = self.shares = False
            self.flush()


def work(job: Job, instructions: SimpleQueue[Instruction], send: Callable[[Report], None]) -> None:
    """Runs a job until it is done or cancelled. Another thread fills `instructions`."""
    cancelled = False

    def take() -> None:
        nonlocal cancelled
        worker.hear(instruction := instructions.get())
        cancelled |= instruction.cancel

    def is_cancelled() -> bool:
        while not instructions.empty():
            take()
        return cancelled

    def wait() -> None:
        if not cancelled:
            take()
        poll()

    try:
        worker = Worker(job, send, wait)
        with until(is_cancelled):
            for _ in worker.run():
                poll()
    except (MemoryError, OSError):
        raise  # the worker's trouble, and not the job's
    except Exception:
        send(Report(job.number, failure=traceback.format_exc()))

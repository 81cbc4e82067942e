"""One job's search, with its reports and its instructions. It is the same wherever it runs."""

import traceback
from collections.abc import Callable, Iterator
from queue import SimpleQueue

import numpy as np

from pbo.core.decimals import Number
from pbo.core.pace import poll, until
from pbo.core.problem import Numbers, Problem
from pbo.parallel import roles
from pbo.parallel.messages import Instruction, Job, Parcel, Report
from pbo.parallel.paths import Holdings
from pbo.parallel.sharing import Sharing
from pbo.search.incumbent import Incumbent, Stage
from pbo.search.portfolio import Portfolio
from pbo.search.search import Search
from pbo.search.state import parameters_of

#: With more workers than this, such reports are rarer: each is passed on to all the others.
_MANY_PEERS = 16


class _ReportingIncumbent(Incumbent):
    def __init__(self, problem: Problem, worker: "Worker") -> None:
        super().__init__(problem)
        self._worker = worker

    def on_solution(self, cost: Number, point: Numbers) -> None:
        # At once: the process may not live to the end of the slice.
        self._worker.report.best = cost, point
        self._worker.flush()

    def accepts(self, point: Numbers) -> bool:
        """Only the caller can judge a candidate. If it is a solution, it comes back as the best."""
        if self.problem.is_partial:
            self._worker.have_judged(point)
        return not self.problem.is_partial

    def on_root(self, stage: Stage, bound: Number) -> None:
        self._worker.report.roots.append((stage, bound))


class Worker:
    """Runs a job in slices, and between them reports and obeys."""

    def __init__(
        self, job: Job, send: Callable[[Report], None], wait: Callable[[], object] = poll
    ) -> None:
        """`wait` returns once there may be a new instruction to `receive`."""
        self._send, self._wait = send, wait
        self._number, self._parameters = job.number, parameters_of(job.options)
        #: The next one.
        self.report = Report(job.number, first=True)
        self._instructions: list[Instruction] = []
        self.peers, self.role = job.peers, job.role
        self.incumbent = _ReportingIncumbent(job.problem, self)
        if job.best is not None:
            self.incumbent.know(*job.best)
        random = np.random.default_rng([job.options.seed, job.number])
        self.search = Search(job.task, self.incumbent, job.options, random, job.role)
        self._reported = self._shared = 0
        self._is_ready = False
        #: Its parcels, and how many more are wanted for others.
        self._parcels: dict[int, Parcel] = {}
        self._wanted = 0
        #: These last as long as one presolved program does.
        self._portfolio: Portfolio | None = None
        self._sharing: Sharing | None = None
        self._holdings: Holdings | None = None
        self._told_restrictions = bool(job.task.restrictions)

    def receive(self, instruction: Instruction) -> None:
        """The instruction waits out a presolve, as its rows need the new variables."""
        self._instructions.append(instruction)
        self.incumbent.lazy_rows += instruction.lazy_rows

    def have_judged(self, point: Numbers) -> None:
        self._know_best(self._instructions)  # it is told of each best solution only once
        self.report.candidate, seen = point, len(self._instructions)
        self.flush()
        while True:
            for instruction in self._instructions[seen:]:
                self._know_best([instruction])
                # A job that is run again may hear what was meant for its earlier run.
                if instruction.judged is not None and np.array_equal(instruction.judged, point):
                    return
            seen = len(self._instructions)
            self._wait()

    @property
    def _interval(self) -> float:
        """The work between two routine reports, and between two sharing."""
        return self._parameters.report_work * max(1, self.peers / _MANY_PEERS)

    def run(self) -> Iterator[None]:
        search = self.search
        self.flush()
        for _ in search.run():
            self._know_best(self._instructions)
            if search.portfolio is not None and not search.closed:
                self._take_part(search.portfolio)
            else:
                self._portfolio = self._sharing = self._holdings = None
            if search.work >= self._reported + self._interval:
                self.flush()
            yield
        self.report.done = True
        self.flush()

    def flush(self) -> None:
        report, self.report = self.report, Report(self._number)
        report.bound, report.ready = self.incumbent.bound, self._is_ready
        report.statistics.absorb(self.incumbent.statistics)
        self._reported = self.search.work
        self._send(report)

    def _know_best(self, instructions: list[Instruction]) -> None:
        for instruction in instructions:
            if instruction.best is not None:
                self.incumbent.know(*instruction.best)
                instruction.best = None  # it may wait long, and a point can be large

    def _take_part(self, portfolio: Portfolio) -> None:
        """Between two slices of a portfolio."""
        if self.peers == 1:
            # It may have another base than the lead will, so no row must pass between them.
            if any(instruction.shed for instruction in self._instructions):
                portfolio.shed()
            self._instructions.clear()
            return
        if self._portfolio is not portfolio or self._sharing is None or self._holdings is None:
            self._portfolio, self._sharing = portfolio, Sharing(portfolio, not self.role.follows)
            self._holdings = Holdings(portfolio)
            for parcel in self._parcels.values() if self.role.follows else ():
                self._holdings.take(parcel)
        self._sharing.note(self.search.news)
        task = self.search.task
        if task.restrictions and not self._told_restrictions:
            self._told_restrictions = True
            self.report.restrictions = task.embedding.down.rows(task.restrictions)
        self._obey(portfolio, self._sharing, self._holdings)
        state = self.search.state
        state.role = roles.adapted(self.role, portfolio)
        was_ready = self._is_ready
        self._is_ready = self.role.shares_tree and portfolio.can_search_nodes()
        is_urgent = self._note_progress(self._holdings) or self._is_ready != was_ready
        self.report.is_awaited = is_urgent
        if self._wanted and self._is_ready:
            state.role = roles.about_to_split(state.role)
        if self.search.work >= self._shared + self._interval:
            self.report.bundle, self._shared = self._sharing.take(self.peers), self.search.work
            self.report.root_bundle = self._sharing.take_root()
            is_urgent |= bool(self.report.bundle or self.report.root_bundle)
        if is_urgent:
            self.flush()

    def _note_progress(self, holdings: Holdings) -> bool:
        """Returns whether the tree has changed, which must be reported at once."""
        if not self.role.shares_tree:
            return False
        self.report.progress = progress = holdings.progress(self._wanted)
        for number in progress.finished:
            self._parcels.pop(number, None)
        if progress.gifts or not progress.held:
            self._wanted = 0
        return bool(progress.gifts or progress.finished)

    def _obey(self, portfolio: Portfolio, sharing: Sharing, holdings: Holdings) -> None:
        instructions, self._instructions = self._instructions, []
        for instruction in instructions:
            if instruction.bound is not None:
                portfolio.take_bound(instruction.bound)
            if instruction.restrictions:
                self._told_restrictions = True
                self.search.restrict(self.search.task.embedding.up.rows(instruction.restrictions))
            if instruction.shed:
                portfolio.shed()
            if (parcel := instruction.parcel) is not None:
                holdings.take(parcel)
                self._parcels[parcel.number] = parcel
            for number in instruction.dropped:
                holdings.drop(number)
                self._parcels.pop(number, None)
            self._wanted = instruction.split or self._wanted
        sharing.take_in([bundle for instruction in instructions for bundle in instruction.bundles])


def work(job: Job, instructions: SimpleQueue[Instruction], send: Callable[[Report], None]) -> None:
    """Runs a job until it is done or cancelled. Another thread fills `instructions`."""
    cancelled = False

    def take() -> None:
        nonlocal cancelled
        worker.receive(instruction := instructions.get())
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

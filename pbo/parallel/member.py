"""One job's search, with its reports and its orders. It is the same wherever it runs."""

import traceback
from collections.abc import Callable, Iterator
from queue import SimpleQueue

import numpy as np

from pbo.pace import poll, until
from pbo.parallel.messages import Job, Order, Report
from pbo.presolve.substitution import substitute_rows
from pbo.problem import Values
from pbo.row import Row
from pbo.search.incumbent import Record
from pbo.search.monitor import Monitor, Stage
from pbo.search.search import Search

#: Work between two reports that have no solution or cube.
_REPORT_WORK = 1_000_000
#: A longer learned row is not worth another worker's time, unless it fixes variables.
_SHARED_LENGTH = 30
#: Work since its start or its last split after which a cube is slow, and more for each non-zero:
#: a multiple of what setting up a new cube takes.
_SLOW_WORK, _SLOW_WORK_PER_NONZERO = 8_000_000, 500


class Member(Monitor):
    """Runs a job in slices, and between them reports and obeys."""

    def __init__(self, job: Job, send: Callable[[Report], None]) -> None:
        super().__init__()
        self._send = send
        self._number = job.number
        self._report = Report(job.number, first=True)
        self._orders: list[Order] = []
        self.shares = job.shares
        self.record = Record(job.problem, self, None)
        if job.best is not None:
            self.record.know(*job.best)
        random = np.random.default_rng([job.options.seed, job.number])
        self.search = Search(job.task, self.record, job.options, random, job.role)
        self._reported = self._split_at = 0
        self._asked_to_split = False
        self._told_restrictions = bool(job.task.restrictions)

    def hear(self, order: Order) -> None:
        """The order waits out a presolve, as its rows need the new variables."""
        self._orders.append(order)

    def run(self) -> Iterator[None]:
        search = self.search
        self.flush()
        for _ in search.run():
            if search.team is not None and not search.closed:
                self._gather()
                self._obey()
            if search.work >= self._reported + _REPORT_WORK:
                self.flush()
            yield
        self._report.done = True
        self.flush()

    def flush(self) -> None:
        report, self._report = self._report, Report(self._number)
        report.bound, report.slow = self.record.bound, self._is_slow()
        report.statistics.absorb(self.record.statistics)
        self._reported = self.search.work
        self._send(report)

    def on_solution(self, cost: int, point: Values) -> None:
        # At once: the process may not live to the end of the slice.
        self._report.best = cost, point
        self.flush()

    def on_root(self, stage: Stage, bound: int) -> None:
        self._report.roots.append((stage, bound))

    def _is_slow(self) -> bool:
        search = self.search
        patience = _SLOW_WORK + _SLOW_WORK_PER_NONZERO * search.task.program.nonzeros
        return search.team is not None and search.work - self._split_at >= patience

    def _gather(self) -> None:
        if not self.shares:
            return
        task = self.search.task
        short = [row for row in self.search.learned if len(row) <= _SHARED_LENGTH or _fixes(row)]
        self._report.learned += self._lifted(short)
        if task.restrictions and not self._told_restrictions:
            self._told_restrictions = True
            self._report.restrictions = self._lifted(task.restrictions)

    def _lifted(self, rows: list[Row]) -> list[Row]:
        embedding = self.search.task.embedding
        return substitute_rows(rows, embedding.preimage, len(embedding.image)) if rows else []

    def _lowered(self, rows: list[Row]) -> list[Row]:
        embedding = self.search.task.embedding
        return substitute_rows(rows, embedding.image, embedding.num_vars) if rows else []

    def _obey(self) -> None:
        search, record = self.search, self.record
        assert search.team is not None and search.incumbent is not None
        orders, self._orders = self._orders, []
        for order in orders:
            if order.best is not None:
                record.know(*order.best)
            if order.bound is not None:
                search.incumbent.take_bound(order.bound)
            search.team.pass_on(self._lowered(order.learned))
            if order.restrictions:
                self._told_restrictions = True
                search.restrict(self._lowered(order.restrictions))
            if order.shed:
                self.shed()
            self._asked_to_split |= order.split
        if self._asked_to_split and not search.closed and (cube := search.split()):
            self._report.cube, self._split_at = cube, search.work
            self._asked_to_split = self.shares = False
            self.flush()


def _fixes(row: Row) -> bool:
    return row.bits == 1 and row.rhs == row.coefficients.count(1)


def work(job: Job, orders: SimpleQueue[Order], send: Callable[[Report], None]) -> None:
    """Runs a job until it is done or cancelled. Another thread fills `orders`."""
    cancelled = False

    def is_cancelled() -> bool:
        nonlocal cancelled
        while not orders.empty():
            member.hear(order := orders.get())
            cancelled |= order.cancel
        return cancelled

    try:
        member = Member(job, send)
        with until(is_cancelled):
            for _ in member.run():
                poll()
    except (MemoryError, OSError):
        raise  # the worker's trouble, and not the job's
    except Exception:
        send(Report(job.number, failure=traceback.format_exc()))

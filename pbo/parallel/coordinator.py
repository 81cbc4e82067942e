"""Runs a portfolio, and then cubes, on a pool of workers and in the calling process.

The caller's own search, the lead, starts alone. Followers join it on the same presolved task.
When they stall, the lead gives half of its task away as a cube, and slow cubes do the same.
"""

import itertools
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from pbo.core.pace import poll, until
from pbo.core.problem import Values
from pbo.core.row import PBRow
from pbo.options import Options
from pbo.parallel import roles
from pbo.parallel.messages import Instruction, Job, Report, Solution, WorkerPool
from pbo.parallel.open_jobs import OpenJob, OpenJobs
from pbo.parallel.worker import Worker
from pbo.search.incumbent import Incumbent, Outcome
from pbo.search.monitor import Monitor
from pbo.search.task import Role, Task

#: The lead's work before it starts the pool. Easy models end within it, and pay for no process.
_SOLO_WORK = 6_000_000
#: Seconds: the longest wait for a report, and between looks for one within a slice.
_WAIT, _GLANCE = 0.02, 0.005
#: Seconds without a cube after which the caller runs one itself, in case its worker never will.
_TAKEOVER = 2.0


def coordinate(
    incumbent: Incumbent, options: Options, monitor: Monitor, pool: WorkerPool
) -> Outcome:
    """`optimise`, with workers. It closes the pool."""
    coordinator = None
    try:
        with until(expired := monitor.clock_for(incumbent.problem)):
            coordinator = Coordinator(incumbent, options, monitor, pool)
            with until(lambda: expired() or coordinator.has_proof()):
                coordinator.run()
            coordinator.finish()
    finally:
        pool.close()
    return incumbent.conclude(coordinator is not None and coordinator.closed)


def _never() -> bool:
    """The clock while mail is handled: were one report dropped, the next could leave out a cube."""
    return False


@dataclass(eq=False)
class _Run:
    """A job at work, and what it has been told."""

    entry: OpenJob
    #: Instructions wait for its first report: it may be queued for long.
    heard: bool = False
    cost: int | None = None
    bound: int | None = None
    lazy_count: int = 0
    asked_to_split: bool = False


class Coordinator:
    def __init__(
        self, incumbent: Incumbent, options: Options, monitor: Monitor, pool: WorkerPool
    ) -> None:
        self._incumbent = incumbent
        self._options = options
        self._monitor = monitor
        self._pool = pool
        self._numbers = itertools.count()
        self._mail: list[Report] = []
        #: With which the lead has broken symmetry, for a follower that starts later.
        self._restrictions: list[PBRow] = []
        #: The pool's runs by job, and how many more it has room for.
        self._runs: dict[int, _Run] = {}
        self._free = 0
        self._waiting: list[OpenJob] = []
        lead = self._job(Task.of(incumbent.problem), options, Role())
        self._open = OpenJobs(lead)
        self._start_own(self._open.entries[lead.number])
        self._lead = self._worker
        self._phase: Literal["solo", "portfolio", "cubes"] = "solo"
        self._next_glance = self._idle_since = 0.0

    @property
    def closed(self) -> bool:
        incumbent = self._incumbent
        return self._open.closed or (
            incumbent.cost is not None
            and (incumbent.problem.costs is None or incumbent.bound == incumbent.cost)
        )

    def run(self) -> None:
        monitor = self._monitor
        while not self.closed:
            poll()
            if self._own is not None:
                next(self._steps, None)
            self._read_mail(0 if self._own else _WAIT)
            monitor.on_progress(self._incumbent.statistics)
            if self.closed:
                break
            search = self._lead.search
            if self._phase == "solo" and search.portfolio is not None and search.work >= _SOLO_WORK:
                self._launch()
            if self._phase == "portfolio":
                self._steer_portfolio()
            self._assign()
            self._instruct(monitor.take_shed_request())

    def has_proof(self) -> bool:
        """Whether the mail has a follower's proof. It may be called from inside a slice."""
        if self._runs and (now := time.monotonic()) >= self._next_glance:
            self._next_glance = now + _GLANCE
            self._fetch(0)
        lost = {report.job for report in self._mail if report.lost is not None}
        runs = [self._runs.get(report.job) for report in self._mail if report.done]
        return any(
            run and not run.entry.is_cube and run.entry.job.number not in lost for run in runs
        )

    def finish(self) -> None:
        """Takes in what a search that was cut short has found."""
        if self._own is not None:
            self._worker.flush()
        self._read_mail(0)

    def _best(self) -> Solution | None:
        incumbent = self._incumbent
        return (
            None
            if incumbent.cost is None or incumbent.point is None
            else (incumbent.cost, incumbent.point)
        )

    def _job(self, task: Task, options: Options, role: Role, shares: bool = False) -> Job:
        number = next(self._numbers)
        return Job(number, self._incumbent.problem, task, options, role, self._best(), shares)

    def _start_own(self, entry: OpenJob) -> None:
        self._worker = Worker(replace(entry.job, best=self._best()), self._on_own_report)
        self._steps: Iterator[None] = self._worker.run()
        self._own: _Run | None = _Run(entry, heard=True)

    def _on_own_report(self, report: Report) -> None:
        # The user hears of a solution at once, as without a pool.
        self._take_solution(report)
        if report.candidate is not None:
            self._judge(self._own, report.candidate)
        # A worker may have the same job.
        self._mail.append(replace(report, first=False, candidate=None))

    def _judge(self, run: _Run | None, candidate: Values) -> None:
        self._incumbent.offer(candidate)
        if run is not None:
            self._deliver(run, judged=candidate)

    def _launch(self) -> None:
        self._phase = "portfolio"
        task = replace(self._lead.search.remainder(), rounds=0)
        [lead] = self._open.cubes()
        self._free = self._pool.size
        self._lead.shares = self._free > 0
        for index in range(min(self._free, roles.MOST_FOLLOWERS)):
            role, options = roles.follower(index, self._options)
            job = self._job(task, options, role, shares=True)
            self._submit(self._open.add(job, lead, is_cube=False))
            poll()

    def _steer_portfolio(self) -> None:
        search, workers = self._lead.search, 1 + self._free + len(self._runs)
        if search.portfolio is None:
            return
        helped = any(run.heard for run in self._runs.values())
        search.state.role = roles.lead(search.portfolio) if helped else Role()
        if workers > 1 and roles.has_stalled(search.portfolio, search.work, workers):
            self._phase = "cubes"
            search.state.role = roles.CUBE
            for entry in self._open.followers()[roles.followers_beside_cubes(workers) :]:
                del self._open.entries[entry.job.number]
                self._end_runs(entry)

    def _submit(self, entry: OpenJob) -> None:
        self._free -= 1
        self._runs[entry.job.number] = _Run(entry)
        self._pool.submit(replace(entry.job, best=self._best()))

    def _end_runs(self, entry: OpenJob) -> None:
        if self._runs.pop(entry.job.number, None):
            self._free += 1
            self._pool.send(Instruction(entry.job.number, cancel=True))
        if self._own is not None and self._own.entry is entry:
            self._own, self._idle_since = None, time.monotonic()
        if entry in self._waiting:
            self._waiting.remove(entry)

    def _assign(self) -> None:
        while self._waiting and (self._own is None or self._free):
            (self._submit if self._own else self._start_own)(self._waiting.pop(0))
        if self._own is None and time.monotonic() > self._idle_since + _TAKEOVER:
            self._start_own(min(self._open.cubes(), key=self._is_heard))

    def _is_heard(self, entry: OpenJob) -> bool:
        return self._runs[entry.job.number].heard

    def _take_solution(self, report: Report) -> None:
        if report.best is not None:
            self._incumbent.adopt(*report.best)

    def _fetch(self, seconds: float) -> None:
        if self._phase != "solo":
            with until(_never):
                self._mail += self._pool.receive(seconds)

    def _read_mail(self, seconds: float) -> None:
        self._fetch(seconds)
        mail, self._mail = self._mail, []
        with until(_never):
            for report in mail:
                self._read(report)
        if mail and (bound := self._open.bound()) is not None:
            self._incumbent.raise_bound(bound)

    def _read(self, report: Report) -> None:
        if report.failure is not None:
            raise RuntimeError(f"a bug in pbo-opt: a worker failed\n{report.failure}")
        self._take_solution(report)
        report.statistics.solutions = 0
        self._incumbent.statistics.absorb(report.statistics)
        if report.lost is not None:
            self._lose(report.job, report.lost)
        elif entry := self._open.entries.get(report.job):
            self._note(entry, report)
        if report.candidate is not None:
            self._judge(self._runs.get(report.job), report.candidate)

    def _note(self, entry: OpenJob, report: Report) -> None:
        if report.first and report.job in self._runs:
            self._runs[report.job] = run = _Run(entry, heard=True)
            if not entry.is_cube and self._restrictions:
                self._deliver(run, restrictions=self._restrictions)
        self._restrictions = report.restrictions or self._restrictions
        if report.cube is not None:
            job = self._job(report.cube, self._options, roles.CUBE)
            self._waiting.append(self._open.add(job, entry, is_cube=True))
            self._incumbent.statistics.cubes += 1
            for run in self._running():
                run.asked_to_split &= run.entry is not entry
        if entry.is_cube and not entry.depth:
            for stage, bound in report.roots:
                self._incumbent.reach_root(stage, bound)
        self._open.note(entry, report)
        if report.done:
            self._end_runs(entry)
        for run in self._running():
            if run.entry is not entry and (report.learned or report.restrictions):
                self._deliver(run, learned=report.learned, restrictions=report.restrictions)

    def _lose(self, number: int, reason: str) -> None:
        if (run := self._runs.pop(number, None)) is None:
            return
        self._monitor.on_warning(f"a worker was lost, and the others do its part: {reason}")
        if not run.entry.is_cube:
            del self._open.entries[number]
        elif self._own is None or self._own.entry is not run.entry:
            self._waiting.insert(0, run.entry)

    def _running(self) -> list[_Run]:
        return [run for run in (self._own, *self._runs.values()) if run is not None and run.heard]

    def _instruct(self, shed: bool) -> None:
        running, incumbent = self._running(), self._incumbent
        idle = self._free + (self._own is None) - len(self._waiting)
        idle -= sum(run.asked_to_split for run in running)
        for run in sorted(running, key=lambda run: run.entry.depth):
            split = self._phase == "cubes" and idle > 0 and run.entry.is_cube and run.entry.slow
            split = split and not run.asked_to_split
            idle -= split
            run.asked_to_split |= split
            if (
                split
                or shed
                or (run.cost, run.bound, run.lazy_count)
                != (incumbent.cost, incumbent.bound, len(incumbent.lazy_rows))
            ):
                self._deliver(run, split=split, shed=shed)

    def _deliver(self, run: _Run, **contents: Any) -> None:
        """Instructs a run, with the best solution first: learned rows may exclude worse ones."""
        incumbent = self._incumbent
        best = self._best() if run.cost != incumbent.cost else None
        run.cost, run.bound = incumbent.cost, incumbent.bound
        contents["lazy_rows"] = incumbent.lazy_rows[run.lazy_count :]
        run.lazy_count = len(incumbent.lazy_rows)
        instruction = Instruction(run.entry.job.number, best, incumbent.bound, **contents)
        if run is self._own:
            self._worker.hear(instruction)
        else:
            self._pool.send(instruction)

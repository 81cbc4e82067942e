"""Runs a search on a pool of workers and in the calling process.

The caller's own search, the lead, starts alone. Followers join it on the same presolved task.
Once it branches they share one tree, in which an idle worker gets some of a busy one's open nodes.
"""

import itertools
import time
from dataclasses import dataclass, replace
from typing import Any

from pbo.core.decimals import Number
from pbo.core.pace import poll, until
from pbo.core.problem import Numbers
from pbo.core.row import PBRow
from pbo.options import Options
from pbo.parallel import roles
from pbo.parallel.messages import LEAD, Instruction, Job, Report, Solution, WorkerPool
from pbo.parallel.shared_tree import SharedTree
from pbo.parallel.worker import Worker
from pbo.search.incumbent import Incumbent, Outcome
from pbo.search.monitor import Monitor
from pbo.search.role import Role, RoleKind
from pbo.search.state import parameters_of
from pbo.search.task import Task

#: How many followers start between two slices of the lead, which waits while they do.
_BATCH = 16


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
    """The clock while mail is handled, so that no report is dropped."""
    return False


@dataclass(eq=False)
class _Run:
    """A job at work, and what it has been told."""

    #: Instructions wait for its first report: it may be queued for long.
    heard: bool = False
    cost: Number | None = None
    bound: Number | None = None
    lazy_count: int = 0
    unanswered: int = 0
    #: The lead's work at its last report.
    heard_at: int = 0


class Coordinator:
    def __init__(
        self, incumbent: Incumbent, options: Options, monitor: Monitor, pool: WorkerPool
    ) -> None:
        self._incumbent = incumbent
        self._options, self._parameters = options, parameters_of(options)
        self._monitor = monitor
        self._pool = pool
        self._numbers = itertools.count(LEAD + 1)
        self._mail: list[Report] = []
        #: By job, the lead's included.
        self._runs = {LEAD: _Run(heard=True)}
        #: Which job has learned what, since the last instructions.
        self._bundles: list[tuple[int, bytes]] = []
        #: For a follower that starts later: how the lead has broken symmetry, and its last root LP.
        self._restrictions: list[PBRow] = []
        self._root_bundles: list[bytes] = []
        self._tree = SharedTree(self._parameters)
        self._is_sharing = False
        self._is_done = False
        #: The heuristic workers' jobs, once they are due, and how many followers are yet to start.
        self._heuristic_workers: list[int] | None = None
        self._unstarted: int | None = None
        self._first_follower = -1
        self._task = Task.of(incumbent.problem)
        job = Job(LEAD, incumbent.problem, self._task, options, Role(), self._best())
        self._lead = Worker(job, self._on_own_report)
        self._next_glance, self._start = 0.0, time.monotonic()

    @property
    def closed(self) -> bool:
        incumbent = self._incumbent
        if self._is_done or not self._tree.entries:
            return True
        return incumbent.cost is not None and (
            incumbent.problem.costs is None or incumbent.bound == incumbent.cost
        )

    def run(self) -> None:
        monitor, steps = self._monitor, self._lead.run()
        while not self.closed:
            poll()
            next(steps, None)
            self._read_mail()
            monitor.on_progress(self._incumbent.statistics)
            if not self.closed:
                self._steer()
                self._instruct(monitor.take_shed_request())

    def has_proof(self) -> bool:
        """Whether the mail has a follower's proof. It may be called from inside a slice."""
        if len(self._runs) > 1 and (now := time.monotonic()) >= self._next_glance:
            self._next_glance = now + self._parameters.poll_seconds
            self._fetch()
        return any(report.done for report in self._mail)

    def finish(self) -> None:
        """Takes in what a search that was cut short has found."""
        self._lead.flush()
        self._read_mail()

    def _best(self) -> Solution | None:
        incumbent = self._incumbent
        return (
            None
            if incumbent.cost is None or incumbent.point is None
            else (incumbent.cost, incumbent.point)
        )

    def _on_own_report(self, report: Report) -> None:
        # The user hears of a solution at once, as without a pool.
        self._take_solution(report)
        if report.candidate is not None:
            self._judge(LEAD, report.candidate)
        self._mail.append(replace(report, first=False, candidate=None))

    def _judge(self, job: int, candidate: Numbers) -> None:
        self._incumbent.offer(candidate, is_sure=True)
        if job in self._runs:
            self._deliver(job, judged=candidate)

    def _steer(self) -> None:
        lead, search = self._lead, self._lead.search
        if search.portfolio is None:
            if (
                self._heuristic_workers is None
                and time.monotonic() > self._start + self._parameters.heuristic_worker_seconds
            ):
                self._start_heuristic_workers()
            return
        if self._unstarted != 0 and search.work >= self._parameters.solo_work:
            self._start_followers()
        followers = sum(run.heard for run in self._runs.values()) - 1
        first = self._runs.get(self._first_follower)
        has_help = (
            first is not None
            and first.heard
            and search.work < first.heard_at + self._parameters.silence_work
        )
        lead.role = roles.LEADING if has_help else Role()
        if followers and not self._is_sharing:
            self._is_sharing = roles.is_sharing_due(search.portfolio, search.work, followers)

    def _start_heuristic_workers(self) -> None:
        task, count = (
            replace(self._task, rounds=0),
            min(self._pool.size, roles.MOST_HEURISTIC_WORKERS),
        )
        self._heuristic_workers = [
            self._submit(task, *roles.heuristic_worker(k, self._options)) for k in range(count)
        ]

    def _start_followers(self) -> None:
        size = self._pool.size
        if self._unstarted is None:
            self._unstarted, self._lead.peers = size, size + 1
            for job in self._heuristic_workers or ():
                if self._runs.pop(job, None):
                    self._pool.send(Instruction(job, cancel=True))
            self._heuristic_workers = []
        task = replace(self._lead.search.remainder(), rounds=0)
        for _ in range(min(_BATCH, self._unstarted)):
            self._submit(task, *roles.follower(size - self._unstarted, self._options))
            self._unstarted -= 1
            poll()

    def _submit(self, task: Task, role: Role, options: Options) -> int:
        number, problem = next(self._numbers), self._incumbent.problem
        self._runs[number] = _Run()
        if role.kind is RoleKind.FIRST_FOLLOWER:
            self._first_follower = number
        self._pool.submit(Job(number, problem, task, options, role, self._best(), self._lead.peers))
        return number

    def _take_solution(self, report: Report) -> None:
        if report.best is not None:
            finder, self._incumbent.finder = self._incumbent.finder, "Worker"
            self._incumbent.adopt(*report.best)
            self._incumbent.finder = finder

    def _fetch(self) -> None:
        if len(self._runs) > 1:
            with until(_never):
                self._mail += self._pool.receive()

    def _read_mail(self) -> None:
        self._fetch()
        mail, self._mail = self._mail, []
        with until(_never):
            for report in mail:
                self._read(report)
        if mail and (bound := self._tree.bound()) is not None:
            self._incumbent.raise_bound(bound)

    def _read(self, report: Report) -> None:
        """What a report says is true even if its job has been given up since."""
        if report.failure is not None:
            raise RuntimeError(f"a bug in pbo-opt: a worker failed\n{report.failure}")
        job, incumbent = report.job, self._incumbent
        self._take_solution(report)
        report.statistics.solutions = 0
        incumbent.statistics.absorb(report.statistics)
        self._is_done |= report.done
        if report.bound is not None:
            incumbent.raise_bound(report.bound)
        if job == LEAD:
            for stage, bound in report.roots:
                incumbent.reach_root(stage, bound)
        if report.lost is not None:
            self._lose(job, report.lost)
        elif job in self._runs:
            self._note(report)
        if report.candidate is not None:
            self._judge(job, report.candidate)

    def _note(self, report: Report) -> None:
        if report.first:
            self._runs[report.job] = _Run(heard=True)
            self._tree.dismiss(report.job)
            self._deliver(report.job, restrictions=self._restrictions, bundles=self._root_bundles)
        run = self._runs[report.job]
        run.unanswered, run.heard_at = 0, self._lead.search.work
        if dropped := self._tree.note(report):
            self._deliver(report.job, dropped=dropped)
        if report.bundle is not None:
            self._bundles.append((report.job, report.bundle))
        if report.root_bundle is not None:
            self._bundles.append((report.job, report.root_bundle))
            self._root_bundles = [report.root_bundle]
        if report.restrictions:
            self._restrictions = report.restrictions
            for job, run in self._runs.items():
                if run.heard and job != report.job:
                    self._deliver(job, restrictions=report.restrictions)

    def _lose(self, job: int, reason: str) -> None:
        if self._runs.pop(job, None):
            self._monitor.on_warning(f"a worker was lost, and the others do its part: {reason}")
            self._tree.dismiss(job)

    def _instruct(self, shed: bool) -> None:
        incumbent, news, self._bundles = self._incumbent, self._bundles, []
        parcels, splits = self._tree.share_out(incumbent.cost) if self._is_sharing else ({}, {})
        incumbent.statistics.cubes += sum(len(parcel.nodes) for parcel in parcels.values())
        known = incumbent.cost, incumbent.bound, len(incumbent.lazy_rows)
        for job, run in self._runs.items():
            is_listening = run.unanswered < self._parameters.backlog
            bundles = [bundle for source, bundle in news if source != job and is_listening]
            parcel, split = parcels.get(job), splits.get(job, 0)
            is_behind = (run.cost, run.bound, run.lazy_count) != known
            if run.heard and (bundles or parcel or split or shed or is_behind):
                self._deliver(job, bundles=bundles, parcel=parcel, split=split, shed=shed)

    def _deliver(self, job: int, **contents: Any) -> None:
        """Instructs a run, with the best solution first: learned rows may exclude worse ones."""
        incumbent, run = self._incumbent, self._runs[job]
        best = self._best() if run.cost != incumbent.cost else None
        run.cost, run.bound = incumbent.cost, incumbent.bound
        contents["lazy_rows"] = incumbent.lazy_rows[run.lazy_count :]
        run.lazy_count = len(incumbent.lazy_rows)
        run.unanswered += 1
        instruction = Instruction(job, best, incumbent.bound, **contents)
        if job == LEAD:
            self._lead.receive(instruction)
        else:
            self._pool.send(instruction)

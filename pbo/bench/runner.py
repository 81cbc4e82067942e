"""Runs each configuration on each file, every run in a process of its own."""

import hashlib
from collections.abc import Callable, Collection, Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pbo.bench.configuration import Configuration
from pbo.bench.processes import Processes
from pbo.bench.results import ResultsFile, Run

if TYPE_CHECKING:
    from distributed import Client

    from pbo.bench.remote import Remote

_POLL_SECONDS = 0.2


@dataclass(frozen=True)
class PlannedRun:
    #: The file's name in reports.
    file: str
    path: Path
    configuration: Configuration
    #: All that the run depends on, the file's content included. It is the worker's order too.
    key: dict[str, Any]


def plan(
    files: Mapping[str, Path],
    configurations: Sequence[Configuration],
    time_limit: float,
    shuffle: int | None,
) -> list[PlannedRun]:
    """The jobs file by file, so that the runs that are compared meet the same machine load."""
    versions = {each.name: each.release() for each in configurations}
    jobs = []
    for file, path in files.items():
        with path.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
        shared = {"sha256": digest, "time_limit": float(time_limit), "shuffle": shuffle}
        for each in configurations:
            own = {"loader": each.loader, "release": versions[each.name], "options": each.options}
            jobs.append(PlannedRun(file, path, each, shared | own))
    return jobs


def execute(
    jobs: Sequence[PlannedRun],
    results: ResultsFile | None = None,
    parallel: int | None = None,
    rerun: Collection[str] = (),
    stopped: Callable[[], bool] = lambda: False,
    client: "Client | None" = None,
) -> Generator[tuple[PlannedRun, Run, bool], None, None]:
    """Yields each job, its run, and whether that was stored. Stopping ends the workers."""
    pending = []
    for job in jobs:
        run = results.find(job.key) if results and job.configuration.name not in rerun else None
        if run is None or run.status == "error":
            pending.append(job)
        else:
            yield job, run, True
    workers: Processes | Remote = Processes()
    if client is not None:
        from pbo.bench import remote

        workers = remote.Remote(client)
        parallel = parallel or workers.size
    threads = ThreadPoolExecutor(parallel or 1)
    try:
        futures = {threads.submit(workers.run, job.key, job.path): job for job in pending}
        while futures and not stopped():
            # An endless wait would sleep through a signal that reaches another thread.
            for future in wait(futures, _POLL_SECONDS, FIRST_COMPLETED).done:
                job, run = futures.pop(future), future.result()
                if results:
                    results.add(job.file, job.configuration.name, job.key, run)
                yield job, run, False
    finally:
        workers.kill()
        threads.shutdown(cancel_futures=True)

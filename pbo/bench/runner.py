"""Runs each configuration on each file, every run in a process of its own."""

import hashlib
import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Collection, Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path
from typing import Any

from pbo.bench.configuration import Configuration
from pbo.bench.results import ResultsFile, Run

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
#: How the worker's watchdog, which is Python's faulthandler, starts its last words.
_WATCHDOG = "Timeout ("
_POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Job:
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
) -> list[Job]:
    """The jobs file by file, so that the runs that are compared meet the same machine load."""
    versions = {each.name: metadata.version(each.distribution) for each in configurations}
    jobs = []
    for file, path in files.items():
        with path.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
        shared = {"sha256": digest, "time_limit": float(time_limit), "shuffle": shuffle}
        for each in configurations:
            own = {"loader": each.loader, "release": versions[each.name], "options": each.options}
            jobs.append(Job(file, path, each, shared | own))
    return jobs


def execute(
    jobs: Sequence[Job],
    results: ResultsFile | None = None,
    parallel: int = 1,
    rerun: Collection[str] = (),
    stopped: Callable[[], bool] = lambda: False,
) -> Generator[tuple[Job, Run, bool], None, None]:
    """Yields each job, its run, and whether that was stored. Stopping ends the workers."""
    pending = []
    for job in jobs:
        run = results.find(job.key) if results and job.configuration.name not in rerun else None
        if run is None or run.status == "error":
            pending.append(job)
        else:
            yield job, run, True
    workers, threads = _Workers(), ThreadPoolExecutor(parallel)
    try:
        futures = {threads.submit(workers.run, job): job for job in pending}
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


class _Workers:
    """The live worker processes."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._live: set[subprocess.Popen[bytes]] = set()
        self._killed = False

    def run(self, job: Job) -> Run:
        order = json.dumps(job.key | {"path": str(job.path)})
        with self._lock:
            if self._killed:
                return Run("killed")
            started = time.perf_counter()
            # In a session of its own a worker misses Ctrl-C, which some solvers take for a limit.
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "pbo.bench.worker", order],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
                start_new_session=True,
            )
            self._live.add(process)
        output, errors = process.communicate()
        seconds = time.perf_counter() - started
        with self._lock:
            self._live.remove(process)
        run = _outcome(output, errors.decode(errors="replace"), process.returncode)
        return replace(run, process_seconds=seconds)

    def kill(self) -> None:
        with self._lock:
            self._killed = True
            for process in self._live:
                process.kill()


def _outcome(output: bytes, errors: str, exit_status: int) -> Run:
    if output.endswith(b"\n"):
        return Run.from_json(json.loads(output.splitlines()[-1]))
    if _WATCHDOG in errors:
        return Run("killed", note="overran its time limit")
    last_words = errors.strip().rpartition("\n")[2]
    return Run("error", note=f"ended with status {exit_status}: {last_words}".removesuffix(": "))

"""Makes runs on a Dask cluster. Each travels with its file, so no folder need be shared."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from distributed import Client

from pbo.bench.processes import Processes
from pbo.bench.results import Run
from pbo.errors import InputError
from pbo.parallel.cluster import is_unwanted, submit, threads_by_worker

_POLL_SECONDS = 0.05
#: Seconds between two checks, while a run waits, that the cluster still has workers.
_DESERTED = 30.0


class Remote:
    """As `Processes`, which each Dask worker uses in its turn."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._killed = threading.Event()
        self.size = sum(threads_by_worker(client).values())
        if not self.size:
            raise InputError("the Dask cluster has no workers")

    def run(self, key: dict[str, Any], path: Path) -> Run:
        content = path.read_bytes()
        try:
            future = submit(self._client, _run, key, path.name, content)
            due = time.monotonic() + _DESERTED
            while not future.done():
                if time.monotonic() > due:
                    due += _DESERTED
                    if not threads_by_worker(self._client):
                        future.release()
                        return Run("error", note="the Dask cluster has no workers left")
                if self._killed.wait(_POLL_SECONDS):
                    future.release()
                    return Run("killed")
            return Run.from_json(future.result())
        except Exception as error:  # whatever the task raised, or Dask's own errors
            return Run("error", note=f"on the cluster: {error!r}")

    def kill(self) -> None:
        self._killed.set()


def _run(key: dict[str, Any], name: str, content: bytes) -> dict[str, Any]:
    processes, unwanted = Processes(), is_unwanted()
    with TemporaryDirectory() as folder, ThreadPoolExecutor(1) as thread:
        path = Path(folder, name)
        path.write_bytes(content)
        running = thread.submit(processes.run, key, path)
        while not wait([running], _POLL_SECONDS).done:
            if unwanted():
                processes.kill()
        return running.result().to_json()

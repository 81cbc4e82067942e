"""Gives each run a process of its own."""

import json
import subprocess
import threading
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from pbo.bench.results import Run
from pbo.parallel.interpreter import start_module

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
#: How the worker's watchdog, which is Python's faulthandler, starts its last words.
_WATCHDOG = "Timeout ("


class Processes:
    """The live worker processes."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._live: set[subprocess.Popen[bytes]] = set()
        self._killed = False

    def run(self, key: dict[str, Any], path: Path) -> Run:
        order = json.dumps(key | {"path": str(path)})
        with self._lock:
            if self._killed:
                return Run("killed")
            started = time.perf_counter()
            # In a session of its own a worker misses Ctrl-C, which some solvers take for a limit.
            process = start_module(
                "pbo.bench.worker",
                order,
                _ONE_THREAD,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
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

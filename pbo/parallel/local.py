"""Workers in processes of this machine.

They do not start through `multiprocessing`, which would run the caller's script again in each.
"""

import gc
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait
from queue import SimpleQueue
from typing import Any, NoReturn

from pbo.lp.highs import forget_threads
from pbo.parallel.member import work
from pbo.parallel.messages import Job, Order, Report

_STOPPING = {signal.SIGINT, signal.SIGTERM}


class Processes:
    """A `Crew`. A process starts with its first job, and ends with the crew or with its parent."""

    def __init__(self, size: int, watch: Callable[[list[int]], None] = lambda _: None) -> None:
        self.size = size
        self._watch = watch
        self._processes: list[_Process] = []
        self._lost: list[Report] = []

    def submit(self, job: Job) -> None:
        idle = next((process for process in self._processes if process.job is None), None)
        if idle is not None:
            idle.job = job.number
            idle.send(job)
            return
        # A signal must not fall between the start of a process and its place in the list.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPPING)
        try:
            self._processes.append(_Process(job))
        except OSError as error:
            self._lost.append(Report(job.number, lost=f"it could not be started ({error})"))
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        self._watch([process.pid for process in self._processes])

    def send(self, order: Order) -> None:
        for process in self._processes:
            if process.job == order.job:
                process.send(order)
                process.job = None if order.cancel else order.job

    def receive(self, seconds: float) -> list[Report]:
        reports, self._lost = self._lost, []
        while ready := wait([process.connection for process in self._processes], seconds):
            seconds = 0
            for process in [each for each in self._processes if each.connection in ready]:
                try:
                    reports += process.receive()
                except (EOFError, OSError):
                    self._processes.remove(process)
                    reason = process.end()
                    if process.job is not None:
                        reports.append(Report(process.job, lost=reason))
            if len(reports) > 20 * len(self._processes):
                break
        return reports

    def close(self) -> None:
        for process in self._processes:
            process.kill()
        while self._processes:
            self._processes.pop().end()
        self._watch([])


class _Process:
    def __init__(self, job: Job) -> None:
        self.job: int | None = job.number
        self.connection, other = Pipe()
        self._popen: subprocess.Popen[bytes] | None = None
        #: What waits for a new interpreter to be ready; a write now could block for that long.
        self._unsent: list[Job | Order] | None = None
        with other:
            # A fork is ready in milliseconds, but would inherit the locks of other threads.
            if sys.platform == "linux" and threading.active_count() == 1:
                self.pid = os.fork() or _serve_forked(other, job)
            else:
                self._unsent = [job]
                self._popen = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__, str(other.fileno())],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                    pass_fds=[other.fileno()],
                )
                self.pid = self._popen.pid

    def send(self, message: Job | Order) -> None:
        if self._unsent is not None:
            self._unsent.append(message)
        else:
            with suppress(OSError):  # `receive` tells of a death
                self.connection.send(message)

    def receive(self) -> list[Report]:
        if (report := self.connection.recv()) is not None:
            return [report]
        unsent, self._unsent = self._unsent or [], None
        for message in unsent:
            self.send(message)
        return []

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, signal.SIGKILL)

    def end(self) -> str:
        """Leaves nothing of the process, and says how it ended."""
        self.kill()
        self.connection.close()
        try:
            if self._popen is not None:
                code = self._popen.wait()
            else:
                code = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        except ChildProcessError:  # the caller's program reaps its children by itself
            return "it ended"
        return f"it ended with {'signal' if code < 0 else 'status'} {abs(code)}"


def _serve_forked(connection: Connection, job: Job) -> NoReturn:
    """Lets go of all that is the parent's, and never returns into its code."""
    try:
        gc.freeze()
        signal.set_wakeup_fd(-1)
        own = connection.fileno()
        os.closerange(0, min(own, 2))
        os.closerange(3, own)
        os.closerange(max(3, own + 1), os.sysconf("SC_OPEN_MAX"))
        forget_threads()
        _serve(connection, job)
    finally:
        os._exit(1)


def _serve(connection: Connection, first: Job | None = None) -> NoReturn:
    # Ctrl-C reaches the whole group, but it is the parent that decides.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPPING)
    jobs: SimpleQueue[tuple[Job, SimpleQueue[Order]]] = SimpleQueue()

    def listen(message: Any) -> None:
        """Always reading, so that the parent's writes never wait for ours."""
        try:
            while True:
                if isinstance(message, Job):
                    orders: SimpleQueue[Order] = SimpleQueue()
                    jobs.put((message, orders))
                elif message is not None:
                    orders.put(message)
                message = connection.recv()
        finally:
            os._exit(0)

    try:
        threading.Thread(target=listen, args=[first], daemon=True).start()
        connection.send(None)
        while True:
            work(*jobs.get(), connection.send)
    finally:
        os._exit(1)


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))

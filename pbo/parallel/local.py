"""Workers in processes of this machine.

They do not start through `multiprocessing`, which would run the caller's script again in each.
"""

import gc
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import NoReturn

from pbo.lp.highs import forget_threads
from pbo.parallel.channel import Channel, framed, is_from_system, wait
from pbo.parallel.interpreter import start_module
from pbo.parallel.messages import Instruction, Job, Report
from pbo.parallel.worker import work
from pbo.system.signals import STOPPING


class ProcessPool:
    """A `WorkerPool`. Each job has a process, which ends with the job, the pool or its parent."""

    def __init__(self, size: int, watch: Callable[[list[int]], None] = lambda _: None) -> None:
        self.size = size
        self._watch = watch
        self._processes: list[_Process] = []
        self._lost: list[Report] = []

    def submit(self, job: Job) -> None:
        # A signal must not fall between the start of a process and its place in the list.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOPPING)
        try:
            self._processes.append(_Process(job))
        except OSError as error:
            if not is_from_system(error):
                raise
            self._lost.append(Report(job.number, lost=f"it could not be started ({error})"))
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        self._watch([process.pid for process in self._processes])

    def send(self, instruction: Instruction) -> None:
        for process in [each for each in self._processes if each.job == instruction.job]:
            if instruction.cancel:
                self._end(process)
            else:
                process.channel.send(instruction)

    def receive(self) -> list[Report]:
        reports, self._lost = self._lost, []
        ready = wait([process.channel for process in self._processes], 0)
        for process in list(self._processes):
            process.channel.flush()
            try:
                for report in process.channel.receive() if process.channel in ready else ():
                    reports.append(report)
            except EOFError:
                reports.append(Report(process.job, lost=self._end(process)))
        return reports

    def _end(self, process: "_Process") -> str:
        self._processes.remove(process)
        reason = process.end()
        self._watch([process.pid for process in self._processes])
        return reason

    def close(self) -> None:
        for process in self._processes:
            process.kill()
        while self._processes:
            self._processes.pop().end()
        self._watch([])


class _Process:
    def __init__(self, job: Job) -> None:
        self.job = job.number
        own, other = socket.socketpair()
        self.channel = Channel(own)
        self._popen: subprocess.Popen[bytes] | None = None
        with other:
            # A fork is ready in milliseconds, but would inherit the locks of other threads.
            if sys.platform == "linux" and threading.active_count() == 1:
                self.pid = os.fork() or _serve_forked(other, job)
            else:
                self.channel.send(job)
                number = other.fileno()
                self._popen = start_module(
                    __name__, str(number), {}, stdout=subprocess.DEVNULL, pass_fds=[number]
                )
                self.pid = self._popen.pid

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, signal.SIGKILL)

    def end(self) -> str:
        """Leaves nothing of the process, and says how it ended."""
        self.kill()
        self.channel.socket.close()
        try:
            if self._popen is not None:
                code = self._popen.wait()
            else:
                code = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        except ChildProcessError:  # the caller's program reaps its children by itself
            return "it ended"
        return f"it ended with {'signal' if code < 0 else 'status'} {abs(code)}"


def _serve_forked(end: socket.socket, job: Job) -> NoReturn:
    """Lets go of all that is the parent's, and never returns into its code."""
    try:
        gc.freeze()
        signal.set_wakeup_fd(-1)
        own = end.fileno()
        os.closerange(0, min(own, 2))
        os.closerange(3, own)
        os.closerange(max(3, own + 1), os.sysconf("SC_OPEN_MAX"))
        forget_threads()
        _serve(end, job)
    finally:
        os._exit(1)


def _serve(end: socket.socket, inherited: Job | None = None) -> NoReturn:
    # These often reach the whole group, but it is the parent that decides.
    for number in STOPPING:
        signal.signal(number, signal.SIG_IGN)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOPPING)
    instructions: SimpleQueue[Instruction] = SimpleQueue()
    messages = Channel(end).receive(block=True)

    def listen() -> None:
        """Ends the process once the parent is gone, whatever the search is doing."""
        try:
            for message in messages:
                instructions.put(message)
        finally:
            os._exit(0)

    try:
        job = inherited or next(messages)
        (listener := threading.Thread(target=listen, daemon=True)).start()
        work(job, instructions, lambda report: end.sendall(framed(report)))
        listener.join()
    finally:
        os._exit(1)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))

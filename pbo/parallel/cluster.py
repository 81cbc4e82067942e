"""Workers on a Dask cluster. A job is a Dask task, which Dask runs again if its worker dies.

Reports go through one Dask queue, and each job's instructions through another. The scheduler
deletes a queue when all who opened it have given it back. `_sweep` stands in for those who died.
"""

import asyncio
import pickle
import threading
import uuid
import warnings
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from importlib import metadata
from queue import SimpleQueue
from typing import Any

from distributed import Client, Future, Queue, get_client, get_worker

from pbo.parallel.messages import Instruction, Job, Report
from pbo.parallel.worker import work

#: Seconds between two exchanges of one worker, and of any two: the scheduler relays them all.
_PERIOD, _SPACING = 0.02, 0.001
#: Seconds that `close` waits for the queues to be given back, and a question for its answer.
_GRACE, _ANSWER = 0.2, 2.0
#: Seconds between two looks of `_sweep`, and that it leaves the living to give back their queues.
_LOOK, _LINGER = 0.2, 2.0


def threads_by_worker(client: Client) -> dict[str, int]:
    """Raises `ConnectionError` if the scheduler does not answer soon."""
    if client.status != "running":
        raise ConnectionError(f"its client is {client.status}")
    try:
        return dict(client.nthreads(callback_timeout=_ANSWER))
    except Exception as error:  # Dask has no one class for a broken connection
        raise ConnectionError(str(error) or type(error).__name__) from None


def submit(client: Client, function: Callable[..., Any], *arguments: Any) -> Future:
    """Runs a function on the cluster, if pbo-opt is the same release there."""
    with warnings.catch_warnings():
        # Data that is scattered instead would be lost with its worker.
        warnings.filterwarnings("ignore", "Sending large graph")
        key, release = f"pbo-{uuid.uuid4().hex}", metadata.version("pbo-opt")
        return client.submit(_run, release, function, *arguments, key=key, pure=False)


def _run(release: str, function: Callable[..., Any], *arguments: Any) -> Any:
    if (own := metadata.version("pbo-opt")) != release:
        raise RuntimeError(f"the Dask worker has pbo-opt {own}, but the caller has {release}")
    return function(*arguments)


def is_unwanted() -> Callable[[], bool]:
    """In a task: a test, for any thread, of whether its client has let go of it or is gone."""
    worker = get_worker()
    key = worker.get_current_task()

    def test() -> bool:
        task = worker.state.tasks.get(key)
        return task is None or task.state == "cancelled" or worker.status.name.startswith("clos")

    return test


async def _sweep(address: str, lease: str, caller: str, dask_scheduler: Any) -> None:
    """On the scheduler: deletes a solve's queues once its caller is gone, or gives back `lease`."""
    store = dask_scheduler.extensions["queues"]
    while lease in store.queues and caller in dask_scheduler.clients:
        await asyncio.sleep(_LOOK)
    await asyncio.sleep(_LINGER)
    for name in [name for name in store.queues if name.startswith(address)]:
        for _ in range(store.client_refcount[name]):
            store.release(name)


class _Post:
    """A thread that moves messages to and from Dask's queues, so that no search waits for them.

    With a `lease`, the name of a queue that it alone opens, no queue of the solve outlasts it long.
    """

    def __init__(
        self,
        client: Client,
        inbox: str,
        deliver: Callable[[Any], None],
        period: float,
        is_over: Callable[[], bool] = lambda: False,
        on_end: Callable[[], None] = lambda: None,
        lease: str | None = None,
    ) -> None:
        self._outbox: SimpleQueue[tuple[str, object]] = SimpleQueue()
        self._wake = threading.Event()
        self._closing = False
        self.error: Exception | None = None
        arguments = client, inbox, deliver, period, is_over, on_end, lease
        self._thread = threading.Thread(target=self._run, args=arguments, daemon=True)
        self._thread.start()

    def send(self, address: str, message: object, at_once: bool = False) -> None:
        self._outbox.put((address, message))
        if at_once:
            self._wake.set()

    def close(self, seconds: float | None) -> None:
        """Waits that long for a last exchange."""
        self._closing = True
        self._wake.set()
        self._thread.join(seconds)

    def _run(
        self,
        client: Client,
        inbox: str,
        deliver: Callable[[Any], None],
        period: float,
        is_over: Callable[[], bool],
        on_end: Callable[[], None],
        lease: str | None,
    ) -> None:
        queues: dict[str, Queue] = {}
        try:
            if lease is not None:
                queues[lease] = Queue(lease, client)
                with suppress(Exception):  # a scheduler may be set to refuse this
                    client.run_on_scheduler(_sweep, inbox, lease, client.id, wait=False)
            queues[inbox], last = Queue(inbox, client), False
            while not last and not is_over():
                last = self._closing
                self._wake.clear()
                batches = defaultdict(list)
                for _ in range(self._outbox.qsize()):
                    address, message = self._outbox.get()
                    batches[address].append(message)
                for address, batch in batches.items():
                    if address not in queues:
                        queues[address] = Queue(address, client)
                    queues[address].put(pickle.dumps(batch))
                for data in queues[inbox].get(batch=True):
                    for message in pickle.loads(data):
                        deliver(message)
                self._wake.wait(0 if self._closing else period)
        except Exception as error:  # Dask has no one class for a broken connection
            self.error = error
        finally:
            on_end()
            for queue in queues.values():
                with suppress(Exception):
                    queue.close()


class DaskPool:
    """A `WorkerPool` of the cluster's worker processes, or of `most` of them if that is not 0."""

    def __init__(self, client: Client, most: int, warn: Callable[[str], None]) -> None:
        self._client = client
        self._most = most
        self._warn = warn
        self._address = f"pbo-{uuid.uuid4().hex}"
        self._futures: dict[int, Future] = {}
        self._reports: SimpleQueue[Report] = SimpleQueue()
        self._post: _Post | None = None

    @cached_property
    def size(self) -> int:
        try:
            workers = len(threads_by_worker(self._client))
            problem = None if workers else "has no workers"
        except ConnectionError as error:
            workers, problem = 0, f"cannot be reached ({error})"
        if problem:
            self._warn(f"this process searches alone, as the Dask cluster {problem}")
        return min(workers, self._most or workers)

    def submit(self, job: Job) -> None:
        if self._post is None:
            lease = f"{self._address}-lease"
            self._post = _Post(self._client, self._address, self._reports.put, _PERIOD, lease=lease)
        data, period = pickle.dumps(job), max(_PERIOD, _SPACING * self.size)
        try:
            future = submit(self._client, _serve, data, self._address, period)
        except Exception as error:  # the client has been closed, or has lost its scheduler
            self._reports.put(Report(job.number, lost=str(error)))
        else:
            self._futures[job.number] = future

    def send(self, instruction: Instruction) -> None:
        if instruction.cancel:
            if (future := self._futures.pop(instruction.job, None)) is not None:
                future.release()
        elif self._post is not None:
            is_awaited = bool(instruction.parcel or instruction.split)
            self._post.send(f"{self._address}-{instruction.job}", instruction, is_awaited)

    def receive(self) -> list[Report]:
        reports = [self._reports.get() for _ in range(self._reports.qsize())]
        for number, future in list(self._futures.items()):
            if (reason := self._failure(future)) is not None:
                self.send(Instruction(number, cancel=True))
                reports.append(Report(number, lost=reason))
        return reports

    def _failure(self, future: Future) -> str | None:
        if self._post is not None and self._post.error is not None:
            return f"the scheduler cannot be reached ({self._post.error})"
        if future.status == "cancelled":
            return "Dask cancelled its task"
        if future.status == "error":
            with suppress(Exception):
                return repr(future.exception(timeout=_GRACE))
            return "its task failed"
        return None

    def close(self) -> None:
        for number in list(self._futures):
            self.send(Instruction(number, cancel=True))
        if self._post is not None:
            self._post.close(_GRACE)


def _serve(data: bytes, address: str, period: float) -> None:
    job: Job = pickle.loads(data)
    instructions: SimpleQueue[Instruction] = SimpleQueue()
    inbox, cancel = f"{address}-{job.number}", Instruction(job.number, cancel=True)
    post = _Post(
        get_client(),
        inbox,
        instructions.put,
        period,
        is_unwanted(),
        lambda: instructions.put(cancel),
    )

    def send(report: Report) -> None:
        post.send(address, report, at_once=bool(report.done or report.best or report.is_awaited))

    try:
        work(job, instructions, send)
    finally:
        post.close(None)
    if post.error is not None:
        raise post.error

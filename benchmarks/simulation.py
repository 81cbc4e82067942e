"""A pool of any size on one core: the real jobs run in turns, each on a clock of its own."""

import pickle
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from pbo.parallel.messages import Instruction, Job, Report
from pbo.parallel.worker import Worker

Message = TypeVar("Message")


def _copied(message: Message) -> Message:
    copy: Message = pickle.loads(pickle.dumps(message))
    return copy


@dataclass
class Place:
    """A job at work. Its messages wait with their times of arrival."""

    clock: float
    steps: Iterator[None] = field(default_factory=lambda: iter(()))
    instructions: deque[tuple[float, Instruction]] = field(default_factory=deque)
    reports: deque[tuple[float, Report]] = field(default_factory=deque)


class SimulatedPool:
    """The time between two calls of `receive` is the caller's; within one, the jobs catch up."""

    def __init__(
        self,
        size: int,
        latency: float = 0,
        stopwatch: Callable[[], float] = time.thread_time,
        fork: float = 0,
    ) -> None:
        """`latency` is the time that a message takes, and `fork` the caller's to start a job."""
        self.size = size
        self._fork = fork
        self._latency = latency
        self._stopwatch = stopwatch
        self.places: dict[int, Place] = {}
        self._last = stopwatch()
        #: The simulated time, and the time that all workers and the caller have been at work.
        self.now = self.busy = 0.0

    def _lap(self) -> float:
        last, self._last = self._last, self._stopwatch()
        self.busy += self._last - last
        return self._last - last

    def submit(self, job: Job) -> None:
        assert len(self.places) < self.size
        self.now += self._lap() + self._fork
        self.places[job.number] = place = Place(self.now + self._latency)
        place.steps = self._run(job, place)

    def _run(self, job: Job, place: Place) -> Iterator[None]:
        def send(report: Report) -> None:
            place.clock += self._lap()
            place.reports.append((place.clock + self._latency, _copied(report)))

        worker = Worker(_copied(job), send)
        for _ in worker.run():
            yield
            while place.instructions and place.instructions[0][0] <= place.clock:
                worker.receive(_copied(place.instructions.popleft()[1]))

    def send(self, instruction: Instruction) -> None:
        if instruction.cancel:
            self.places.pop(instruction.job, None)
        elif instruction.job in self.places:
            self.places[instruction.job].instructions.append(
                (self.now + self._latency, instruction)
            )

    def receive(self) -> list[Report]:
        self.now += self._lap()
        reports = []
        for place in self.places.values():
            while place.clock < self.now and not next(place.steps, True):
                place.clock += self._lap()
            while place.reports and place.reports[0][0] <= self.now:
                reports.append(place.reports.popleft()[1])
        return reports

    def close(self) -> None:
        self.now += self._lap()
        self.places.clear()

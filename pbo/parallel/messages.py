"""What passes between the coordinator and its workers. All is in the problem's variables and units.

The messages of one job arrive in order, so a bound never comes before the cube that it leaves out.
"""

from dataclasses import dataclass, field
from typing import Protocol

from pbo.core.problem import Problem, Values
from pbo.core.row import PBRow
from pbo.options import Options
from pbo.search.incumbent import Stage
from pbo.search.statistics import Statistics
from pbo.search.task import Role, Task

#: A cost, and a checked solution that has it.
Solution = tuple[int, Values]


@dataclass(frozen=True, eq=False)
class Job:
    """All that a search needs, so that it can be run again anywhere."""

    number: int
    problem: Problem
    task: Task
    options: Options
    role: Role
    best: Solution | None = None
    #: Whether what it learns holds for the others, as it does not under a cube.
    shares: bool = False


@dataclass(eq=False)
class Instruction:
    """From the coordinator to a running job."""

    job: int
    best: Solution | None = None
    bound: int | None = None
    #: Rows that the others have learned, and those with which the lead breaks symmetry.
    learned: list[PBRow] = field(default_factory=list)
    restrictions: list[PBRow] = field(default_factory=list)
    #: The new rows of a partial problem, and the candidate that has just been judged.
    lazy_rows: list[PBRow] = field(default_factory=list)
    judged: Values | None = None
    split: bool = False
    shed: bool = False
    cancel: bool = False


@dataclass(eq=False)
class Report:
    """From a job: what is new since its last report."""

    job: int
    #: It is the first of a run, and a job may be run more than once.
    first: bool = False
    best: Solution | None = None
    #: Of a partial problem, a point that may be a solution. The job waits until it is judged.
    candidate: Values | None = None
    #: A part of the job that it will not search. `bound` and `done` are of the rest.
    cube: Task | None = None
    bound: int | None = None
    done: bool = False
    #: The bounds of its root LP, as for `Incumbent.on_root`.
    roots: list[tuple[Stage, int]] = field(default_factory=list)
    #: It has searched long enough to be worth splitting.
    slow: bool = False
    learned: list[PBRow] = field(default_factory=list)
    restrictions: list[PBRow] = field(default_factory=list)
    statistics: Statistics = field(default_factory=Statistics)
    #: The run has ended unfinished, and with it its worker, for this reason.
    lost: str | None = None
    #: The traceback of an error in the search.
    failure: str | None = None


class WorkerPool(Protocol):
    """The workers beside the calling process. Each runs one job at a time."""

    @property
    def size(self) -> int: ...

    def submit(self, job: Job) -> None:
        """Requires fewer running jobs than there are workers left."""

    def send(self, instruction: Instruction) -> None:
        """Cancelling frees the job's worker, and is due for a job that is done too."""

    def receive(self, seconds: float) -> list[Report]:
        """The reports that have arrived. Waits at most that long for the first."""

    def close(self) -> None:
        """Stops all jobs."""

"""What passes between the coordinator and its workers. Solutions and costs are the problem's.
Rows are in the variables of the lead's base: its program after the last postsolve step.

The messages of one job arrive in order.
"""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from pbo.core.decimals import Number
from pbo.core.problem import Numbers, Problem
from pbo.core.row import PBRow
from pbo.options import Options
from pbo.search.incumbent import Stage
from pbo.search.role import Role
from pbo.search.statistics import Statistics
from pbo.search.task import Task

#: A cost, and a checked solution that has it.
Solution = tuple[Number, Numbers]


class Edge(NamedTuple):
    """Of the shared tree: the sum of coefficient times variable is at least `rhs`.

    It is a bound on a variable of the worker that made it, which need not be the problem's.
    """

    variables: tuple[int, ...]
    coefficients: tuple[int, ...]
    rhs: int


class OpenNode(NamedTuple):
    path: tuple[Edge, ...]
    bound: Number


class Parcel(NamedTuple):
    """Open nodes that pass from one job to another together."""

    number: int
    nodes: list[OpenNode]


#: The numbers of the lead's job, and of the parcel that it starts with: all of the problem.
LEAD = WHOLE = 0


class ParcelProgress(NamedTuple):
    """A job's work on its parcels. What it gives away is no longer part of them."""

    held: list[int]
    #: Of all that it holds.
    bound: Number | None
    finished: list[int]
    gifts: list[list[OpenNode]]
    #: It is the lead, and has given nothing away since its last presolve.
    is_whole: bool = False


@dataclass(frozen=True, eq=False)
class Job:
    """All that a search needs, so that it can be run again anywhere."""

    number: int
    problem: Problem
    task: Task
    options: Options
    role: Role
    best: Solution | None = None
    #: How many jobs share what they learn, itself included.
    peers: int = 1


@dataclass(eq=False)
class Instruction:
    """From the coordinator to a running job."""

    job: int
    best: Solution | None = None
    bound: Number | None = None
    #: What the others have learned, and the rows with which the lead breaks symmetry.
    bundles: list[bytes] = field(default_factory=list)
    restrictions: list[PBRow] = field(default_factory=list)
    #: The new rows of a partial problem, and the candidate that has just been judged.
    lazy_rows: list[PBRow] = field(default_factory=list)
    judged: Numbers | None = None
    parcel: Parcel | None = None
    #: Parcels that it holds and that are needed no longer.
    dropped: list[int] = field(default_factory=list)
    #: How many parcels it should give away, at most.
    split: int = 0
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
    candidate: Numbers | None = None
    progress: ParcelProgress | None = None
    #: It changes the tree, so that a worker may be waiting for it.
    is_awaited: bool = False
    #: These two are of the whole problem.
    bound: Number | None = None
    done: bool = False
    #: The bounds of its root LP, as for `Incumbent.on_root`.
    roots: list[tuple[Stage, Number]] = field(default_factory=list)
    #: It could search a parcel.
    ready: bool = False
    #: Pickled, so that the coordinator can pass it on to many at little cost.
    bundle: bytes | None = None
    #: A bundle of the lead's root LP, which is kept for followers that start later.
    root_bundle: bytes | None = None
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
        """Cancelling frees the job's worker."""

    def receive(self) -> list[Report]:
        """The reports that have arrived. It does not wait."""

    def close(self) -> None:
        """Stops all jobs."""

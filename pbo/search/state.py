"""What lasts through one search, from presolve to presolve."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from pbo.options import Options
from pbo.search.incumbent import Incumbent
from pbo.search.nodes.history import Observations
from pbo.search.parameters import DEFAULTS, Parameters
from pbo.search.role import Role
from pbo.search.task import Task


class Technique(Protocol):
    @property
    def work(self) -> int:
        """Counted so far. A unit is about one access to memory."""

    def run(self) -> Iterator[None]:
        """Yields between slices of work."""


class Subsearch(Technique, Protocol):
    """The search of a part of a program, which a technique runs as its own work."""

    @property
    def closed(self) -> bool: ...


@dataclass
class SearchState:
    incumbent: Incumbent
    options: Options
    random: np.random.Generator
    role: Role
    #: The one way to start a search inside this one.
    subsearch: Callable[[Task, Incumbent, Role], Subsearch]
    #: Whether it is no subsearch, and so keeps the statistics of its techniques.
    is_outermost: bool = True
    work: int = 0
    #: What branching has done in the programs before the present one.
    branchings: Observations | None = None
    #: What a heuristic wants to keep, under its class.
    memory: dict[type, Any] = field(default_factory=dict)


def parameters_of(options: Options) -> Parameters:
    return options._parameters or DEFAULTS

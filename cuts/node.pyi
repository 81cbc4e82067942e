from collections.abc import Callable

from pbo.core.domain import Domain
from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.cuts.conflict_graph import ConflictGraph
from pbo.lp.relaxation import Relaxation
from pbo.proof.log import Step
from pbo.proof.space import Space

class Node:
    relaxation: Relaxation
    rows: list[PBRow]
    root: Domain
    space: Space | None
    limit: int
    longest: int
    work: int
    def __init__(
        self,
        relaxation: Relaxation,
        program: Program,
        graph: ConflictGraph | None,
        rule: str,
        space: Space | None = None,
        implication: Callable[[list[int]], Step] | None = None,
    ) -> None: ...
    def move(self, domain: Domain, root: Domain, path: list[int], limit: int) -> None: ...

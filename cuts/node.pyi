from pbo.core.problem import Values
from pbo.core.row import PBRow
from pbo.cuts.conflict_graph import ConflictGraph
from pbo.lp.relaxation import Relaxation

class Node:
    relaxation: Relaxation
    limit: int
    work: int
    def __init__(
        self, relaxation: Relaxation, rows: list[PBRow], graph: ConflictGraph | None, rule: str
    ) -> None: ...
    def move(self, values: Values, root: Values, path: list[int], limit: int) -> None: ...

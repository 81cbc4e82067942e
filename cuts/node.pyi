from pbo.cuts.conflict_graph import ConflictGraph
from pbo.lp.relaxation import Relaxation
from pbo.problem import Values
from pbo.row import Row

class Node:
    relaxation: Relaxation
    limit: int
    work: int
    def __init__(
        self, relaxation: Relaxation, rows: list[Row], graph: ConflictGraph | None, rule: str
    ) -> None: ...
    def move(self, values: Values, root: Values, path: list[int], limit: int) -> None: ...

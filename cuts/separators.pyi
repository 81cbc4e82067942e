from collections.abc import Callable
from typing import final

from pbo.core.domain import Domain
from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.lp.numerics import LpRow
from pbo.lp.relaxation import Relaxation
from pbo.proof.log import Space, Step

@final
class ConflictGraph:
    work: int
    def __init__(self, num_vars: int) -> None: ...
    def __len__(self) -> int: ...
    def add_rows(self, rows: list[PBRow], domain: Domain) -> None: ...
    def add_bounds(
        self,
        lit: int,
        bounds: list[tuple[int, int, bool]],
        prove: Callable[[int, int, bool], Step] | None = None,
    ) -> None: ...
    def add_implications(
        self, lit: int, implied: list[int], prove: Callable[[list[int]], Step] | None = None
    ) -> int: ...

@final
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

def odd_cycles(
    edges: list[tuple[int, int, bool, float]], num_nodes: int, limit: int, budget: int
) -> tuple[list[list[int]], int]: ...
def select(candidates: list[LpRow], node: Node, nonzeros: int) -> list[LpRow]: ...
def clique_cuts(node: Node) -> list[PBRow]: ...
def cover_cuts(node: Node) -> list[PBRow]: ...
def implied_bound_cuts(node: Node) -> list[PBRow]: ...
def gomory_cuts(node: Node) -> list[PBRow]: ...
def zero_half_cuts(node: Node) -> list[PBRow]: ...
def flow_cover_cuts(node: Node) -> list[PBRow]: ...
def mir_cuts(node: Node) -> list[PBRow]: ...
def path_cuts(node: Node) -> list[PBRow]: ...

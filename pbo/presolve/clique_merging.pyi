from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.proof.space import Space

def merge_cliques(
    program: Program, budget: int, space: Space | None = None
) -> tuple[list[PBRow], int]: ...

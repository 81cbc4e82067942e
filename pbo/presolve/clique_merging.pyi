from pbo.core.program import Program
from pbo.core.row import PBRow

def merge_cliques(program: Program, budget: int) -> tuple[list[PBRow], int]: ...

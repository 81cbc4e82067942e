from pbo.program import Program
from pbo.row import Row

def merge_cliques(program: Program, budget: int) -> tuple[list[Row], int]: ...

from pbo.program import Program
from pbo.row import Row

def undominated_rows(program: Program, budget: int) -> tuple[list[Row], int]: ...

from pbo.core.program import Program
from pbo.core.row import PBRow

def undominated_rows(program: Program, budget: int) -> tuple[list[PBRow], int]: ...

from pbo.core.problem import Values
from pbo.core.program import Program

def dual_fixings(program: Program, budget: int) -> tuple[Values, int]: ...

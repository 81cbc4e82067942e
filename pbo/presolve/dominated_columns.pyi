from pbo.problem import Values
from pbo.program import Program

def dual_fixings(program: Program, budget: int) -> tuple[Values, int]: ...

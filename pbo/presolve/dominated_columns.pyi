from pbo.core.domain import Domain
from pbo.core.program import Program

def dual_fixings(program: Program, budget: int) -> tuple[Domain, int]: ...

from pbo.core.domain import Domain
from pbo.core.program import Program
from pbo.proof.dual import Domination

def dual_fixings(
    program: Program, budget: int, dominations: list[Domination] | None = None
) -> tuple[Domain, int]: ...

from typing import final

import numpy as np
from numpy.typing import NDArray

from pbo.core.domain import Domain
from pbo.core.problem import Values
from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.kernel.solver import Solver
from pbo.proof.log import Space, Step
from pbo.proof.presolve.dual import Domination

def merge_cliques(
    program: Program, budget: int, space: Space | None = None
) -> tuple[list[PBRow], int]: ...
def component_labels(
    num_vars: int, rows: list[PBRow]
) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...

class Prober:
    found: int
    implications: list[tuple[int, int, Step]]
    def __init__(self, solver: Solver, order: list[int]) -> None: ...
    def run(self, work: int) -> bool: ...
    def representatives(self) -> NDArray[np.int32]: ...

def dual_fixings(
    program: Program, budget: int, dominations: list[Domination] | None = None
) -> tuple[Domain, int]: ...
def undominated_rows(program: Program, budget: int) -> tuple[list[PBRow], int]: ...

@final
class Graph:
    classes: NDArray[np.uint64]
    work: int
    def __init__(self, program: Program) -> None: ...
    def refined(self, colours: NDArray[np.uint64], chosen: int = -1) -> NDArray[np.uint64]: ...
    def is_symmetry(self, permutation: NDArray[np.intp]) -> bool: ...

@final
class Resolver:
    work: int
    witnesses: list[int]
    variables: list[int]
    def __init__(self, program: Program, space: Space | None) -> None: ...
    def run(self, budget: int) -> list[PBRow]: ...

def extend(witnesses: NDArray[np.int32], point: Values) -> None: ...

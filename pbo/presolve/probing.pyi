import numpy as np
from numpy.typing import NDArray

from pbo.kernel.solver import Solver
from pbo.proof.log import Step

class Prober:
    found: int
    implications: list[tuple[int, int, Step]]
    def __init__(self, solver: Solver) -> None: ...
    def run(self, work: int) -> bool: ...
    def representatives(self) -> NDArray[np.int32]: ...

import numpy as np
from numpy.typing import NDArray

from pbo.kernel.solver import Solver

class Prober:
    found: int
    def __init__(self, solver: Solver) -> None: ...
    def run(self, work: int) -> bool: ...
    def representatives(self) -> NDArray[np.int32]: ...

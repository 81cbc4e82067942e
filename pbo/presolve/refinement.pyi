import numpy as np
from numpy.typing import NDArray

from pbo.core.program import Program

class Graph:
    classes: NDArray[np.uint64]
    work: int
    def __init__(self, program: Program) -> None: ...
    def refined(self, colours: NDArray[np.uint64], chosen: int = -1) -> NDArray[np.uint64]: ...
    def is_symmetry(self, permutation: NDArray[np.intp]) -> bool: ...

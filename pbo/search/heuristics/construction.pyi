import numpy as np
from numpy.typing import NDArray

from pbo.core.domain import Domain
from pbo.core.matrix import Matrix
from pbo.core.problem import Values
from pbo.lp.highs import Floats

class Construction:
    domain: Domain
    violated: int
    failures: int
    work: int
    def __init__(self, matrix: Matrix, domain: Domain) -> None: ...
    def follow(self, variables: NDArray[np.intp], point: Floats) -> None: ...
    def complete(self, prices: Floats) -> None: ...
    def scarcity(self) -> Floats: ...
    def improved(self, duals: Floats | None = None) -> Values: ...

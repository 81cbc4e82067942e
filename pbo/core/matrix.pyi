from typing import final

import numpy as np
from numpy.typing import NDArray

from pbo.core.decimals import Number
from pbo.core.row import PBRow

@final
class Matrix:
    rows: list[PBRow]
    num_vars: int
    nonzeros: int
    costs: NDArray[np.float64]
    cost_shift: int
    objective: PBRow
    def __init__(self, num_vars: int, rows: list[PBRow], objective: PBRow) -> None: ...
    def in_floats(self, cost: Number) -> float: ...

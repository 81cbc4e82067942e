import numpy as np
from numpy.typing import NDArray

from pbo.core.problem import Rows
from pbo.model.flat import Objective
from pbo.model.rounded import Rounding

class RowStore:
    scales: dict[int, int]
    roundings: dict[int, Rounding]
    def __len__(self) -> int: ...
    def drain(self, renumbered: NDArray[np.int32] | None = None) -> Rows: ...
    def drain_objective(
        self, maximise: bool, renumbered: NDArray[np.int32] | None = None
    ) -> Objective: ...

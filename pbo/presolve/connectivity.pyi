import numpy as np
from numpy.typing import NDArray

from pbo.core.row import PBRow

def component_labels(
    num_vars: int, rows: list[PBRow]
) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...

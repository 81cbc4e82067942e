import numpy as np
from numpy.typing import NDArray

def fractional(point: NDArray[np.float64]) -> NDArray[np.bool_]: ...

from typing import Any

import numpy as np
from numpy.typing import NDArray

def word_sums(
    starts: NDArray[np.int64],
    cols: NDArray[np.int32],
    coefs: NDArray[Any],
    values: NDArray[Any],
) -> NDArray[np.int64] | None: ...

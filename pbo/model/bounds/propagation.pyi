import numpy as np
from numpy.typing import NDArray

from pbo.core.problem import Rows

def propagate(
    rows: Rows,
    lower: list[int | None],
    upper: list[int | None],
    mask: NDArray[np.bool_],
    most: int = ...,
) -> bool: ...
def cap(
    rows: Rows,
    lower: list[int | None],
    upper: list[int | None],
    columns: list[int],
    from_above: bool,
) -> int: ...

import numpy as np
from numpy.typing import NDArray

from pbo.decimals import Number
from pbo.problem import Rows

class RowStore:
    scale: int
    def __len__(self) -> int: ...
    def drain(self, renumbered: NDArray[np.int32]) -> Rows: ...

class Scanner:
    names: list[str]
    rows: RowStore
    soft: dict[int, Number]
    def __init__(self, text: bytes) -> None: ...
    def drain_numbers(self) -> NDArray[np.int64]: ...
    def drain_lines(self) -> NDArray[np.int64]: ...

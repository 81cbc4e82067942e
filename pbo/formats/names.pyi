import numpy as np
from numpy.typing import NDArray

class NameTable:
    names: list[str]
    def drain_numbers(self) -> NDArray[np.int64]: ...

import numpy as np
from numpy.typing import NDArray

from pbo.core.problem import Values
from pbo.core.program import Embedding, Program
from pbo.core.row import PBRow

def substitute(
    program: Program, values: Values, representatives: NDArray[np.int32] | None = None
) -> tuple[Program, Embedding]: ...
def substitute_rows(rows: list[PBRow], image: NDArray[np.int32], num_vars: int) -> list[PBRow]: ...

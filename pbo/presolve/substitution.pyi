import numpy as np
from numpy.typing import NDArray

from pbo.problem import Values
from pbo.program import Embedding, Program
from pbo.row import Row

def substitute(
    program: Program, values: Values, representatives: NDArray[np.int32] | None = None
) -> tuple[Program, Embedding]: ...
def substitute_rows(rows: list[Row], image: NDArray[np.int32], num_vars: int) -> list[Row]: ...

from typing import final

from pbo.core.decimals import Number
from pbo.core.problem import Rows

@final
class MatrixGraph:
    weights: list[Number]
    components: list[int]
    def __init__(self, rows: Rows, num_cols: int) -> None: ...
    def obstacle(self) -> list[int]: ...

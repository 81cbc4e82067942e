import numpy as np
from numpy.typing import NDArray

from pbo.core.decimals import Number
from pbo.formats.names import NameTable
from pbo.formats.row_store import RowStore

class Scanner:
    columns: NameTable
    rows: RowStore
    objective: RowStore
    soft: dict[int, Number]
    row_names: dict[int, str]
    warnings: list[str]
    hyphens: list[tuple[int, str, str]] | None
    maximise: bool | None
    def __init__(self, text: bytes) -> None: ...
    def drain_lines(self) -> NDArray[np.int64]: ...

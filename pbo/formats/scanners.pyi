from typing import final

import numpy as np
from numpy.typing import NDArray

from pbo.core.decimals import Number
from pbo.core.problem import Rows
from pbo.model.flat import FlatModel, Objective
from pbo.model.numbers.readings import Rounding

@final
class RowStore:
    scales: dict[int, int]
    relations: bytearray
    roundings: dict[int, Rounding]
    def __init__(self, extras: list[object]) -> None: ...
    def __len__(self) -> int: ...
    def drain(self, renumbered: NDArray[np.int32] | None = None) -> Rows: ...
    def drain_objective(
        self, maximise: bool, renumbered: NDArray[np.int32] | None = None
    ) -> Objective: ...

@final
class NameTable:
    names: list[str]
    def __init__(self, text_size: int) -> None: ...
    def drain_numbers(self) -> NDArray[np.int64]: ...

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

class DimacsScanner(Scanner):
    first_long: int
    def scan(self, weighted: bool, hard_weight: Number | None) -> None: ...

class OpbScanner(Scanner):
    products: RowStore
    product_cols: dict[tuple[int, ...], int]
    unequal: list[int]
    has_top: bool
    top: Number | None
    def scan(self, by_line: bool) -> None: ...

class MipScanner(Scanner):
    first_lines: list[int]
    def __init__(self, text: bytes, writer: str | None) -> None: ...
    def model(self) -> FlatModel: ...

@final
class LpScanner(MipScanner):
    declares_hyphen: bool
    def scan(self, by_words: bool) -> None: ...

@final
class MpsScanner(MipScanner):
    def scan(self, fixed: bool) -> None: ...
    def finish(self, negates_constant: bool) -> FlatModel: ...

from pbo.decimals import Number
from pbo.formats.store import RowStore, Scanner

class OpbScanner(Scanner):
    objective: RowStore
    products: RowStore
    product_cols: dict[tuple[int, ...], int]
    row_names: dict[int, str]
    scales: dict[int, int]
    unequal: list[int]
    warnings: list[str]
    maximise: bool | None
    top: Number | None
    def scan(self, by_line: bool) -> None: ...

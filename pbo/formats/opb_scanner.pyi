from pbo.core.decimals import Number
from pbo.formats.row_store import RowStore
from pbo.formats.scanner import Scanner

class OpbScanner(Scanner):
    products: RowStore
    product_cols: dict[tuple[int, ...], int]
    unequal: list[int]
    has_top: bool
    top: Number | None
    def scan(self, by_line: bool) -> None: ...

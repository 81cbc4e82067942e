from pbo.formats.scanner import Scanner
from pbo.model.flat import FlatModel

class MipScanner(Scanner):
    first_lines: list[int]
    def __init__(self, text: bytes, is_rounded: bool) -> None: ...
    def model(self) -> FlatModel: ...

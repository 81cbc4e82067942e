from pbo.core.decimals import Number
from pbo.formats.scanner import Scanner

class DimacsScanner(Scanner):
    def scan(self, weighted: bool, hard_weight: Number | None) -> None: ...

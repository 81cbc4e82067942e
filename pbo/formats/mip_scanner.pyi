from pbo.formats.scanner import Scanner
from pbo.model.flat import FlatModel

class MipScanner(Scanner):
    def model(self) -> FlatModel: ...

from pbo.formats.scanner import Scanner
from pbo.model.draft import Draft

class MipScanner(Scanner):
    def draft(self) -> Draft: ...

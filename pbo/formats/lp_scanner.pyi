from pbo.formats.mip_scanner import MipScanner

class LpScanner(MipScanner):
    def scan(self) -> None: ...

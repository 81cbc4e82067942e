from pbo.formats.mip_scanner import MipScanner

class MpsScanner(MipScanner):
    def scan(self, fixed: bool) -> None: ...

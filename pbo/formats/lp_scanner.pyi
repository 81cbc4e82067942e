from pbo.formats.mip_scanner import MipScanner

class LpScanner(MipScanner):
    declares_hyphen: bool
    def scan(self, by_words: bool, is_pulp: bool) -> None: ...

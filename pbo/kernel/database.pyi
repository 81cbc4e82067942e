from collections import Counter

from pbo.kernel.propagator import Propagator

class Database:
    def __init__(self, propagator: Propagator, watch_share: float) -> None: ...
    def census(self) -> Counter[tuple[str, str]]: ...

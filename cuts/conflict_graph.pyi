from collections.abc import Callable

from pbo.core.domain import Domain
from pbo.core.row import PBRow
from pbo.proof.log import Step

class ConflictGraph:
    work: int
    def __init__(self, num_vars: int) -> None: ...
    def __len__(self) -> int: ...
    def add_rows(self, rows: list[PBRow], domain: Domain) -> None: ...
    def add_bounds(
        self,
        lit: int,
        bounds: list[tuple[int, int, bool]],
        prove: Callable[[int, int, bool], Step] | None = None,
    ) -> None: ...
    def add_implications(
        self, lit: int, implied: list[int], prove: Callable[[list[int]], Step] | None = None
    ) -> int: ...

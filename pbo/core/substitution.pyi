from collections.abc import Callable
from typing import final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pbo.core.domain import Domain
from pbo.core.problem import Values
from pbo.core.row import PBRow

CONSTANT: int
DEFINED: int

@final
class Substitution:
    # These are read-only.
    image: NDArray[np.int32]
    shift: Values
    definitions: dict[int, PBRow]
    domain: Domain
    def __init__(
        self,
        image: ArrayLike,
        shift: ArrayLike,
        domain: Domain,
        definitions: dict[int, PBRow] | None = None,
    ) -> None: ...
    @staticmethod
    def identity(domain: Domain) -> Substitution: ...
    def values_at(self, point: Values) -> Values: ...
    def then(self, inner: Substitution) -> Substitution: ...
    def row(self, row: PBRow) -> PBRow: ...
    def rows(
        self, rows: list[PBRow], on_row: Callable[[PBRow, PBRow, PBRow], None] | None = None
    ) -> list[PBRow]: ...

from pbo.core.row import PBRow
from pbo.lp.highs import Floats

def select(candidates: list[PBRow], point: Floats, limit: int, nonzeros: int) -> list[PBRow]: ...

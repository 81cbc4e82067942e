from pbo.lp.highs import Floats
from pbo.row import Row

def select(candidates: list[Row], point: Floats, limit: int, nonzeros: int) -> list[Row]: ...

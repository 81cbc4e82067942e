from pbo.core.matrix import Matrix
from pbo.core.program import Mask

def region(matrix: Matrix, allowed: Mask, size: int, seed: int) -> list[int]: ...

from pbo.core.problem import Rows

def propagate(
    rows: Rows, lower: list[int | None], upper: list[int | None], most: int = ...
) -> bool: ...
def cap(
    rows: Rows,
    lower: list[int | None],
    upper: list[int | None],
    columns: list[int],
    from_above: bool,
) -> int: ...

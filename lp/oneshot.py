"""One solve by HiGHS of an LP whose columns may lack bounds. Nothing that it returns is trusted."""

from typing import Any, NamedTuple

import numpy as np

from pbo.lp.highs import Floats, LpStatus, Simplex, SparseRows


class Guess(NamedTuple):
    status: LpStatus
    point: Floats
    #: The row duals, or Farkas multipliers if the LP is infeasible.
    multipliers: Floats


def minimise(costs: Floats, lower: Floats, upper: Floats, matrix: SparseRows) -> Guess:
    """An unbounded LP counts as FAILED."""
    simplex = Simplex(costs, lower, upper)
    simplex.set("simplex_scale_strategy", 2)
    simplex.add_rows(matrix)
    status, _ = simplex.run(2**31 - 1, long=True)
    found: Any = ([], [])
    if status is LpStatus.OPTIMAL:
        found = simplex.solution(with_point=True)
    elif status is LpStatus.INFEASIBLE:
        found = [], simplex.ray()
    return Guess(status, np.asarray(found[0], float), np.asarray(found[1], float))

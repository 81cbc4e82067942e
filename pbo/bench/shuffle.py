"""The same problem in another order, to tell a solver's strength from its luck."""

import numpy as np

from pbo.core.problem import Problem, Rows, Values


class Shuffled:
    """A problem with its variables and rows permuted by a seed."""

    def __init__(self, original: Problem, seed: int) -> None:
        random = np.random.default_rng(seed)
        rows = original.rows
        self._new_col = random.permutation(original.num_vars).astype(np.int32)
        new_row = random.permutation(len(rows))
        old_row, lengths = np.argsort(new_row), np.diff(rows.starts)
        cols = self._new_col[rows.cols]
        terms = np.lexsort((cols, np.repeat(new_row, lengths)))
        starts = np.zeros_like(rows.starts)
        np.cumsum(lengths[old_row], out=starts[1:])
        old_col = np.argsort(self._new_col)
        self.problem = Problem(
            original.num_vars,
            Rows(starts, cols[terms], rows.coefs[terms], rows.rhs[old_row], rows.equal[old_row]),
            None if original.costs is None else original.costs[old_col],
            original.offset,
            original.domain.upper[old_col],
            None if original.implied is None else original.implied[old_col],
        )

    def restore(self, point: Values) -> Values:
        """A point of the shuffled problem, in the original's variables."""
        return point[self._new_col]

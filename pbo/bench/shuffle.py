"""The same model in another order, to tell a solver's strength from its luck."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from pbo.core.algebra import Indices, offsets
from pbo.core.problem import Numbers, Rows
from pbo.model.flat import FlatModel

T = TypeVar("T")


class Shuffled:
    """A model of hard linear rows, with its columns and rows permuted by a seed."""

    def __init__(self, original: FlatModel, seed: int) -> None:
        random = np.random.default_rng(seed)
        rows, objective = original.rows, original.objective
        self._new_col = new_col = random.permutation(len(original.names)).astype(np.int32)
        new_row = random.permutation(len(rows))
        old_row, lengths = np.argsort(new_row), np.diff(rows.starts)
        cols = new_col[rows.cols]
        terms = np.lexsort((cols, np.repeat(new_row, lengths)))
        starts = offsets(lengths[old_row])
        self.model = FlatModel(
            names=[original.names[col] for col in np.argsort(new_col).tolist()],
            ranges=_moved(original.ranges, new_col),
            loose=_moved(original.loose, new_col),
            rows=Rows(
                starts, cols[terms], rows.coefs[terms], rows.rhs[old_row], rows.equal[old_row]
            ),
            spans=_moved(original.spans, new_row),
            scales=_moved(original.scales, new_row),
            objective=objective and replace(objective, cols=new_col[objective.cols]),
            is_reread=original.is_reread,
        )

    def restore(self, values: Numbers) -> Numbers:
        """Values of the shuffled model's columns, in the original's order."""
        return values[self._new_col]


def _moved(by_index: dict[int, T], new_index: Indices) -> dict[int, T]:
    return {int(new_index[index]): value for index, value in by_index.items()}

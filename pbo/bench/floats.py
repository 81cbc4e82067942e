"""A linear model as a floating-point solver takes it, and the check of such a solver's point."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pbo.model.flat import FlatModel

Floats = NDArray[np.float64]

#: Relative. Floating-point answers, and tables of them, are held to this.
TOLERANCE = 1e-6


def is_whole(model: FlatModel) -> bool:
    """Whether all its numbers and columns are whole, so that any solver can be exact on it."""
    scale = 1 if model.objective is None else model.objective.scale
    return not model.continuous and all(each == 1 for each in (scale, *model.scales.values()))


@dataclass(frozen=True, eq=False)
class FloatModel:
    """The rows and columns of the model, each at the scale in which it was written."""

    lower: Floats
    upper: Floats
    is_integer: NDArray[np.bool_]
    #: In the model's sense, with no constant.
    costs: Floats
    offset: float
    starts: NDArray[np.int64]
    cols: NDArray[np.int32]
    entries: Floats
    row_lower: Floats
    row_upper: Floats

    @classmethod
    def of(cls, model: FlatModel) -> "FloatModel":
        rows, size = model.rows, len(model.names)
        scales, tops = np.ones(len(rows), object), rows.rhs.astype(object)
        scales[list(model.scales)] = list(model.scales.values())
        tops[list(model.spans)] += np.array(list(model.spans.values()), object)
        costs, offset = np.zeros(size), 0.0
        if objective := model.objective:
            costs[objective.cols] = objective.coefs.astype(object) / objective.scale
            offset = objective.offset / objective.scale
        lower, upper = (side.astype(float) for side in model.stated_bounds)
        return cls(
            lower,
            upper,
            ~np.isin(np.arange(size), list(model.continuous)),
            costs,
            offset,
            rows.starts,
            rows.cols,
            (rows.coefs.astype(object) / np.repeat(scales, np.diff(rows.starts))).astype(float),
            (rows.rhs.astype(object) / scales).astype(float),
            np.where(rows.equal, (tops / scales).astype(float), np.inf),
        )

    def broken_rows(self, point: Floats) -> NDArray[np.intp]:
        """Those that are missed by more than the tolerance, relative to their terms' sizes."""
        terms = self.entries * point[self.cols]
        row_of = np.repeat(np.arange(len(self.row_lower)), np.diff(self.starts))
        sums, sizes = (np.bincount(row_of, x, len(self.row_lower)) for x in (terms, abs(terms)))
        excess = np.maximum(self.row_lower - sums, sums - self.row_upper)
        return np.flatnonzero(excess > TOLERANCE * (1 + sizes))

    def broken_bounds(self, point: Floats) -> NDArray[np.intp]:
        excess = np.maximum(self.lower - point, point - self.upper)
        return np.flatnonzero(~(excess <= TOLERANCE * (1 + abs(point))))

"""Pseudo-costs in the problem's variables and units, for another presolve or another worker."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pbo.core.program import Embedding, mapped_literals
from pbo.lp.highs import Floats
from pbo.search.nodes.pseudo_costs import PseudoCosts

_FLOAT_BITS = 500


class Observations(NamedTuple):
    """Rows of a table of pseudo-costs, and their literals."""

    lits: NDArray[np.int32]
    rows: Floats


class History:
    def __init__(self, costs: PseudoCosts, embedding: Embedding, unit: float) -> None:
        """`unit` is the program's unit of cost as its LP sees it."""
        self._costs, self._origins = costs, embedding.origins
        scale = embedding.scale
        fits = max(math.ceil(scale), math.ceil(1 / Fraction(scale))).bit_length() < _FLOAT_BITS
        self._unit = unit / float(scale) if fits and unit > 2.0**-_FLOAT_BITS else 1.0
        #: The part of the table that is no news to other workers.
        self._told: Floats | None = None

    def _outward(self, table: Floats) -> Observations:
        lits = np.flatnonzero(table.any(axis=1)).astype(np.int32)
        rows = table[lits]
        rows[:, 0] /= self._unit
        return Observations(mapped_literals(lits, self._origins), rows)

    def whole(self) -> Observations:
        return self._outward(self._costs.table)

    def news(self) -> Observations:
        """Its own since the last call."""
        told, self._told = self._told, self._costs.table.copy()
        return self._outward(self._told if told is None else self._told - told)

    def absorb(self, observations: Observations, weight: float = 1) -> None:
        table, rows = self._costs.table, observations.rows * weight
        rows[:, 0] *= self._unit
        origins, known = self._origins, np.flatnonzero(self._origins >= 0)
        image = np.full(max(origins.max(initial=0), observations.lits.max(initial=0)) // 2 + 1, -1)
        image[origins[known] >> 1] = 2 * known + (origins[known] & 1)
        lits = mapped_literals(observations.lits, image.astype(np.int32))
        self._costs.absorb(lits, rows)
        if self._told is None:
            self._told = table.copy()
        else:
            np.add.at(self._told, lits[lits >= 0], rows[lits >= 0])

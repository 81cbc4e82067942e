"""The step of a path inequality, by induction over its sums. `cuts/path.pyx` has the argument."""

from collections import Counter
from typing import NamedTuple

from pbo.core.domain import Domain
from pbo.core.row import PBRow
from pbo.proof.log import Space, Step, implied, lifted


class PathProof(NamedTuple):
    space: Space
    root: Domain
    #: The rows that were added, with their multipliers.
    rows: list[tuple[PBRow, int]]
    #: Of each sum that counts: how many rows it has, and its right side.
    sums: list[tuple[int, int]]
    #: By side: its coefficient, if it counts with its largest.
    largest: dict[int, int]
    #: By side, if it counts with its rises: what stands for it, and the row if that is a switch.
    rising: dict[int, tuple[int, PBRow | None]]

    def prove(self, cut: PBRow) -> None:
        target, premises = self.space.lift(cut), self.space.terms(self.rows)
        cut.step = self.space.log.lazy(target, None, premises, self._derive, (target,))

    def _derive(self, target: PBRow) -> Step:
        space, log, reached = self.space, self.space.log, 0
        known = implied(log, (), self._heights(self.largest), 1, False)
        for count, rhs in self.sums:
            total, summands = log.total(self.rows[:count]), space.terms(self.rows[:count])
            steps: Counter[int] = Counter()
            large = rise = rhs - reached
            for var, coef in zip(total.variables, total.coefficients, strict=True):
                if (side := 2 * var + (coef < 0)) not in self.rising:
                    continue
                stand_in, row = self.rising[side]
                width = int(self.root.upper[var] - self.root.lower[var])
                steps[stand_in] += 1
                large += abs(coef) * width
                if row is not None:
                    summands.append((self._switch(row, side, stand_in, width), abs(coef)))
            heights = self._heights(steps)
            loose = log.total([(known, 1), (heights, large + 1)])
            high = implied(log, summands, loose.with_rhs(loose.rhs + rise), 1, False)
            known = lifted(log, known, high, heights, rise, large + 1) if len(heights) else high
            reached = rhs
        return implied(log, [(known, 1)], target)

    def _switch(self, row: PBRow, side: int, lit: int, width: int) -> Step:
        """That the side is 0 unless the literal is true."""
        divisor = abs(row.coefficients[row.variables.index(side >> 1)])
        target = self._heights({side: -1, lit: width})
        return implied(self.space.log, [(self.space.step(row), 1)], target, divisor)

    def _heights(self, weights: dict[int, int]) -> PBRow:
        """The row whose slack is the weighted sum of the sides' distances from their bounds."""
        terms: Counter[int] = Counter()
        rhs = 0
        for side, weight in weights.items():
            coef = -weight if side & 1 else weight
            terms[side >> 1] += coef
            rhs += coef * int((self.root.upper if side & 1 else self.root.lower)[side >> 1])
        return self.space.lift(PBRow(terms.keys(), terms.values(), rhs))

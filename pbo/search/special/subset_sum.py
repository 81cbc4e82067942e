"""A knapsack equation, on which neither the LP nor learning gets a grip, solved directly."""

from collections.abc import Generator, Iterator

import numpy as np

from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.search.subproblem import Subproblem

#: This bounds a table to 32 MB.
_MAX_TARGET = 1 << 28
#: Equations with smaller coefficients propagate well enough.
_MIN_BITS = 4


def knapsack_equations(program: Program) -> list[PBRow]:
    equations = [row for row in program.rows if row.equal and program.is_binary]
    return equations if any(row.bits >= _MIN_BITS for row in equations) else []


class SubsetSum:
    """Bellman's recursion on a program's only equation: refutes it, or offers a solution of it."""

    def __init__(self, subproblem: Subproblem) -> None:
        self.subproblem, self.work = subproblem, 0

    def share(self) -> float:
        return 2.0 * (not self.subproblem.has_incumbent)

    def run(self) -> Iterator[None]:
        if len(equations := knapsack_equations(self.subproblem.program)) != 1:
            return
        [row] = equations
        weights = [abs(coef) for coef in row.coefficients]
        target = row.rhs - sum(coef for coef in row.coefficients if coef < 0)
        complement = 2 * target > sum(weights)
        if complement:
            target = sum(weights) - target
        if not 0 <= target <= _MAX_TARGET:
            return
        taken = yield from self._subset(weights, target)
        if taken is None:
            if self.subproblem.proof is None:
                self.subproblem.refute()
            return
        point = self.subproblem.program.cheapest_values().clip(0)
        point[row.variables] = np.array(taken) ^ complement ^ [c < 0 for c in row.coefficients]
        self.subproblem.offer(point)

    def _subset(self, weights: list[int], target: int) -> Generator[None, None, list[bool] | None]:
        """Hirschberg's recursion, which needs no table of choices. A set of sums is an int."""
        if len(weights) == 1:
            return [target > 0] if target in (0, weights[0]) else None
        first, second = weights[: len(weights) // 2], weights[len(weights) // 2 :]
        reached, missing, mask = 1, 1 << target, (2 << target) - 1
        for index, weight in enumerate(weights):
            if weight > target:
                continue
            if index < len(first):
                reached |= (reached << weight) & mask
            else:
                missing |= missing >> weight
            self.work += target // 80
            yield
        split = (reached & missing).bit_length() - 1
        del reached, missing, mask
        if split < 0:
            return None
        head = yield from self._subset(first, split)
        tail = yield from self._subset(second, target - split)
        assert head is not None and tail is not None
        return head + tail

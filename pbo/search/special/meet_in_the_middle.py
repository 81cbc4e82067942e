"""Horowitz and Sahni's enumeration of all solutions to the equations of a small program."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pbo.search.special.subset_sum import knapsack_equations
from pbo.search.subproblem import Subproblem

#: This bounds a table to 16 MB.
_MAX_VARIABLES = 42
_MAX_CANDIDATES = 5000


class MeetInTheMiddle:
    """It sees every solution, so it ends the search, unless that must log its steps."""

    def __init__(self, subproblem: Subproblem) -> None:
        self.subproblem, self.work = subproblem, 0

    def share(self) -> float:
        return 2.0 * (self.subproblem.state.work > self._expected_work())

    def _expected_work(self) -> int:
        return 40 << (min(self.subproblem.program.num_vars, _MAX_VARIABLES) + 1) // 2

    def run(self) -> Iterator[None]:
        subproblem, random = self.subproblem, self.subproblem.state.random
        size, half = subproblem.program.num_vars, subproblem.program.num_vars // 2
        if size > _MAX_VARIABLES or not (equations := knapsack_equations(subproblem.program)):
            return
        # Every solution satisfies a random sum of the equations, modulo 2^64, and few others do.
        weights, target = [0] * size, 0
        for row in equations:
            multiplier = 2 * int(random.integers(1 << 62)) + 1
            target += multiplier * row.rhs
            for var, coef in zip(row.variables, row.coefficients, strict=True):
                weights[var] += multiplier * coef
        low, high = _sums(0, weights[:half]), _sums(target, [-w for w in weights[half:]])
        low_order = low.argsort()
        yield
        high_order = high.argsort()
        yield
        low, high = low[low_order], high[high_order]
        starts, ends = low.searchsorted(high, "left"), low.searchsorted(high, "right")
        self.work += self._expected_work()
        if (ends - starts).sum() > _MAX_CANDIDATES:
            return
        for match in np.flatnonzero(ends > starts):
            for subset in low_order[starts[match] : ends[match]]:
                bits = (subset | high_order[match] << half) >> np.arange(size) & 1
                subproblem.offer(bits.astype(np.int64))
                yield
        if subproblem.proof is None:
            subproblem.refute()


def _sums(start: int, weights: list[int]) -> NDArray[np.uint64]:
    """Modulo 2^64. Bit k of an index says whether its sum has weight k."""
    sums = np.array([start % 2**64], np.uint64)
    for weight in weights:
        sums = np.concatenate([sums, sums + np.uint64(weight % 2**64)])
    return sums

"""Knapsack equations, on which neither the LP nor learning gets a grip, solved directly."""

from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from pbo.program import Program
from pbo.row import Row
from pbo.search.incumbent import Incumbent

#: Each bounds a table, to 32 MB and to 16 MB.
_MAX_TARGET, _MAX_VARIABLES = 1 << 28, 42
_MAX_CANDIDATES = 5000
#: Equations with smaller coefficients propagate well enough.
_MIN_BITS = 4


def _knapsack_equations(program: Program) -> list[Row]:
    equations = [row for row in program.rows if row.equal]
    return equations if any(row.bits >= _MIN_BITS for row in equations) else []


class Bellman:
    """Dynamic programming on a program's only equation: refutes it, or offers a solution of it."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._equations = _knapsack_equations(incumbent.program)
        self.work = 0

    def run(self) -> Iterator[None]:
        if len(self._equations) != 1:
            return
        [row] = self._equations
        weights = [abs(coef) for coef in row.coefficients]
        target = row.rhs - sum(coef for coef in row.coefficients if coef < 0)
        complement = 2 * target > sum(weights)
        if complement:
            target = sum(weights) - target
        if not 0 <= target <= _MAX_TARGET:
            return
        taken = yield from self._subset(weights, target)
        if taken is None:
            self._incumbent.refute()
            return
        point = self._incumbent.program.cheapest_values().clip(0)
        point[row.variables] = np.array(taken) ^ complement ^ [c < 0 for c in row.coefficients]
        self._incumbent.offer(point)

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


class MeetInTheMiddle:
    """Horowitz and Sahni's enumeration of all solutions to the equations of a small program."""

    def __init__(self, incumbent: Incumbent, random: np.random.Generator) -> None:
        self._incumbent = incumbent
        self._random = random
        self._size = incumbent.program.num_vars
        #: What a run is expected to take.
        self.cost = 40 << (min(self._size, _MAX_VARIABLES) + 1) // 2
        self.work = 0

    def run(self) -> Iterator[None]:
        incumbent, size, half = self._incumbent, self._size, self._size // 2
        if size > _MAX_VARIABLES or not (equations := _knapsack_equations(incumbent.program)):
            return
        # Every solution satisfies a random sum of the equations, modulo 2^64, and few others do.
        weights, target = [0] * size, 0
        for row in equations:
            multiplier = 2 * int(self._random.integers(1 << 62)) + 1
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
        self.work += self.cost
        if (ends - starts).sum() > _MAX_CANDIDATES:
            return
        for match in np.flatnonzero(ends > starts):
            for subset in low_order[starts[match] : ends[match]]:
                bits = (subset | high_order[match] << half) >> np.arange(size) & 1
                incumbent.offer(bits.astype(np.int8))
                yield
        incumbent.refute()


def _sums(start: int, weights: list[int]) -> NDArray[np.uint64]:
    """Modulo 2^64. Bit k of an index says whether its sum has weight k."""
    sums = np.array([start % 2**64], np.uint64)
    for weight in weights:
        sums = np.concatenate([sums, sums + np.uint64(weight % 2**64)])
    return sums

"""Diving on the first-order LP, which goes on from its last point at little cost."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pbo.core.domain import Domain
from pbo.lp.first_order import FirstOrder
from pbo.search.heuristics.construction import Construction
from pbo.search.heuristics.heuristic import Heuristic, HeuristicContext

#: The first dive rounds this share of the fractions at a time, with that many iterations between.
#: Each later one is slower by the factor.
_PACE, _ITERATIONS, _SLOWER = 0.3, 20, 1.6
_LITTLE = 0.02


def _unsettled(lp: FirstOrder, domain: Domain) -> NDArray[np.intp]:
    """The variables that the point has above their lower bounds, and that can still rise."""
    used = np.flatnonzero(lp.point > _LITTLE)
    lower = domain.lower[used]
    return used[(lp.point[used] > lower + _LITTLE) & (lower < domain.upper[used])]


class FirstOrderDive(Heuristic):
    def __init__(self, context: HeuristicContext) -> None:
        super().__init__(context)
        self.patience = 10_000_000 + 100 * self.subproblem.program.nonzeros
        self._dives = 0

    def share(self) -> float:
        if self.context.lagrangian.lp is None:
            return 0
        return 0.5 if self._dives else 5

    def run(self) -> Iterator[None]:
        pace, iterations = _PACE, float(_ITERATIONS)
        while (root := self.context.lagrangian.lp) is not None:
            yield from self._dive(root.copy(), pace, int(iterations))
            self._dives += 1
            pace, iterations = max(0.02, pace / _SLOWER), min(400, iterations * _SLOWER)

    def _dive(self, lp: FirstOrder, pace: float, iterations: int) -> Iterator[None]:
        program, random, done = self.subproblem.program, self.context.state.random, self.work
        construction = Construction(program.matrix, program.domain)
        domain, least = construction.domain, 0.0
        lp.restrict(domain)
        while len(candidates := _unsettled(lp, domain)):
            heights = lp.point[candidates] - domain.lower[candidates]
            fractions = heights - np.ceil(heights - _LITTLE) + 1
            if program.has_deferred and (decided := ~program.deferred[candidates]).any():
                candidates, fractions = candidates[decided], fractions[decided]
            noisy = fractions * random.uniform(0.95, 1, len(fractions))
            whole = fractions > 1 - _LITTLE
            wanted = pace * fractions[~whole].sum()
            # So that the last few fractions do not take as many rounds as all the rest.
            least = least or wanted / 30
            count = 1 + int(whole.sum() + max(wanted, least))
            construction.follow(candidates[np.argsort(-noisy - whole)[:count]], lp.point)
            if construction.failures:
                break
            lp.follow_domain()
            lp.iterate(iterations)
            done += 5000 + program.num_vars // 2
            self.work = done + lp.work + construction.work
            yield
        lp.restrict(domain)
        construction.complete(np.maximum(lp.reduced_costs, 0) + 1e-3 * np.abs(program.matrix.costs))
        if not construction.violated:
            root = self.context.lagrangian.lp
            self.subproblem.offer(construction.improved(None if root is None else root.duals))
        self.work = done + lp.work + construction.work
        yield

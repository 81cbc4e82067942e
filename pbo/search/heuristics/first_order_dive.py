"""Diving on the first-order LP, which goes on from its last point at little cost."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pbo.core.domain import Domain
from pbo.core.problem import FREE, Values
from pbo.core.program import free_values
from pbo.lp.numerics import FirstOrder
from pbo.search.heuristics.heuristic import Heuristic, HeuristicContext
from pbo.search.heuristics.moves import Construction

_LITTLE = 0.02


def _unsettled(lp: FirstOrder, domain: Domain) -> NDArray[np.intp]:
    """The variables that the point has above their lower bounds, and that can still rise."""
    used = np.flatnonzero(lp.point > _LITTLE)
    lower = domain.lower[used]
    return used[(lp.point[used] > lower + _LITTLE) & (lower < domain.upper[used])]


class FirstOrderDive(Heuristic):
    def __init__(self, context: HeuristicContext) -> None:
        super().__init__(context)
        self.patience = 5_000_000 + 50 * self.subproblem.program.nonzeros
        #: The second counts those in a row that ended in no solution.
        self._dives = self._failures = 0

    def share(self) -> float:
        simplex = self.context.branch_and_cut
        if self.context.lagrangian.lp is None:
            return 0
        if (
            simplex is not None
            and simplex.root.point is not None
            and self.subproblem.program.is_mixed
        ):
            return 0  # branch and cut dives by itself there, with exact values for the flows
        return (0.5 if simplex is None else 0.2) * (1 if self._dives else 10)

    def run(self) -> Iterator[None]:
        pace, iterations = self.parameters.dive_pace, float(self.parameters.dive_iterations)
        while (
            root := self.context.lagrangian.lp
        ) is not None and self._failures < self.parameters.dive_failures:
            yield from self._dive(root.copy(), pace, int(iterations))
            self._dives += 1
            pace, iterations = (
                max(0.02, pace / self.parameters.dive_slowing),
                min(400, iterations * self.parameters.dive_slowing),
            )

    def _dive(self, lp: FirstOrder, pace: float, iterations: int) -> Iterator[None]:
        program, done = self.subproblem.program, self.work
        construction = Construction(program.matrix, program.domain)
        domain, least = construction.domain, 0.0
        rounds: list[NDArray[np.intp]] = []
        lp.restrict(domain)
        while len(candidates := _unsettled(lp, domain)):
            if program.has_deferred and (decided := ~program.deferred[candidates]).any():
                candidates = candidates[decided]
            fractions = lp.point[candidates] - np.ceil(lp.point[candidates] - _LITTLE) + 1
            whole = fractions > 1 - _LITTLE
            wanted = pace * fractions[~whole].sum()
            # So that the last few fractions do not take as many rounds as all the rest.
            least = least or wanted / 30
            noise = self.state.random.uniform(0.95, 1, len(fractions))
            order = np.argsort(-fractions * noise - whole)
            chosen = candidates[order[: 1 + int(whole.sum() + max(wanted, least))]]
            construction.follow(chosen, lp.point)
            if construction.failures:
                break
            rounds.append(chosen[domain.lower[chosen] > 0])
            lp.follow_domain()
            lp.iterate(iterations)
            done += 5000 + program.num_vars // 2
            self.work = done + lp.work + construction.work
            yield
        lp.restrict(domain)
        if not math.isfinite(lp.value):
            self._failures = self.parameters.dive_failures
            return
        construction.complete(np.maximum(lp.reduced_costs, 0) + 1e-3 * np.abs(program.matrix.costs))
        limit, root = self.subproblem.limit, self.context.lagrangian.lp
        if not construction.violated:
            self.subproblem.offer(construction.improved(None if root is None else root.duals))
        self.work = done + lp.work + construction.work
        yield
        if construction.violated:
            yield from self._search_below(rounds, domain.lower)
        has_failed = construction.violated and limit == self.subproblem.limit
        self._failures = self._failures + 1 if has_failed else 0

    def _search_below(self, rounds: list[NDArray[np.intp]], point: Values) -> Iterator[None]:
        """After a dead end, searches from further and further up the dive."""
        program, limit = self.subproblem.program, self.subproblem.limit
        while rounds and limit == self.subproblem.limit:
            values, raised = free_values(program.num_vars), np.concatenate(rounds)
            values[raised] = np.where(program.deferred[raised], FREE, point[raised])
            if not (
                yield from self.search_within(
                    values, self.parameters.dive_search_work + 100 * program.nonzeros
                )
            ):
                return
            rounds = rounds[: 2 * len(rounds) // 3]

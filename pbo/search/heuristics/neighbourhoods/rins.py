"""Relaxation-induced neighbourhood search (RINS), and RENS for each fresh point of the LP."""

import numpy as np

from pbo.core.problem import FREE, Values
from pbo.lp.highs import Floats
from pbo.search.heuristics.neighbourhoods.neighbourhood import NeighbourhoodSearch

#: A variable this near to a whole number is fixed there, even if it counts as fractional.
_NEAR, _ROUGHLY_NEAR = 1e-4, 1e-2


class Rins(NeighbourhoodSearch):
    first_odds = 1.5
    _is_first = True

    def share(self) -> float:
        lp = self.context.branch_and_cut
        has_point = lp is not None and lp.root.point is not None
        has_point |= self.context.lagrangian.lp is not None
        return 0.2 * (has_point and self.subproblem.has_objective and self.has_waited(0))

    def _guide(self) -> tuple[Floats, Floats, float]:
        """An LP's point, the sizes of its reduced costs, and what is near enough to whole."""
        lp, first_order = self.context.branch_and_cut, self.context.lagrangian.lp
        if lp is None or lp.root.point is None:
            assert first_order is not None
            return first_order.point, np.abs(first_order.reduced_costs), _ROUGHLY_NEAR
        if lp.root.fresh_points:
            return lp.root.fresh_points.pop(), lp.root.reduced_costs, _NEAR
        at_root = self._is_first or self.state.random.random() < 0.5 or not lp.root.is_own
        return lp.root.point if at_root else lp.relaxation.point, lp.root.reduced_costs, _NEAR

    def choose(self, size: float) -> Values:
        """Frees what is fractional (RENS) or also differs from the best solution
        (RINS), and then the variables whose reduced costs, with some noise, are least."""
        random, lp = self.state.random, self.context.branch_and_cut
        is_rens = self._is_first or (lp is not None and bool(lp.root.fresh_points))
        point, reduced_costs, near = self._guide()
        values = point.round().astype(np.int64)
        free = np.abs(point - values) > near
        if self.subproblem.has_incumbent and not is_rens:
            free |= values != self.best()
            values = self.best()
        deferred = self.subproblem.program.deferred
        differing = np.flatnonzero(free & ~deferred)
        wanted = int(max(20, len(differing)) * size / (1 - size))
        if is_rens and not self._is_first:
            wanted = max(wanted, len(differing))
        self._is_first, self.is_sized = False, not is_rens or self._is_first
        if wanted >= len(differing):
            rank = (reduced_costs + 1e-9) * random.lognormal(0, 0.7, len(point))
            rank[free | deferred] = np.inf
            free[np.argsort(rank)[: wanted - len(differing)]] = True
        else:
            free[random.choice(differing, len(differing) - wanted, replace=False)] = False
        values[free] = FREE
        return values

"""The objective feasibility pump: round with propagation, project onto the LP, and again."""

from collections.abc import Generator, Iterator

import numpy as np

from pbo.core.problem import FREE, Values
from pbo.core.row import PBRow
from pbo.lp.highs import Floats, LpStatus
from pbo.lp.numerics import fractional
from pbo.lp.relaxation import Relaxation
from pbo.search.heuristics.heuristic import Heuristic
from pbo.search.heuristics.moves import Construction

#: The variables that are flipped, on average, when a rounding comes up again.
_FLIPS = 20
#: With no larger share of fractional variables, a search settles the rest.
_FEW = 0.02


class FeasibilityPump(Heuristic):
    patience = 100_000_000

    def share(self) -> float:
        lp = self.context.branch_and_cut
        if lp is None or lp.root.point is None or self.subproblem.has_incumbent:
            return 0
        return 1.0 * self.subproblem.has_objective * (lp.work > self.parameters.pump_delay)

    def run(self) -> Iterator[None]:
        lp, program = self.context.branch_and_cut, self.subproblem.program
        assert lp is not None
        relaxation = Relaxation(program.rows, PBRow([], [], 0), program.domain, self.parameters)
        while lp.root.point is not None:
            yield from self._pump(relaxation, lp.root.point)

    def _pump(self, relaxation: Relaxation, point: Floats) -> Iterator[None]:
        program, random = self.subproblem.program, self.state.random
        decided = ~program.deferred & ~program.implied
        units, weight = relaxation.columns.units, 1.0
        costs = program.matrix.costs * units
        costs *= np.sqrt(decided.sum()) / (1e-9 + np.linalg.norm(costs))
        seen: set[int] = set()
        fewest = _FEW * decided.sum() + _FLIPS
        for _ in range(self.parameters.pump_rounds):
            target = self._round(point)
            if hash(target[decided].tobytes()) in seen:
                misses = (
                    np.abs(point - target) * decided + 0.02 * random.random(len(point)) * decided
                )
                flipped = np.argsort(-misses)[: random.integers(_FLIPS // 2, 3 * _FLIPS // 2)]
                target[flipped] += np.where(
                    (point[flipped] > target[flipped]) | (target[flipped] == 0), 1, -1
                )
                target = program.domain.clip(target)
            seen.add(hash(target[decided].tobytes()))
            pull = np.where(
                target == 0,
                1,
                np.where(target == program.domain.upper, -1, np.sign(point - target) / 2),
            )
            weight *= self.parameters.pump_decay
            blend = (1 - weight) * pull * decided + weight * costs
            relaxation.simplex.change_costs(blend[relaxation.columns.variables])
            if not (yield from self._solve(relaxation)):
                return
            point = relaxation.point
            if (count := int(fractional(point)[decided].sum())) < fewest:
                fewest = 0.7 * count
                values = np.where(fractional(point) | ~decided, FREE, point.round())
                yield from self.search_within(
                    values.astype(np.int64), self.parameters.pump_search_work
                )

    def _round(self, point: Floats) -> Values:
        program, random = self.subproblem.program, self.state.random
        values = np.floor(point + random.uniform(0.3, 0.8)) * ~program.deferred * ~program.implied
        chosen = np.flatnonzero(values)
        construction = Construction(program.matrix, program.domain)
        construction.follow(chosen[np.argsort((values - point)[chosen], kind="stable")], values)
        target = construction.domain.lower.copy()
        if not program.has_deferred:
            construction.complete(1.01 - point % 1)
            if not construction.violated:
                self.subproblem.offer(construction.improved())
        self.work += construction.work + 30 * program.num_vars
        return target

    def _solve(self, relaxation: Relaxation) -> Generator[None, None, bool]:
        status = LpStatus.UNFINISHED
        while status is LpStatus.UNFINISHED:
            before = relaxation.work
            status = relaxation.solve(self.subproblem.program.domain, None)
            self.work += relaxation.work - before
            yield
        return status is LpStatus.OPTIMAL

"""Local search with integer moves, from the best solution or else from the LP's point."""

from collections.abc import Iterator

import numpy as np

from pbo.core.problem import Values
from pbo.search.heuristics.heuristic import Heuristic
from pbo.search.heuristics.moves import JumpSearch


class FeasibilityJump(Heuristic):
    def share(self) -> float:
        program = self.subproblem.program
        if program.is_binary:
            return 0
        # Its steps are too coarse to improve on an LP's real values.
        return 0.2 * (not program.has_real_cost) if self.subproblem.has_incumbent else 1

    def _start(self, restarts: int) -> Values:
        lp, program = self.context.branch_and_cut, self.subproblem.program
        if (best := self.subproblem.point()) is not None:
            return best
        if lp is not None and lp.root.point is not None and restarts % 2:
            return lp.root.point.round().astype(np.int64)
        return program.cheapest_values()

    def run(self) -> Iterator[None]:
        subproblem, program = self.subproblem, self.subproblem.program
        seed = int(self.state.random.integers(1 << 30))
        search = JumpSearch(program.domain, program.objective, program.rows, seed)
        own, checks, restarts, restart = None, 0, 0, 0
        while True:
            if subproblem.limit != own or search.work > restart:
                search.move_to(self._start(restarts))
                restarts += subproblem.limit == own
                restart = search.work + (
                    self.parameters.jump_restart_work + 50 * program.nonzeros << restarts
                )
            # Only the last of a run of improvements is worth its check.
            limit, until, best = (
                subproblem.whole_limit,
                search.work + self.parameters.slice_work,
                None,
            )
            while limit >= subproblem.bound and (
                (point := search.run(limit, until - search.work)) is not None
            ):
                best, limit = point, program.objective.activity(point) - 1
                until -= 2000 + 8 * program.num_vars
            checks += best is not None
            self.work = search.work // 2 + checks * (10_000 + 2 * program.nonzeros)
            if best is not None and not subproblem.offer(best) and not program.has_real:
                return  # floats are too coarse for this program
            own = subproblem.limit
            yield

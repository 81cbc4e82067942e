"""Local search by row weighting, from the best solution and under its cost."""

from collections.abc import Iterator

from pbo.search.heuristics.heuristic import Heuristic, HeuristicContext
from pbo.search.heuristics.row_weighting import RowWeighting

_SLICE = 1_000_000


class LocalSearch(Heuristic):
    def __init__(self, context: HeuristicContext) -> None:
        super().__init__(context)
        program, seed = self.subproblem.program, int(context.state.random.integers(1 << 30))
        self._search = RowWeighting(program.num_vars, program.objective, seed)

    def share(self) -> float:
        return 0.3 * self.subproblem.program.is_binary

    def run(self) -> Iterator[None]:
        subproblem, search = self.subproblem, self._search
        program = subproblem.program
        search.add_rows(program.rows)
        search.move_to(program.cheapest_values())
        own, checks = None, 0
        while True:
            if subproblem.limit != own and (point := subproblem.point()) is not None:
                search.move_to(point)
            # Only the last of a run of improvements is worth its check.
            limit, until, best = subproblem.limit, search.work + _SLICE, None
            while limit >= subproblem.lower and (
                (point := search.run(limit, until - search.work)) is not None
            ):
                best, limit = point, program.objective.activity(point) - 1
                until -= 1000 + 4 * program.num_vars
            checks += best is not None
            self.work = search.work * 2 // 5 + checks * (10_000 + 2 * program.nonzeros)
            if best is not None and not subproblem.offer(best):
                return  # floats are too coarse for this program
            own = subproblem.limit
            yield

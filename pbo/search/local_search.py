"""Runs the compiled local search against the incumbent."""

from collections.abc import Iterator

from pbo.kernel.local_search import LocalSearch
from pbo.search.incumbent import Incumbent

_SLICE = 1_000_000


class Walker:
    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self._incumbent = incumbent
        program = incumbent.program
        self._search = LocalSearch(program.num_vars, program.objective, seed)
        self._own_work = 0

    @property
    def work(self) -> int:
        return self._search.work * 2 // 5 + self._own_work

    def run(self) -> Iterator[None]:
        incumbent, search = self._incumbent, self._search
        program = incumbent.program
        search.add_rows(program.rows)
        search.move_to(program.cheapest_values())
        own = None
        while True:
            if incumbent.limit != own and (point := incumbent.point()) is not None:
                search.move_to(point)
            # Only the last of a run of improvements is worth its check.
            limit, until, best = incumbent.limit, search.work + _SLICE, None
            while limit >= incumbent.lower and (
                (point := search.run(limit, until - search.work)) is not None
            ):
                best, limit = point, program.objective.activity(point) - 1
                until -= 1000 + 4 * program.num_vars
            if best is not None:
                self._own_work += 10_000 + 2 * program.nonzeros
                if not incumbent.offer(best):
                    return  # floats are too coarse for this program
            own = incumbent.limit
            yield

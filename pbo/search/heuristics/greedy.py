"""A first solution before any LP: cost over progress, then removal of what is redundant."""

from collections.abc import Iterator

from pbo.search.heuristics.heuristic import Heuristic
from pbo.search.heuristics.moves import Construction


class Greedy(Heuristic):
    patience = None

    def share(self) -> float:
        return 10.0 * (not self.subproblem.has_incumbent)

    def run(self) -> Iterator[None]:
        """Where the cheap choices use up the rows' capacity, it tries the thriftiest."""
        program = self.subproblem.program
        self.work += 4 * program.nonzeros
        for by_cost in (True, False):
            construction = Construction(program.matrix, program.domain)
            construction.complete(program.matrix.costs if by_cost else construction.scarcity())
            if not construction.violated:
                self.subproblem.offer(construction.improved())
            self.work += construction.work
            del construction
            if self.subproblem.has_incumbent:
                return
            yield

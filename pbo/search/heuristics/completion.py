"""Gives the deferred variables of each new solution their best values, by an LP."""

from collections.abc import Iterator

import numpy as np

from pbo.core.decimals import Number
from pbo.core.problem import FREE
from pbo.lp.highs import LpStatus
from pbo.lp.relaxation import Relaxation
from pbo.search.heuristics.heuristic import Heuristic


class Completion(Heuristic):
    patience = None
    #: The cost limit after the last solution that it has seen.
    _limit: Number | None = None

    def share(self) -> float:
        subproblem = self.subproblem
        if (
            self.context.branch_and_cut is None
            or subproblem.incumbent.problem.domain.real is not None
        ):
            return 0
        is_new = subproblem.has_incumbent and subproblem.limit != self._limit
        return 0.5 * (is_new and subproblem.program.has_deferred)

    def run(self) -> Iterator[None]:
        subproblem, program = self.subproblem, self.subproblem.program
        relaxation = Relaxation(program.rows, program.objective, program.domain, self.parameters)
        while (point := subproblem.point()) is not None:
            self._limit = subproblem.limit
            domain = program.domain.fixing(np.where(program.deferred, FREE, point))
            while (status := relaxation.solve(domain, None)) is LpStatus.UNFINISHED:
                self.work = relaxation.work
                yield
            self.work = relaxation.work + 10 * program.nonzeros
            if status is LpStatus.OPTIMAL and subproblem.offer(
                relaxation.point.round().astype(np.int64)
            ):
                self._limit = subproblem.limit
            yield

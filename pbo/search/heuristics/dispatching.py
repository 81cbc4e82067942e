"""A dispatching rule: takes the wide integers as times, and fixes the earliest one first."""

from collections.abc import Generator, Iterator

import numpy as np

from pbo.kernel.solver import Solver
from pbo.kernel.status import SearchStatus
from pbo.search.engine import kernel
from pbo.search.heuristics.heuristic import Heuristic

_DECISION_WORK = 2000


class Dispatching(Heuristic):
    """The complete searches decide those last, which leaves a schedule's orders to chance."""

    patience = 20_000_000

    def share(self) -> float:
        program = self.subproblem.program
        is_due = self.state.work > self.parameters.dispatching_delay
        if not is_due or not program.has_deferred or program.has_real:
            return 0
        return 0.1 if self.subproblem.has_incumbent else 1

    def run(self) -> Iterator[None]:
        program, failures = self.subproblem.program, 0
        solver = kernel(program.domain, self.state.options, "clause", program.deferred)
        yield from solver.load(program.rows)
        self.work += 30 * program.nonzeros
        while failures < self.parameters.dive_failures and solver.propagate():
            failures = 0 if (yield from self._dispatch(solver)) else failures + 1
            solver.assume([])
            yield

    def _dispatch(self, solver: Solver) -> Generator[None, None, bool]:
        """Returns whether it has found a solution. Early deadlines go first too, by a random
        weight, and a time that conflicts is moved on."""
        program, random = self.subproblem.program, self.state.random
        times, domain = np.flatnonzero(program.deferred), solver.domain()
        embedding = self.subproblem.embedding  # which has moved each variable to start at 0
        origins = np.maximum(embedding.origins[times], 0) >> 1
        zeros = embedding.restore(program.domain.lower)[origins]
        # Noise only breaks ties: with more, a time could be fixed before one that must precede it.
        urgency = random.uniform(0, 2) * (domain.upper[times] + zeros) + random.random(len(times))
        urgency += zeros
        until = self.work + self.parameters.dispatching_work * program.nonzeros
        pause = self.work + self.parameters.slice_work
        while (is_open := domain.lower[times] < domain.upper[times]).any():
            var = int(times[np.where(is_open, domain.lower[times] + urgency, np.inf).argmin()])
            start, later = solver.work, solver.order_literal(var, int(domain.lower[var]) + 1)
            # To learn from the first conflict would undo much that it must then decide again.
            if not solver.probe(later ^ 1):
                solver.backtrack(solver.level - 1)
                solver.decide(later)
            if not solver.propagate() or self.work > until:
                return False
            solver.fill_domain(domain)
            self.work += solver.work - start + _DECISION_WORK + program.num_vars // 2
            if self.work > pause:
                pause = self.work + self.parameters.slice_work
                yield
        solver.assume(solver.path())
        solver.set_phases(program.cheapest_values())
        start, answer = solver.work, solver.search(self.parameters.dive_search_work)
        self.work += solver.work - start
        if answer is SearchStatus.SOLUTION:
            self.subproblem.offer(solver.values())
        return answer is SearchStatus.SOLUTION

"""Seeks a solution that costs just the bound, where presolve can solve that as an equation."""

from collections.abc import Iterator

from pbo.core.decimals import Number
from pbo.presolve.equations.elimination import sparse_systems
from pbo.search.heuristics.heuristic import Heuristic
from pbo.search.role import Role
from pbo.search.task import Task


class AtBound(Heuristic):
    #: The last bound that it has tried.
    _tried: Number | None = None

    def share(self) -> float:
        subproblem, lp = self.subproblem, self.context.branch_and_cut
        is_new = lp is not None and lp.is_in_tree and subproblem.bound != self._tried
        return 0.2 * (is_new and not subproblem.is_strict)

    def run(self) -> Iterator[None]:
        subproblem, program = self.subproblem, self.subproblem.program
        while True:
            equation = program.objective.with_rhs(int(subproblem.bound), True)
            if not sparse_systems(program.with_rows([equation])):
                return
            tighter = program.with_rows([equation, *program.rows])
            rounds = self.parameters.later_presolve_rounds
            task = Task(tighter, subproblem.embedding, program.domain, False, rounds)
            yield from self.search(task, Role(), self.parameters.neighbourhood_work)
            self._tried = equation.rhs
            yield

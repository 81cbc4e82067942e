"""A presolved task, with the incumbent's solution and bound in its variables and units."""

from pbo.core.problem import Values
from pbo.core.row import PBRow
from pbo.kernel.status import UnsoundError
from pbo.lp.numerics import Certificate
from pbo.proof.program import BoundReason
from pbo.search.state import SearchState, parameters_of
from pbo.search.task import Task


class Subproblem:
    """It is `whole` if it has an optimal solution of the problem, unless the incumbent is one.

    Only then do its bounds hold for the problem; a neighbourhood is not whole.
    """

    def __init__(self, task: Task, state: SearchState) -> None:
        self.task, self.state = task, state
        self.incumbent = incumbent = state.incumbent
        self.parameters = parameters_of(state.options)
        self.program = program = task.program
        self.embedding = embedding = task.embedding
        self.whole = whole = task.whole
        self.proof = proof = task.proof
        self.space = None if proof is None else proof.space
        self.has_objective = len(program.objective) > 0
        self.lowest, self._highest = program.cost_range()
        #: No solution within `limit` costs less.
        self.bound = self.lowest - 1
        self._lazy_rows: list[PBRow] = []
        self._lazy_known = 0
        self._debug_solution = None
        if whole and incumbent.debug_solution is not None:
            self._debug_solution = embedding.project(incumbent.debug_solution)
            if (embedding.restore(self._debug_solution) != incumbent.debug_solution).any():
                raise UnsoundError("presolve excludes the debug solution")
        self.raise_bound(self.lowest)

    @property
    def has_incumbent(self) -> bool:
        return self.incumbent.cost is not None

    @property
    def limit(self) -> int:
        """The most that a solution may cost and still be of interest."""
        if self.incumbent.cost is None:
            return self._highest
        return (self.incumbent.cost - 1 - self.embedding.offset) // self.embedding.scale

    @property
    def closed(self) -> bool:
        """Whether the program has no solution of interest left."""
        return self.bound > self.limit

    @property
    def debug_solution(self) -> Values | None:
        return None if self.incumbent.debug_solution is None else self._debug_solution

    def point(self) -> Values | None:
        """The best solution, as nearly as this program can say it."""
        return (
            None if self.incumbent.point is None else self.embedding.project(self.incumbent.point)
        )

    def lazy_rows(self) -> list[PBRow]:
        """The incumbent's, in this program's variables. The list only grows."""
        if new := self.incumbent.lazy_rows[self._lazy_known :]:
            self._lazy_rows += self.embedding.up.rows(new)
            self._lazy_known += len(new)
        return self._lazy_rows

    def offer(self, point: Values) -> bool:
        return self.incumbent.offer(self.embedding.restore(point[: self.program.num_vars]))

    def accept(self, point: Values) -> None:
        """Takes a solution from the kernel, whose rows include the limit."""
        if not self.offer(point) and not self.incumbent.problem.is_partial:
            raise UnsoundError("the kernel's solution fails the check")

    def in_problem_units(self, cost: int) -> int:
        return self.embedding.scale * cost + self.embedding.offset

    def in_own_units(self, bound: int) -> int:
        """A lower bound, rounded up."""
        return -((self.embedding.offset - bound) // self.embedding.scale)

    def limit_row(self) -> PBRow:
        """That the objective is within `limit`. Requires a solution."""
        row = self.program.cost_at_most(self.limit)
        if self.proof is not None:
            assert self.incumbent.cost is not None
            self.proof.limit(row, self.incumbent.cost)
        return row

    def raise_bound(self, bound: int, reason: BoundReason | None = None) -> None:
        """A proof needs the reason, unless the variables' bounds are enough."""
        if bound > self.bound:
            self.bound = bound
            if self.proof is not None:
                self.proof.raise_bound(bound, reason)
                if self.closed and not self.has_incumbent:
                    self.proof.refute_by_bound(bound, reason)
            if self.whole and (bound <= self.limit or self.has_incumbent):
                self.incumbent.raise_bound(self.in_problem_units(bound))

    def certify_bound(self, bound: int, certificate: Certificate) -> None:
        """`raise_bound`, by the rows of an LP."""
        reason = None
        if self.space is not None and bound > self.bound:
            reason = self.space.terms(certificate.multipliers.items()), certificate.scale
        self.raise_bound(bound, reason)

    def take_bound(self, bound: int) -> None:
        """`raise_bound`, in the problem's units."""
        self.raise_bound(self.in_own_units(bound))

    def refute(self) -> None:
        """No solution is within `limit`."""
        if self.debug_solution is not None:
            raise UnsoundError("a refutation excludes the debug solution")
        if self.proof is not None and not self.closed:
            self.proof.formula.refute()
        self.raise_bound(self.limit + 1)

"""A presolved task, with the incumbent's solution and bound in its variables and units."""

import math
from fractions import Fraction

from pbo.core.decimals import Number
from pbo.core.problem import Values, rounded_down
from pbo.core.row import PBRow
from pbo.kernel.status import UnsoundError
from pbo.lp.numerics import Certificate
from pbo.proof.program import BoundReason
from pbo.search.nodes.queue import BOUND_UNIT, NodeQueue, TreeNode, node_bound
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
        self.is_strict = program.has_real_cost
        self.lowest, highest = program.cost_range()
        #: The limit, and the incumbent's cost that it was worked out from.
        self._limit: Number = highest + self.is_strict
        self._limit_of: Number | None = None
        #: No solution within `limit` costs less.
        self.bound: Number = self.lowest - 1
        self._lazy_rows: list[PBRow] = []
        self._lazy_known = 0
        self._debug_solution = None
        if whole and incumbent.debug_solution is not None:
            self._debug_solution = embedding.project(
                known := rounded_down(incumbent.debug_solution)
            )
            if (embedding.restore(self._debug_solution) != known)[
                incumbent.problem.domain.whole
            ].any():
                raise UnsoundError("presolve excludes the debug solution")
        self.raise_bound(self.lowest)
        self.queue = NodeQueue()
        #: The root of all of the program, unless it is a worker that is given parts of it.
        self.root = (
            None if state.role.is_given_nodes else self.queue.plant([([], node_bound(self.lowest))])
        )
        self.queue.is_whole = self.root is not None

    @property
    def has_incumbent(self) -> bool:
        return self.incumbent.cost is not None

    @property
    def limit(self) -> Number:
        """The most that a solution may cost and still be of interest. If the cost need not be
        whole, a solution must stay below it."""
        if self._limit_of is not (cost := self.incumbent.cost):
            assert cost is not None
            self._limit_of, self._limit = cost, self.in_own_units(cost) - (not self.is_strict)
        return self._limit

    @property
    def whole_limit(self) -> int:
        """For code that takes every variable as whole."""
        return math.ceil(self.limit) - self.is_strict

    def excludes(self, cost: Number) -> bool:
        return cost >= self.limit if self.is_strict else cost > self.limit

    @property
    def closed(self) -> bool:
        """Whether the program has no solution of interest left."""
        return self.excludes(self.bound)

    @property
    def debug_solution(self) -> Values | None:
        return None if self.incumbent.debug_solution is None else self._debug_solution

    def point(self) -> Values | None:
        """The best solution, as nearly as this program can say it."""
        point = self.incumbent.point
        return None if point is None else self.embedding.project(rounded_down(point))

    def lazy_rows(self) -> list[PBRow]:
        """The incumbent's, in this program's variables. The list only grows."""
        if new := self.incumbent.lazy_rows[self._lazy_known :]:
            self._lazy_rows += self.embedding.up.rows(new)
            self._lazy_known += len(new)
        return self._lazy_rows

    def offer(self, point: Values, is_sure: bool = False) -> bool:
        return self.incumbent.offer(self.embedding.restore(point[: self.program.num_vars]), is_sure)

    def accept(self, point: Values) -> list[PBRow]:
        """Takes a solution from the kernel, whose rows include the limit. With real variables it
        is only a candidate, and the kernel needs the rows that are returned to exclude it."""
        incumbent = self.incumbent
        is_taken = self.offer(point, is_sure=True)
        if self.program.has_real:
            restored = self.embedding.restore(point[: self.program.num_vars])
            return self.embedding.up.rows(incumbent.real_lp.exclusion(restored, incumbent.cost))
        if not is_taken and not incumbent.problem.is_partial:
            raise UnsoundError("the kernel's solution fails the check")
        return []

    def in_problem_units(self, cost: Number) -> Number:
        return self.embedding.scale * cost + self.embedding.offset

    def in_own_units(self, bound: Number) -> Number:
        return self.as_bound(bound - self.embedding.offset, self.embedding.scale)

    def as_bound(self, top: Number, bottom: Number) -> Number:
        """The quotient, rounded up if every cost is whole."""
        return Fraction(top, bottom) if self.is_strict else -(-top // bottom)

    def limit_row(self) -> PBRow:
        """That the objective is within `limit`. Requires a solution."""
        row = self.program.cost_at_most(math.ceil(self.limit))
        if self.proof is not None:
            assert self.incumbent.cost is not None
            self.proof.limit(row, int(self.incumbent.cost))
        return row

    def raise_bound(self, bound: Number, reason: BoundReason | None = None) -> None:
        """A proof needs the reason, unless the variables' bounds are enough."""
        if bound > self.bound:
            self.bound = bound
            if self.proof is not None:
                self.proof.raise_bound(int(bound), reason)
                if self.closed and not self.has_incumbent:
                    self.proof.refute_by_bound(int(bound), reason)
            if self.whole and (self.has_incumbent or not self.closed):
                self.incumbent.raise_bound(self.in_problem_units(bound))

    def best_node(self) -> TreeNode | None:
        """The open node of least bound. If the queue is whole, that becomes the program's bound,
        unless a proof is written: there, only a conflict closes a node."""
        queue = self.queue
        while (node := queue.best()) is not None and self.proof is None:
            if not self.excludes(bound := self.as_bound(node.bound, BOUND_UNIT)):
                if queue.is_whole:
                    self.raise_bound(bound)
                break
            queue.close(node)
        if node is None and queue.is_whole:
            self.refute()
        return node

    def certify_bound(self, bound: Number, certificate: Certificate) -> None:
        """`raise_bound`, by the rows of an LP."""
        reason = None
        if self.space is not None and bound > self.bound:
            reason = self.space.terms(certificate.multipliers.items()), certificate.scale
        self.raise_bound(bound, reason)

    def take_bound(self, bound: Number) -> None:
        """`raise_bound`, in the problem's units."""
        self.raise_bound(self.in_own_units(bound))

    def refute(self) -> None:
        """No solution is within `limit`."""
        if self.debug_solution is not None:
            raise UnsoundError("a refutation excludes the debug solution")
        if self.proof is not None and not self.closed:
            self.proof.formula.refute()
        self.raise_bound(self.limit + 1)

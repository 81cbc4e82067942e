"""A part of a program that a search keeps to, by making the bounds on it its first decisions.

As they are decisions, all that the search learns holds for the whole program.
"""

from typing import NamedTuple

from pbo.core.decimals import Number
from pbo.kernel.solver import Solver


class Branch(NamedTuple):
    """`var >= value`, or if not `up`, the opposite."""

    var: int
    value: int
    up: bool

    def is_true(self, solver: Solver) -> bool:
        low, high = solver.range_of(self.var)
        return low >= self.value if self.up else high < self.value

    def is_false(self, solver: Solver) -> bool:
        low, high = solver.range_of(self.var)
        return high < self.value if self.up else low >= self.value


class Cube:
    """With no branches, it is the whole program. Solutions are those within the cost limit."""

    def __init__(self, branches: list[Branch]) -> None:
        self.branches = branches
        #: Once it is known to have no solution: how many of its first branches rule them out.
        self.refuted: int | None = None
        #: None of its solutions costs less.
        self.bound: Number | None = None

    @property
    def is_open(self) -> bool:
        return self.refuted is None

    def raise_bound(self, bound: Number) -> None:
        self.bound = bound if self.bound is None else max(bound, self.bound)

    def holds(self, solver: Solver) -> bool:
        return all(branch.is_true(solver) for branch in self.branches)

    def is_at_top(self, solver: Solver) -> bool:
        """Whether the solver has decided nothing else, so that its bounds hold for all the cube."""
        return solver.level <= len(self.branches) and all(
            decision in self.branches for decision in solver.branches()
        )

    def enter(self, solver: Solver) -> bool:
        """Decides the branches, from the root. False if that refutes the cube, or the solver."""
        solver.backtrack(0)
        while solver.propagate():
            for count, branch in enumerate(self.branches, 1):
                if branch.is_false(solver):
                    self.refuted = count
                    return False
                if not branch.is_true(solver):
                    solver.decide(solver.order_literal(branch.var, branch.value) ^ (not branch.up))
                    break
            else:
                return True
        self.refuted = 0
        return False

    def narrow(self, solver: Solver, count: int) -> list[Branch]:
        """Makes branches of the solver's next decisions, so that it loses none of its work.
        Returns them: `count` at most."""
        if not self.holds(solver):
            return []
        decisions = (Branch(*each) for each in solver.branches() if each[0] < solver.num_vars)
        new = [decision for decision in decisions if decision not in self.branches][:count]
        self.branches += new
        return new

"""A minimal set of rows that no point satisfies: an irreducible infeasible subsystem."""

import numpy as np

from pbo.model import algebra
from pbo.model.linear import DEFINITION
from pbo.problem import Problem
from pbo.queries.inquiry import Inquiry


class _Undecided(Exception):
    """A limit was reached."""


def minimal_conflict(inquiry: Inquiry) -> tuple[list[str], bool]:
    """The names of conflicting rows of an infeasible model, and whether they are minimal.

    This is the deletion filter, on runs of rows that grow while deletions succeed.
    """
    tester = _Tester(inquiry)
    # Invariant: these together are infeasible, and would not be without any one of `needed`.
    needed: list[int] = []
    untested = list(range(len(tester.names)))
    run = 0
    try:
        while untested:
            run = min(run, len(untested))
            kept = untested[: len(untested) - run]
            core = tester.core(needed + kept)
            if core is not None:
                untested, run = [group for group in kept if group in core], max(2 * run, 1)
            elif run > 1:
                run //= 2
            else:
                needed.append(untested.pop())
    except _Undecided:
        pass
    return [tester.names[group] for group in sorted(needed + untested)], not untested


class _Tester:
    """Decides subsets of the model's rows. The rows of one name are one group."""

    def __init__(self, inquiry: Inquiry) -> None:
        self.inquiry = inquiry
        origins, inverse = np.unique(inquiry.encoding.origins, return_inverse=True)
        groups: dict[str, int] = {}
        numbers = [
            row
            if row == DEFINITION
            else groups.setdefault(inquiry.model.row_name(row), len(groups))
            for row in origins.tolist()
        ]
        self.names = list(groups)
        self.groups = np.array(numbers, np.int64)[inverse]

    def core(self, groups: list[int]) -> set[int] | None:
        """Some of those groups that are infeasible together, or None if all are feasible."""
        if self.inquiry.limits.expired():
            raise _Undecided
        if len(groups) == len(self.names):
            return set(groups)
        problem = self.inquiry.problem
        rows = np.flatnonzero(np.isin(self.groups, [DEFINITION, *groups]))
        outcome = self.inquiry.optimise(Problem(problem.num_vars, algebra.take(problem.rows, rows)))
        if outcome.status == "unknown":
            raise _Undecided
        return set(groups) if outcome.status == "infeasible" else None

"""A kernel solver that keeps up with the incumbent and with what the other engine has learned."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pbo.core.decimals import Number
from pbo.core.domain import Domain
from pbo.core.program import Mask
from pbo.core.row import PBRow, at_least, bound_row
from pbo.kernel.solver import Solver
from pbo.options import Options
from pbo.proof.log import Space
from pbo.search.nodes.descent import Descent
from pbo.search.statistics import Tally
from pbo.search.subproblem import Subproblem

_MAX_INBOX = 10_000
#: A range that is this many times narrower than it was is worth a presolve, as a value is.
_NARROWER = 8


def kernel(
    domain: Domain,
    options: Options,
    learning: str,
    deferred: Mask | None = None,
    space: Space | None = None,
) -> Solver:
    """`learning` is the scheme unless the options name one."""
    return Solver(
        len(domain),
        domain=domain,
        deferred=deferred,
        learning=learning if options.learning == "auto" else options.learning,
        propagation=options.propagation,
        implication_order=options.implication_order,
        backtrack=options.backtrack,
        space=space,
    )


class News(NamedTuple):
    """What an engine has to tell the others."""

    #: The learned constraints of low glue.
    learned: list[PBRow]
    #: The variables that the root has fixed, as one row, and a row for each new bound.
    fixings: list[PBRow]


class Engine:
    def __init__(self, subproblem: Subproblem, learning: str) -> None:
        options = subproblem.state.options
        self.subproblem = subproblem
        self.program = subproblem.program
        self.solver = kernel(
            self.program.domain, options, learning, self.program.deferred, subproblem.space
        )
        self.solver.debug_solution = subproblem.debug_solution
        self._inbox: list[PBRow] = []
        self.descent = Descent(self.solver, subproblem)
        #: Rows that break symmetry. The solver must never forget them.
        self.restrictions: list[PBRow] = []
        #: The cost limit that the solver has.
        self.limit: Number | None = None
        self.limit_row: PBRow | None = None
        self.lazy_count = 0
        self._root, self._root_changes = self.program.domain, 0
        self._shared_root, self._settled = self.program.domain, 0.0
        self.tally = Tally(self.solver)

    def load(self) -> Iterator[None]:
        return self.solver.load(self.program.rows)

    def follow_incumbent(self) -> None:
        """Takes in new lazy rows, and bounds the objective by a new best solution, if any."""
        subproblem = self.subproblem
        if subproblem.incumbent.lazy_rows:
            # More may arrive whenever the clock is polled, so only these are counted.
            rows = subproblem.lazy_rows()[self.lazy_count :]
            self.solver.add_rows(rows)
            self.lazy_count += len(rows)
        if not subproblem.has_incumbent or subproblem.limit == self.limit:
            return
        if subproblem.debug_solution is None:
            self.solver.debug_solution = None
        self.limit, self.limit_row = subproblem.limit, subproblem.limit_row()
        self.solver.bound_objective(self.limit_row)

    @property
    def lacks_rows(self) -> bool:
        return self.lazy_count < len(self.subproblem.lazy_rows())

    def post(self, rows: list[PBRow]) -> None:
        """Takes rows that hold for every solution within the incumbent's limit."""
        self._inbox += rows
        del self._inbox[:-_MAX_INBOX]

    def read_inbox(self) -> None:
        self.follow_incumbent()
        self.solver.add_rows(self.restrictions)
        self.restrictions.clear()
        for row in self._inbox:
            self.solver.add_lemma(row)
        self._inbox.clear()

    def news(self) -> News:
        """Since the last call."""
        fixed = [lit for lit in self.solver.take_root_literals() if lit < 2 * self.program.num_vars]
        fixings = [at_least(len(fixed), fixed)] if fixed else []
        if not self.program.is_binary:
            fixings += self._new_bounds()
        return News(self.solver.take_exported(), fixings)

    def _read_root(self) -> Domain:
        """The bounds at the solver's root. Requires a program with integers."""
        if self._root_changes != self.solver.root_changes:
            self._root, self._root_changes = self.solver.domain(0), self.solver.root_changes
            spans = self.program.domain.upper
            settled = (self._root.upper - self._root.lower) * _NARROWER < spans
            self._settled = float(max(settled.mean(), settled[spans > 1].mean() / 2))
        return self._root

    def _new_bounds(self) -> list[PBRow]:
        """Those of deferred variables are left out: each engine derives them from the others'."""
        old, new = self._shared_root, self._read_root()
        if old is new:
            return []
        self._shared_root, told = new, (self.program.domain.upper > 1) & ~self.program.deferred
        return [
            bound_row(var, int(bounds[var]), is_upper)
            for bounds, known, is_upper in (
                (new.lower, old.lower, False),
                (new.upper, old.upper, True),
            )
            for var in np.flatnonzero(told & (bounds != known)).tolist()
        ]

    def settled_share(self) -> float:
        """Of the variables, or of the integer ones, that the root has fixed or nearly so."""
        if self.program.is_binary:
            return self.solver.fixed / self.program.num_vars
        self._read_root()
        return self._settled

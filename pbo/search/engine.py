"""A kernel solver that keeps up with the incumbent and with what the other engine has learned."""

from collections.abc import Iterator
from typing import NamedTuple

from pbo.core.row import PBRow, at_least
from pbo.kernel.solver import Solver
from pbo.options import Options
from pbo.search.statistics import Tally
from pbo.search.subproblem import Subproblem

_MAX_INBOX = 10_000


def kernel(num_vars: int, options: Options, learning: str) -> Solver:
    """`learning` is the scheme unless the options name one."""
    return Solver(
        num_vars,
        learning=learning if options.learning == "auto" else options.learning,
        propagation=options.propagation,
        implication_order=options.implication_order,
        backtrack=options.backtrack,
    )


class News(NamedTuple):
    """What an engine has to tell the others."""

    #: The learned constraints of low glue.
    learned: list[PBRow]
    #: The variables that the root has fixed, as one row, if there are any.
    fixings: list[PBRow]


class Engine:
    def __init__(self, subproblem: Subproblem, options: Options, learning: str) -> None:
        self.subproblem = subproblem
        self.program = subproblem.program
        self.solver = kernel(self.program.num_vars, options, learning)
        self.solver.debug_solution = subproblem.debug_solution
        self._inbox: list[PBRow] = []
        #: Rows that break symmetry or bound a cube. The solver must never forget them.
        self.restrictions: list[PBRow] = []
        #: The cost limit that the solver has.
        self.limit: int | None = None
        self._shared = 0
        self.tally = Tally(self.solver)

    def load(self) -> Iterator[None]:
        return self.solver.load(self.program.rows)

    def follow_incumbent(self) -> bool:
        """Bounds the objective by a new best solution, if there is one."""
        subproblem = self.subproblem
        if not subproblem.has_incumbent or subproblem.limit == self.limit:
            return False
        if subproblem.debug_solution is None:
            self.solver.debug_solution = None
        self.limit = subproblem.limit
        self.solver.bound_objective(self.program.cost_at_most(self.limit))
        return True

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
        fixed = self.solver.root_literals(self._shared)
        self._shared += len(fixed)
        fixed = [lit for lit in fixed if lit < 2 * self.program.num_vars]
        return News(self.solver.take_exported(), [at_least(len(fixed), fixed)] if fixed else [])

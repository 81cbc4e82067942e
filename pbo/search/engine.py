"""A kernel solver that keeps up with the incumbent and with what the other gait has learned."""

from collections.abc import Iterator

from pbo.kernel.solver import Solver
from pbo.options import Options
from pbo.row import Row, at_least
from pbo.search.incumbent import Incumbent
from pbo.search.scheme_choice import choose_scheme
from pbo.search.statistics import Tally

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


class Engine:
    def __init__(self, incumbent: Incumbent, options: Options, learning: str | None = None) -> None:
        self.incumbent = incumbent
        self.program = incumbent.program
        self.solver = kernel(
            self.program.num_vars, options, learning or choose_scheme(incumbent.record.problem)
        )
        self.solver.debug_solution = incumbent.debug_solution
        self._inbox: list[Row] = []
        #: Rows that break symmetry or bound a cube. The solver must never forget them.
        self.restrictions: list[Row] = []
        #: The cost limit that the solver has.
        self.limit: int | None = None
        self._shared = 0
        self.tally = Tally(self.solver)

    def load(self) -> Iterator[None]:
        return self.solver.load(self.program.rows)

    def follow_incumbent(self) -> bool:
        """Bounds the objective by a new best solution, if there is one."""
        incumbent = self.incumbent
        if not incumbent.exists or incumbent.limit == self.limit:
            return False
        if incumbent.debug_solution is None:
            self.solver.debug_solution = None
        self.limit = incumbent.limit
        self.solver.bound_objective(self.program.cost_at_most(self.limit))
        return True

    def post(self, rows: list[Row]) -> None:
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

    def news(self) -> list[Row]:
        """The root's new values and the short learned constraints, for the other gait."""
        fixed = self.solver.root_literals(self._shared)
        self._shared += len(fixed)
        fixed = [lit for lit in fixed if lit < 2 * self.program.num_vars]
        return self.solver.take_exported() + ([at_least(len(fixed), fixed)] if fixed else [])

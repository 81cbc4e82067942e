"""What a heuristic is given, and what it must provide."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass

import numpy as np

from pbo.core.problem import FREE, Values
from pbo.search.lagrangian import LagrangianBound
from pbo.search.role import Role
from pbo.search.subproblem import Subproblem
from pbo.search.task import Task
from pbo.search.tree.branch_and_cut import BranchAndCut


@dataclass(frozen=True)
class HeuristicContext:
    #: Has the program, and takes solutions by `offer`, which checks them.
    subproblem: Subproblem
    #: Has the LP's points. None in the opening, or if the options turn the LP off.
    branch_and_cut: BranchAndCut | None
    #: Has a first-order method's point, where the simplex is slow.
    lagrangian: LagrangianBound
    #: The conflict-driven search's present share. None in the opening.
    conflict_share: Callable[[], float] | None


class Heuristic(ABC):
    """One is made after each presolve, and runs in turns with the other techniques."""

    #: The work without success that halves its share. None for a share that never changes, with
    #: success or with the search's role among workers.
    patience: int | None = 2_000_000

    def __init__(self, context: HeuristicContext) -> None:
        self.context = context
        self.subproblem = context.subproblem
        self.state, self.parameters = context.subproblem.state, context.subproblem.parameters
        #: Counted so far. A unit is about one access to memory.
        self.work = 0

    def search_within(self, values: Values, budget: int) -> Generator[None, None, bool]:
        """Searches what those values leave FREE, as its own work. Returns whether it finished."""
        program, lp, role = self.subproblem.program, self.context.branch_and_cut, Role()
        root = program.domain if lp is None else lp.engine.solver.domain(0)
        values = np.where(program.domain.whole, values, FREE)
        cuts = [] if lp is None or not program.is_mixed else lp.root.cuts
        task = Task(program, self.subproblem.embedding, root.fixing(values), False, 1, cuts)
        if program.is_mixed and self.context.conflict_share is not None:
            role = Role(conflict_driven=min(1.0, self.context.conflict_share()))
        return (yield from self.search(task, role, budget))

    def search(self, task: Task, role: Role, budget: int) -> Generator[None, None, bool]:
        search = self.state.subsearch(task, self.subproblem.incumbent, role)
        done = self.work + 20 * task.program.num_vars
        for _ in search.run():
            self.work = done + search.work
            yield
            if search.work > budget:
                break
        self.work = done + search.work
        return search.closed

    @abstractmethod
    def share(self) -> float:
        """Its present claim on the work, against 1 for branch and cut. At 0 it rests."""

    @abstractmethod
    def run(self) -> Iterator[None]:
        """Yields after about a million units of work. Returns once it has no more to give."""

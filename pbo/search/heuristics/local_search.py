"""Local search by row weighting, from the best solution and under its cost."""

from collections.abc import Generator, Iterator

from pbo.core.problem import FREE
from pbo.core.program import Embedding, Program
from pbo.presolve.fixing import restricted
from pbo.search.heuristics.heuristic import Heuristic, HeuristicContext
from pbo.search.heuristics.moves import RowWeighting


class LocalSearch(Heuristic):
    def __init__(self, context: HeuristicContext) -> None:
        super().__init__(context)
        program = self.subproblem.program
        self.patience = max(2_000_000, 20 * program.nonzeros)
        self._prices = (
            program.nonzeros > self.parameters.pricing_nonzeros
            and program.num_vars > 3 * len(program.rows)
            and self.state.options.lp != "off"
            and self.subproblem.has_objective
        )

    def share(self) -> float:
        subproblem, lp = self.subproblem, self.context.lagrangian.lp
        is_waiting = lp is None and self.context.branch_and_cut is None
        if self._prices and subproblem.has_incumbent and is_waiting:
            return 0
        return 0.3 * subproblem.program.is_binary

    def _promising_part(self) -> tuple[Program, Embedding]:
        program, lp, point = (
            self.subproblem.program,
            self.context.lagrangian.lp,
            self.subproblem.point(),
        )
        if not self._prices or lp is None or point is None:
            return program, Embedding.identity(program.domain)
        point[self.context.lagrangian.promising(point)] = FREE
        self.work += 3 * program.nonzeros + 10 * program.num_vars
        return restricted(program, program.domain.fixing(point))

    def run(self) -> Iterator[None]:
        while (yield from self._search(*self._promising_part())):
            pass

    def _search(self, program: Program, part: Embedding) -> Generator[None, None, bool]:
        """Returns True once it needs other columns, and False if floats are too coarse."""
        subproblem, whole = self.subproblem, self.subproblem.program
        seed = int(self.state.random.integers(1 << 30))
        search = RowWeighting(program.num_vars, program.objective, seed)
        search.add_rows(program.rows)
        search.move_to(program.cheapest_values())
        own, done, due, found = None, self.work, 0, False
        while True:
            if subproblem.limit != own and (point := subproblem.point()) is not None:
                if own is not None and self._prices and self.context.lagrangian.lp is not None:
                    return True
                search.move_to(part.project(point))
                found = False
            limit, lower = (
                (x - part.offset) // part.scale for x in (subproblem.whole_limit, subproblem.bound)
            )
            before = search.work
            found |= search.run(limit, lower, self.parameters.slice_work)
            # Only the last of a run of improvements is worth its check.
            if found and (search.work > due or search.work < before + self.parameters.slice_work):
                if not subproblem.offer(part.restore(search.point())):
                    return False
                done += 10_000 + 2 * whole.nonzeros
                due, found = search.work + self.parameters.check_work * whole.nonzeros, False
            own, self.work = subproblem.limit, done + search.work * 2 // 5
            yield

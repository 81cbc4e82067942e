"""Local search by row weighting, from the best solution and under its cost."""

from collections.abc import Generator, Iterator

from pbo.core.problem import FREE
from pbo.core.program import Embedding, Program
from pbo.presolve.fixing import restricted
from pbo.search.heuristics.heuristic import Heuristic, HeuristicContext
from pbo.search.heuristics.row_weighting import RowWeighting

_SLICE = 1_000_000
#: Work for each non-zero between two checks of a solution.
_CHECK_WORK = 20
#: A program with more non-zeros is searched on its core: the variables of low reduced cost.
_LARGE = 300_000


class LocalSearch(Heuristic):
    def __init__(self, context: HeuristicContext) -> None:
        super().__init__(context)
        program = self.subproblem.program
        self.patience = max(2_000_000, 20 * program.nonzeros)
        self._uses_core = (
            program.nonzeros > _LARGE
            and program.num_vars > 3 * len(program.rows)
            and context.state.options.lp != "off"
            and self.subproblem.has_objective
        )

    def share(self) -> float:
        subproblem, lp = self.subproblem, self.context.lagrangian.lp
        is_waiting = lp is None and self.context.branch_and_cut is None
        if self._uses_core and subproblem.has_incumbent and is_waiting:
            return 0
        return 0.3 * subproblem.program.is_binary

    def _core(self) -> tuple[Program, Embedding]:
        program, lp, point = (
            self.subproblem.program,
            self.context.lagrangian.lp,
            self.subproblem.point(),
        )
        if not self._uses_core or lp is None or point is None:
            return program, Embedding.identity(program.domain)
        point[self.context.lagrangian.core(point)] = FREE
        self.work += 3 * program.nonzeros + 10 * program.num_vars
        return restricted(program, program.domain.fixing(point))

    def run(self) -> Iterator[None]:
        while (yield from self._search(*self._core())):
            pass

    def _search(self, program: Program, core: Embedding) -> Generator[None, None, bool]:
        """Returns True once it needs another core, and False if floats are too coarse."""
        subproblem, whole = self.subproblem, self.subproblem.program
        seed = int(self.context.state.random.integers(1 << 30))
        search = RowWeighting(program.num_vars, program.objective, seed)
        search.add_rows(program.rows)
        search.move_to(program.cheapest_values())
        own, done, due, found = None, self.work, 0, False
        while True:
            if subproblem.limit != own and (point := subproblem.point()) is not None:
                if own is not None and self._uses_core and self.context.lagrangian.lp is not None:
                    return True
                search.move_to(core.project(point))
                found = False
            limit, lower = (
                (x - core.offset) // core.scale for x in (subproblem.limit, subproblem.lower)
            )
            before = search.work
            found |= search.run(limit, lower, _SLICE)
            # Only the last of a run of improvements is worth its check.
            if found and (search.work > due or search.work < before + _SLICE):
                if not subproblem.offer(core.restore(search.point())):
                    return False
                done += 10_000 + 2 * whole.nonzeros
                due, found = search.work + _CHECK_WORK * whole.nonzeros, False
            own, self.work = subproblem.limit, done + search.work * 2 // 5
            yield

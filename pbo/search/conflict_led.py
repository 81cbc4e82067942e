"""The conflict-led gait: core-guided and solution-improving search in turns, with no LP."""

from collections.abc import Iterator

import numpy as np

from pbo.kernel.status import Answer
from pbo.program import free_values
from pbo.search.cores import Reformulation
from pbo.search.engine import Engine
from pbo.tune import T

_SLICE = 1_000_000
_FIRST_TURN = 2_000_000


class ConflictLed:
    def __init__(self, engine: Engine, random: np.random.Generator) -> None:
        self.engine = engine
        self._solver = engine.solver
        self._incumbent = engine.incumbent
        self._random = random
        self._reformulation = Reformulation(self._solver, engine.program.objective)
        self._hardened: tuple[int, int] | None = None
        self._own_work = 0

    @property
    def work(self) -> int:
        return self._solver.work + self._own_work

    @property
    def lower(self) -> int:
        """The bound that cores alone have proved."""
        return self._reformulation.lower

    def run(self) -> Iterator[None]:
        program, solver = self.engine.program, self._solver
        yield from self.engine.load()
        solver.set_phases(program.cheapest_values())
        solver.bump(1e-3 * self._random.random(program.num_vars))
        turn = _FIRST_TURN
        while True:
            yield from self._improve(self.work + turn)
            if len(program.objective):
                yield from self._find_cores(self.work + turn)
            turn += turn // 4

    def _search(self, work: int = _SLICE) -> Answer:
        self.engine.read_inbox()
        answer = self._solver.search(work)
        if answer is Answer.SOLUTION:
            self._own_work += 10_000 + 2 * self.engine.program.nonzeros
            if not self._incumbent.offer(self._solver.values()):
                raise AssertionError("the kernel's solution fails the check")
        elif answer is Answer.REFUTED:
            self._incumbent.refute()
        return answer

    def _improve(self, until: int) -> Iterator[None]:
        """Looks near the best solution for a better one."""
        solver, guided = self._solver, None
        solver.assume([])
        while self.work < until:
            if self._incumbent.exists and guided != self._incumbent.limit:
                guided = self._incumbent.limit
                solver.backtrack(0)
                self._harden()
                self._aim()
            self._search()
            yield
        solver.set_phases(free_values(self.engine.program.num_vars), target=True)

    def _aim(self) -> None:
        point = self._incumbent.point()
        assert point is not None
        self._solver.set_phases(point, target=True)

    def _harden(self) -> None:
        """Bounds the reformulated objective, which fixes what the gap cannot pay for."""
        self.engine.follow_incumbent()
        state = (self._incumbent.limit, self._reformulation.lower)
        if self._reformulation.cores and self._incumbent.exists and state != self._hardened:
            self._hardened = state
            self._own_work += 100 * len(self._reformulation)
            self._solver.bound_objective(self._reformulation.cost_at_most(state[0]), True)

    def _find_cores(self, until: int) -> Iterator[None]:
        solver, reformulation = self._solver, self._reformulation
        while self.work < until:
            solver.backtrack(0)
            solver.assume(reformulation.assumptions())
            self._incumbent.raise_bound(reformulation.lower)
            self._own_work += 5000 + 30 * len(reformulation)
            answer = self._search(_SLICE // T("wid", 5))
            # Under the objective's bound, few assumptions are as hard to satisfy as none.
            if answer is Answer.PAUSED and reformulation.can_widen():
                solver.backtrack(0)
                reformulation.widen()
                self._harden()
                yield
                continue
            while answer is Answer.PAUSED and self.work < until:
                yield
                answer = self._search()
            if answer is Answer.CORE and not solver.refuted:
                reformulation.relax(solver.core)
                if T("log", 0) == 3: print(f"{len(solver.core)}:{reformulation.lower}:{solver.conflicts}", end=" ")
                if T("eager", 0) and reformulation._due: reformulation.widen()
            elif answer is Answer.SOLUTION:
                solver.backtrack(0)
                self.engine.follow_incumbent()
                reformulation.widen()
                self._harden()
            yield

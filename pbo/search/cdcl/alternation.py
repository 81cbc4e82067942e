"""Core-guided and solution-improving search in turns."""

from collections import deque
from collections.abc import Generator, Iterator

import numpy as np

from pbo.core.decimals import Number
from pbo.core.problem import FREE
from pbo.core.program import free_values
from pbo.core.row import PBRow
from pbo.kernel.status import SearchStatus
from pbo.lp.highs import Floats
from pbo.search.cdcl.cores import Reformulation
from pbo.search.engine import Engine
from pbo.search.nodes.queue import Branch, TreeNode


class ConflictDriven:
    def __init__(self, engine: Engine, random: np.random.Generator, keeps_to_node: bool) -> None:
        """Unless it keeps to an open node, it searches the whole program."""
        self._keeps_to_node = keeps_to_node
        self.node: TreeNode | None = None
        #: An LP's point, once there is one.
        self.guide: Floats | None = None
        self.engine = engine
        self._solver = engine.solver
        self._subproblem = engine.subproblem
        self._random, self._parameters = random, engine.subproblem.parameters
        self._reformulation = Reformulation(self._solver, engine.program.objective)
        #: The latest cores over the program's own variables, from which a later search starts.
        self.cores: deque[PBRow] = deque(maxlen=self._parameters.kept_learned // 2)
        self._hardened_gap: Number | None = None
        self._seeks_cores = engine.subproblem.has_objective and not engine.program.has_real_cost
        self._own_work = 0

    @property
    def work(self) -> int:
        return self._solver.work + self._own_work

    @property
    def bound(self) -> int:
        """The bound that cores alone have proved."""
        return self._reformulation.bound

    def run(self) -> Iterator[None]:
        program, solver = self.engine.program, self._solver
        yield from self.engine.load()
        solver.set_phases(program.cheapest_values())
        solver.bump(1e-3 * self._random.random(program.num_vars))
        while True:
            for _ in self._alternate():
                yield
                if self._take_node():
                    break
            while node := self._take_node():
                yield from self._search_node(node)

    def _take_node(self) -> TreeNode | None:
        if self._keeps_to_node and (self.node is None or not self.node.is_open):
            self.node = self._subproblem.best_node()
        return self.node

    def _search_node(self, node: TreeNode) -> Iterator[None]:
        """Until the node changes, or there is a solution or a core."""
        solver = self._solver
        solver.assume([])
        solver.set_phases(free_values(self.engine.program.num_vars), target=True)
        self.engine.read_inbox()
        if self.engine.descent.enter(node):
            solver.assume(solver.path())
            while self._search(self._parameters.slice_work) is SearchStatus.PAUSED:
                yield
                if self.node is not node or not node.is_open:
                    return
        yield

    def split(self, count: int) -> list[TreeNode]:
        """Narrows its node by its next decisions, so that it loses none of its work. Returns the
        other sides: `count` at most."""
        solver, queue, node = self._solver, self._subproblem.queue, self.node
        if node is None or not node.is_open:
            return []
        path, others = node.path(), []
        decisions = [Branch(*each) for each in solver.branches() if each[0] < solver.num_vars]
        for branch in [each for each in decisions if each not in path][:count]:
            queue.join(node)
            node, other = queue.split(node, branch, node.bound)
            others.append(other)
        self.node = node
        return others

    def _alternate(self) -> Iterator[None]:
        turn = self._parameters.first_turn
        while True:
            yield from self._improve(self.work + turn // 2)
            if not self._subproblem.has_incumbent:
                yield from self._improve(self.work + 2 * turn)
            if not self._subproblem.has_incumbent and self.engine.program.has_real:
                yield from self._spend(self.work + turn)
            if self.guide is not None:
                yield from self._follow(self.guide, self.work + turn)
            lower = None
            # Once there is a solution, cores keep the turn for as long as they raise the bound.
            while self._seeks_cores and (lower is None or self._has_risen_from(lower)):
                lower = self.bound
                yield from self._find_cores(self.work + turn)
                if not self._subproblem.has_incumbent:
                    break
            turn += turn // 4

    def _has_risen_from(self, lower: int) -> bool:
        """A core gains one step of an integer, or the least weight that earlier cores have left.
        Either may be nothing beside the gap, and such cores need never run out."""
        turns = (
            self._parameters.binary_core_turns
            if self.engine.program.is_binary
            else self._parameters.core_turns
        )
        return (self.bound - lower) * turns > max(self._subproblem.limit - lower, 0)

    def _search(self, work: int) -> SearchStatus:
        self.engine.read_inbox()
        answer = self._solver.search(work)
        if answer is SearchStatus.SOLUTION:
            self._own_work += 10_000 + 2 * self.engine.program.nonzeros
            for row in self._subproblem.accept(self._solver.values()):
                self._solver.add_lemma(row)
        elif answer is SearchStatus.REFUTED:
            self._subproblem.refute()
        return answer

    def _improve(self, until: int) -> Iterator[None]:
        """Looks near the best solution for a better one."""
        solver, guided = self._solver, None
        solver.assume([])
        while self.work < until:
            if self._subproblem.has_incumbent and guided != self._subproblem.limit:
                guided = self._subproblem.limit
                solver.backtrack(0)
                self._harden()
                self._aim()
            self._search(self._parameters.slice_work)
            yield
        solver.set_phases(free_values(self.engine.program.num_vars), target=True)

    def _follow(self, point: Floats, until: int) -> Iterator[None]:
        """Looks near the LP's point, deciding its largest values first."""
        solver, program = self._solver, self.engine.program
        values = np.floor(point + self._random.uniform(0.5, 0.9)).astype(np.int64)
        values[program.deferred] = FREE
        solver.assume([])
        solver.backtrack(0)
        solver.set_phases(values, target=True)
        solver.bump(self._parameters.lp_guidance * np.minimum(point, 1) * ~program.deferred)
        while (
            self.work < until and self._search(self._parameters.slice_work) is SearchStatus.PAUSED
        ):
            yield
        yield
        solver.set_phases(free_values(program.num_vars), target=True)

    def _spend(self, until: int) -> Iterator[None]:
        """Takes the dearest choices first. What costs most tends to leave the real variables the
        most room, which the kernel sees only in part."""
        program = self.engine.program
        costs = np.maximum(program.matrix.costs, 0) * program.domain.whole
        if costs.any():
            yield from self._follow((costs > 0) * (0.5 + costs / costs.max() / 2), until)

    def _aim(self) -> None:
        point = self._subproblem.point()
        assert point is not None
        program = self.engine.program
        if not program.is_binary:
            # An integer that clung to its last value would improve on it by one step at a time.
            point[(program.domain.upper > 1) & (program.cheapest_values() != FREE)] = FREE
            point[program.deferred] = FREE
        self._solver.set_phases(point, target=True)

    def _harden(self) -> None:
        """Bounds the reformulated objective, which fixes what the gap cannot pay for."""
        subproblem, reformulation = self._subproblem, self._reformulation
        self.engine.follow_incumbent()
        gap = subproblem.limit - reformulation.bound
        if reformulation.cores and subproblem.has_incumbent and gap != self._hardened_gap:
            self._hardened_gap = gap
            self._own_work += 30 * len(reformulation)
            row = reformulation.cost_at_most(subproblem.whole_limit, self.engine.limit_row)
            self._solver.bound_objective(row, True)

    def _find_cores(self, until: int) -> Iterator[None]:
        solver, reformulation = self._solver, self._reformulation
        pause = self.work + self._parameters.slice_work
        while self.work < until:
            reformulation.assume()
            start, conflicts = self.work, solver.conflicts
            self._subproblem.raise_bound(reformulation.bound, (reformulation.ledger, 1))
            self._own_work += 3000 + 10 * len(reformulation)
            if self.work > pause or self._subproblem.closed:
                yield
                pause = self.work + self._parameters.slice_work
            answer = self._search(self._parameters.slice_work // 10)
            # Under the objective's bound, few assumptions are as hard to satisfy as none.
            if answer is not SearchStatus.CORE and reformulation.widen():
                continue
            if answer is SearchStatus.PAUSED:
                self._harden()
            while answer is SearchStatus.PAUSED and self.work < until:
                yield
                answer = self._search(self._parameters.slice_work)
            if answer is SearchStatus.CORE and not solver.refuted:
                assert solver.core is not None  # no variable is assumed twice
                core = solver.core
                if solver.conflicts - conflicts >= self._parameters.minimising_conflicts:
                    core = yield from self._minimised(core, self.work - start)
                    if solver.refuted:
                        return
                if max(core.variables, default=0) < self.engine.program.num_vars:
                    self.cores.append(core)
                reformulation.relax(core)

    def _minimised(self, core: PBRow, cost: int) -> Generator[None, None, PBRow]:
        """Tries to do without each literal of a clause, the lightest first. A smaller core has a
        smaller counter and often a greater weight. `cost` is the work that finding it took."""
        solver, parameters, needed = self._solver, self._parameters, set()
        until = self.work + parameters.minimising_factor * cost
        pause = self.work + parameters.slice_work
        while self.work < until and len(core) > 2 and not solver.refuted:
            lits = self._reformulation.by_weight(core)
            spare = next((lit for lit in lits if lit not in needed), None)
            if spare is None or core.rhs + sum(lit & 1 for lit in lits) != 1:
                break
            solver.assume([lit ^ 1 for lit in reversed(lits) if lit != spare])
            self._own_work += 3000 + 50 * len(lits)
            answer, end = SearchStatus.PAUSED, self.work + int(parameters.minimising_try * cost) + 1
            while answer is SearchStatus.PAUSED and self.work < end:
                answer = self._search(min(parameters.slice_work, end - self.work))
                if answer is SearchStatus.CORE:
                    assert solver.core is not None
                    core = solver.core
                if self.work > pause or self._subproblem.closed:
                    yield
                    pause = self.work + parameters.slice_work
            needed.add(spare)
        return core

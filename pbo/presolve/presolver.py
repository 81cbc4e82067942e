"""Runs the reductions until they stall."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pbo.core.problem import Values
from pbo.core.program import Embedding, Program, free_values
from pbo.core.row import PBRow
from pbo.kernel.solver import Solver
from pbo.presolve.clique_merging import merge_cliques
from pbo.presolve.dominated_columns import dual_fixings
from pbo.presolve.dominated_rows import undominated_rows
from pbo.presolve.probing import Prober
from pbo.presolve.sparsify import sparsify
from pbo.presolve.substitution import substitute

#: The budgets would not get the reductions through a larger program once.
_MAX_NONZEROS = 1_000_000
#: Work that one reduction may do in one round, and that probing does between looks at its yield.
_BUDGET = 3_000_000
_PROBING_SLICE = 2_000_000


class Presolver:
    """Reduces `program`, in steps after each of which it and `embedding` are of use.

    With `dual` on, solutions may be dropped as long as an optimal one stays.
    """

    def __init__(self, program: Program, dual: bool) -> None:
        self.program = program
        self.embedding = Embedding.identity(program.num_vars)
        #: The same program before its cliques were merged, greedily, which hides symmetry.
        self.unmerged: Program | None = None
        self.work = 0
        self._dual = dual

    def fix(self, values: Values, representatives: NDArray[np.int32] | None = None) -> None:
        self.work += 20 * self.program.nonzeros + 200 * len(self.program.rows)
        self.program, embedding = substitute(self.program, values, representatives)
        self.embedding = self.embedding.then(embedding)

    def run(self, rounds: int) -> Iterator[None]:
        if self.program.nonzeros > _MAX_NONZEROS:
            return
        for round_ in range(rounds):
            before = self.program
            yield from self._probe(round_ < rounds // 3)
            if not self.program.num_vars:
                return
            self._replace_rows(*undominated_rows(self.program, _BUDGET))
            yield
            if round_ == 0 and rounds > 1:
                self._sparsify()
            if self._dual:
                values, work = dual_fixings(self.program, _BUDGET)
                self.work += work
                if (values >= 0).any():
                    self.fix(values)
                yield
            if self.program.num_vars > 0.98 * before.num_vars:
                break
        if rounds > 1:
            self.unmerged = self.program
            self._replace_rows(*merge_cliques(self.program, 3 * _BUDGET))

    def _replace_rows(self, rows: list[PBRow], work: int) -> None:
        self.work += work
        self.program = Program(self.program.num_vars, rows, self.program.objective)

    def _sparsify(self) -> None:
        program, offset, work = sparsify(self.program, 3 * _BUDGET)
        if work:
            self.work += work
            self.program = program
            self.embedding = self.embedding.then(Embedding.identity(program.num_vars, offset))
            self.fix(free_values(program.num_vars))

    def _probe(self, fully: bool) -> Iterator[None]:
        """Propagates at the root and, if `fully`, probes for as long as that finds things."""
        solver = Solver(self.program.num_vars)
        yield from solver.load(self.program.rows)
        prober = Prober(solver)
        slices = 0
        while (
            fully
            and self.program.num_vars
            and slices < 1 + min(15, 50 * prober.found // self.program.num_vars)
            and prober.run(_PROBING_SLICE)
        ):
            slices += 1
            yield
        self.work += solver.work + 20 * self.program.nonzeros
        if not solver.propagate():
            self._replace_rows([PBRow((), (), 1)], 0)
            self.fix(free_values(self.program.num_vars).clip(0))
        elif solver.fixed or prober.found:
            self.fix(solver.values(), prober.representatives())
        yield

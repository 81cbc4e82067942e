"""Runs the reductions until they stall."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pbo.core.domain import Domain
from pbo.core.program import Embedding, Program
from pbo.core.row import PBRow
from pbo.kernel.solver import Solver
from pbo.presolve.clique_merging import merge_cliques
from pbo.presolve.dominated_columns import dual_fixings
from pbo.presolve.dominated_rows import undominated_rows
from pbo.presolve.elimination import eliminate
from pbo.presolve.fixing import restricted
from pbo.presolve.lattice import reformulate
from pbo.presolve.parity import parity_rows
from pbo.presolve.probing import Prober
from pbo.presolve.sparsify import sparsify

#: Work that one reduction may do in one round, and for each non-zero where that is more.
_BUDGET, _BUDGET_PER_NONZERO = 3_000_000, 10
#: Work that probing does between looks at its yield.
_PROBING_SLICE = 2_000_000


class Presolver:
    """Reduces `program`, in steps after each of which it and `embedding` are of use.

    With `dual` on, solutions may be dropped as long as an optimal one stays.
    """

    def __init__(self, program: Program, dual: bool) -> None:
        self.program = program
        self.embedding = Embedding.identity(program.domain)
        #: The same program before its cliques were merged, greedily, which hides symmetry.
        self.unmerged: Program | None = None
        self.work = 0
        self._dual = dual

    @property
    def _budget(self) -> int:
        return max(_BUDGET, _BUDGET_PER_NONZERO * self.program.nonzeros)

    def fix(self, domain: Domain, representatives: NDArray[np.int32] | None = None) -> None:
        self._reduce(*restricted(self.program, domain, representatives))

    def _reduce(self, program: Program, embedding: Embedding) -> None:
        self.work += (
            4 * self.program.nonzeros + 16 * program.nonzeros + 200 * len(self.program.rows)
        )
        self.program = program
        self.embedding = self.embedding.then(embedding)

    def run(self, rounds: int) -> Iterator[None]:
        for round_ in range(rounds):
            before = self.program
            if round_ == 0 and rounds > 1:
                rows, work = parity_rows(before, _BUDGET)
                self._replace_rows(before.rows + rows, work)
            yield from self._probe(round_ < rounds // 3)
            if not self.program.num_vars:
                return
            self._replace_rows(*undominated_rows(self.program, self._budget))
            yield
            if round_ == 0 and rounds > 1:
                self._sparsify()
            if self._dual:
                domain, work = dual_fixings(self.program, self._budget)
                self.work += work
                if (domain.upper - domain.lower < self.program.domain.upper).any():
                    self.fix(domain)
                yield
            substitutes = rounds > 1 and round_ + 1 < rounds and self._use_equations()
            if self.program.num_vars > 0.98 * before.num_vars and not substitutes:
                break
        if rounds > 1:
            self.unmerged = self.program
            self._replace_rows(*merge_cliques(self.program, 3 * self._budget))

    def _use_equations(self) -> bool:
        """Returns whether variables were replaced, whose bounds are now rows to be propagated."""
        if self.program.is_binary:
            return False
        self.work += 100 * self.program.nonzeros
        if reduction := eliminate(self.program) or reformulate(self.program):
            self._reduce(*reduction)
        return reduction is not None

    def _replace_rows(self, rows: list[PBRow], work: int) -> None:
        self.work += work
        self.program = self.program.with_rows(rows)

    def _sparsify(self) -> None:
        program, offset, work = sparsify(self.program, 3 * self._budget)
        if work:
            self.work += work
            self.program = program
            self.embedding = self.embedding.then(Embedding.identity(program.domain, offset))
            self.fix(program.domain)

    def _probe(self, fully: bool) -> Iterator[None]:
        """Propagates at the root and, if `fully`, probes for as long as that finds things."""
        solver = Solver(self.program.num_vars, domain=self.program.domain)
        yield from solver.load(self.program.rows)
        prober = Prober(solver)
        slices = 0
        while (
            fully
            and self.program.num_vars
            and slices < 1 + min(15, 50 * prober.found // self.program.num_vars)
            and prober.run(max(_PROBING_SLICE, 2 * self.program.nonzeros))
        ):
            slices += 1
            yield
        self.work += solver.work + 20 * self.program.nonzeros
        if not solver.propagate():
            self._replace_rows([PBRow((), (), 1)], 0)
            self.fix(self.program.domain.fixing(self.program.domain.lower))
        elif solver.changes or prober.found:
            self.fix(solver.domain(), prober.representatives())
        yield

"""Runs the reductions until they stall."""

from collections.abc import Iterator, Sequence

import numpy as np

from pbo.core.domain import Domain
from pbo.core.program import Embedding, Program
from pbo.core.row import PBRow
from pbo.kernel.solver import Solver
from pbo.presolve.equations.elimination import eliminate, sparse_systems
from pbo.presolve.equations.parity import parity_rows
from pbo.presolve.equations.sparsify import sparsify
from pbo.presolve.fixing import restricted
from pbo.presolve.postsolve import Projection, merge_parallel_columns, resolve_away
from pbo.presolve.reductions import Prober, dual_fixings, merge_cliques, undominated_rows
from pbo.proof.log import Space
from pbo.proof.presolve.dual import Domination, DualProof
from pbo.proof.presolve.reduction import Reduction
from pbo.proof.program import ProgramProof
from pbo.system.imports import preload

#: Work that one reduction may do in one round, and for each non-zero where that is more.
_BUDGET, _BUDGET_PER_NONZERO = 3_000_000, 10
#: The same for taking out real variables.
_REAL_BUDGET = 60_000_000
#: Work that probing does between looks at its yield.
_PROBING_SLICE = 2_000_000
#: The most slices, and how many it would get if it had settled every variable.
_PROBING_SLICES, _SLICES_PER_YIELD = 40, 120
_GOLDEN_RATIO = (1 + 5**0.5) / 2


class Presolver:
    """Reduces `program`, in steps after each of which it and `embedding` are of use.

    With `dual` on, solutions may be dropped as long as an optimal one stays. `cuts` are implied
    rows, which go along into the new variables. If it `awaits_rows`, the embedding can take any row
    there later, so no real variable is substituted and there is no postsolve step.
    """

    def __init__(
        self,
        program: Program,
        dual: bool,
        cuts: Sequence[PBRow] = (),
        proof: ProgramProof | None = None,
        awaits_rows: bool = False,
    ) -> None:
        self._awaits_rows = awaits_rows
        self.program = program
        self.cuts = list(cuts)
        self.proof = proof
        self.embedding = Embedding.identity(program.domain)
        #: The same program before its cliques were merged, greedily, which hides symmetry.
        self.unmerged: Program | None = None
        self.work = 0
        self._dual = dual

    @property
    def _budget(self) -> int:
        return max(_BUDGET, _BUDGET_PER_NONZERO * self.program.nonzeros)

    @property
    def _space(self) -> Space | None:
        return None if self.proof is None else self.proof.space

    def _reduction(self) -> Reduction | None:
        return None if self.proof is None else Reduction(self.proof)

    def fix(self, domain: Domain) -> None:
        proof = self._reduction()
        self._reduce(*restricted(self.program, domain, None, proof), proof)

    def _reduce(self, program: Program, embedding: Embedding, proof: Reduction | None) -> None:
        if proof is None:
            self.cuts = embedding.up.rows(self.cuts)
        else:
            self.cuts = embedding.up.rows(list(filter(proof.keeps, self.cuts)), proof.carry)
            self.proof = proof.after
        self.work += (
            4 * self.program.nonzeros + 16 * program.nonzeros + 200 * len(self.program.rows)
        )
        self.program = program
        self.embedding = self.embedding.then(embedding)

    def run(self, rounds: int, is_first: bool = False) -> Iterator[None]:
        """Only the first presolve of a problem has postsolve steps, so that all workers and all
        later programs have one base. Rows that rule out a real LP's integers need the problem's."""
        projects = is_first and self._dual and not (self._awaits_rows or self.program.has_real)
        if projects:
            # Before bounds are propagated, which cuts the heavier digits' coefficients.
            self._merge_columns()
        for round_ in range(rounds):
            before = self.program
            if round_ == 0 and rounds > 1:
                rows, work = parity_rows(before, _BUDGET, self._space)
                self._replace_rows(before.rows + rows, work)
            yield from self._probe(round_ < rounds // 3)
            if not self.program.num_vars:
                return
            self._replace_rows(*undominated_rows(self.program, self._budget))
            yield
            if round_ == 0 and rounds > 1:
                self._sparsify()
            if self._dual:
                self._fix_dually()
                yield
            substitutes = round_ + 1 < rounds and self._use_equations()
            if round_ + 1 < rounds:
                self._eliminate_reals()
            if projects and round_ + 1 < rounds:
                self._resolve_away()
                yield
            if self.program.num_vars > 0.98 * before.num_vars and not substitutes:
                break
        if rounds > 1:
            self.unmerged = self.program
            self._replace_rows(*merge_cliques(self.program, 3 * self._budget, self._space))

    def _fix_dually(self) -> None:
        dominations: list[Domination] = []
        old, proof = self.program.domain, None
        domain, work = dual_fixings(self.program, self._budget, dominations if self.proof else None)
        self.work += work
        if (domain.upper - domain.lower < old.upper).any():
            if self.proof is not None:
                proof = Reduction(self.proof, DualProof(self.proof.space, old, domain, dominations))
            self._reduce(*restricted(self.program, domain, None, proof), proof)

    def _project(self, projection: Projection | None, proof: Reduction | None) -> None:
        if projection is not None:
            lost = set(projection.lost)
            self.cuts = [cut for cut in self.cuts if lost.isdisjoint(cut.variables)]
            self._reduce(projection.program, projection.embedding, proof)

    def _merge_columns(self) -> None:
        self.work += 20 * self.program.nonzeros
        self._project(merge_parallel_columns(self.program, proof := self._reduction()), proof)

    def _resolve_away(self) -> None:
        projection, work = resolve_away(self.program, 10 * self._budget, proof := self._reduction())
        self.work += work
        self._project(projection, proof)

    def _use_equations(self) -> bool:
        """Returns whether variables were replaced, whose bounds are now rows to be propagated."""
        if not any(row.equal for row in self.program.rows):
            return False
        self.work += 100 * self.program.nonzeros
        proof, before = self._reduction(), self.program
        reduction = eliminate(self.program, proof)
        if not reduction and (systems := sparse_systems(self.program)):
            preload("pbo.presolve.equations.lattice")
            from pbo.presolve.equations.lattice import reformulate

            reduction = reformulate(self.program, systems, proof)
        if reduction:
            self._reduce(*reduction, proof)
        return self.program is not before

    def _eliminate_reals(self) -> None:
        if not self.program.has_real or self._awaits_rows:
            return
        preload("pbo.presolve.reals")
        from pbo.presolve.reals import RealEliminator

        eliminator = RealEliminator(self.program, self._dual)
        if eliminator.run(eliminator.work + _REAL_BUDGET):
            self.cuts = list(map(eliminator.rewritten, self.cuts))
            self._reduce(*eliminator.result(), None)
        self.work += eliminator.work

    def _replace_rows(self, rows: list[PBRow], work: int) -> None:
        self.work += work
        self.program = self.program.with_rows(rows)

    def _sparsify(self) -> None:
        program, offset, work, self.proof = sparsify(self.program, 3 * self._budget, self.proof)
        if work:
            self.work += work
            self.program = program
            self.embedding = self.embedding.then(Embedding.identity(program.domain, offset))
            self.fix(program.domain)

    def _probe(self, fully: bool) -> Iterator[None]:
        """Propagates at the root and, if `fully`, probes for as long as that finds things."""
        solver = Solver(self.program.num_vars, domain=self.program.domain, space=self._space)
        yield from solver.load(self.program.rows)
        # In a scattered order, so that the first slice is a sample of all variables.
        order = np.argsort(np.arange(self.program.num_vars if fully else 0) * _GOLDEN_RATIO % 1)
        prober = Prober(solver, order.tolist())
        slices = 0
        while prober.run(max(_PROBING_SLICE, 2 * self.program.nonzeros)):
            slices += 1
            if slices > min(_PROBING_SLICES, _SLICES_PER_YIELD * prober.found / len(order)):
                break
            yield
        self.work += solver.work + 20 * self.program.nonzeros
        if not solver.propagate():
            self._replace_rows([PBRow((), (), 1)], 0)
            self.fix(self.program.domain.fixing(self.program.domain.lower))
        elif solver.changes or prober.found:
            if (proof := self._reduction()) is not None:
                proof.equate(prober.implications)
            reduced = restricted(self.program, solver.domain(), prober.representatives(), proof)
            self._reduce(*reduced, proof)
        yield

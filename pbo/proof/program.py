"""What a proof knows of one presolved program: its variables, and its cost beside the formula's."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pbo.core.domain import Domain
from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.proof.cases import FALSE, Summands
from pbo.proof.formula import Formula
from pbo.proof.log import Log, Space, Step, added, fix, implied, tighten

#: A sum of steps that bounds the objective times a number, and that number.
BoundReason = tuple[Iterable[tuple[Step, int]], int]


@dataclass(frozen=True, eq=False)
class ProgramProof:
    formula: Formula
    space: Space
    objective: PBRow
    #: It says that the formula's cost is at least `scale` times the objective, plus `offset`.
    link: Step
    scale: int
    offset: int

    @classmethod
    def of(cls, formula: Formula, program: Program, offset: int) -> "ProgramProof":
        """Of the problem as it stands."""
        log = formula.log
        same = log.total([(PBRow([formula.objective], [1], offset), 1), (program.objective, -1)])
        link = log.lazy(same, None, (), added, (log, ()))
        return cls(formula, formula.space_of(program), program.objective, link, 1, offset)

    @property
    def log(self) -> Log:
        return self.space.log

    def limit(self, row: PBRow, cost: int) -> None:
        """Gives its step to the row that keeps the objective below a solution's cost."""
        target = self.space.lift(row)
        arguments = (self.formula, self.link, target, self.scale, cost)
        row.step = self.log.lazy(target, "cost limit", [(self.link, 1)], _limit, arguments)

    def raise_bound(self, bound: int, reason: BoundReason | None) -> None:
        """With no reason, the bounds of the variables give it."""
        step = self.log.lazy(None, "bound", (), self._bound_on_cost, (bound, reason))
        self.formula.raise_bound(self.scale * bound + self.offset, step)

    def _bound_on_cost(self, bound: int, reason: BoundReason | None) -> Step:
        return added(self.log, [(self._bound(bound, reason), self.scale), (self.link, 1)])

    def _bound(self, bound: int, reason: BoundReason | None) -> Step:
        summands, divisor = reason or ((), 1)
        target = self.space.lift(self.objective.with_rhs(bound))
        return implied(self.log, summands, target, divisor, False)

    def refute_by_bound(self, bound: int, reason: BoundReason | None) -> None:
        """Takes a bound that no point reaches."""
        self.log.refute(implied(self.log, [(self._bound(bound, reason), 1)], FALSE))

    def certify(self, row: PBRow, kind: str, summands: Summands, divisor: int) -> None:
        """Gives its step to an LP certificate, which the sum itself can stand in for."""
        step = self.space.step(self.space.derive(row, kind, summands, divisor))
        if not self.log.has_integers:
            step.stand_in = self.log.lazy(None, kind, summands, added, (self.log, summands))

    def tighten(self, summands: Summands, old: Domain, new: Domain) -> None:
        """Proves the bounds that are new, each of which the sum implies."""
        log, (variables, shifts) = self.log, self.space.arrays()
        bounds = [
            (int(variables[var]), int(ours[var] + shifts[var]), is_upper)
            for ours, theirs, is_upper in (
                (new.lower, old.lower, False),
                (new.upper, old.upper, True),
            )
            for var in np.flatnonzero(ours != theirs).tolist()
        ]
        if not bounds:
            return
        log.note("reduced-cost fixing")
        step = added(log, summands, log.total(summands))
        if log.has_integers:
            tighten(log, step, bounds)
        else:
            fix(log, [2 * var + is_upper for var, _, is_upper in bounds], [step])


def _limit(formula: Formula, link: Step, target: PBRow, scale: int, cost: int) -> Step:
    return implied(formula.log, [(formula.below(cost), 1), (link, 1)], target, scale, False)

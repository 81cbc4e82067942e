"""The steps of one reduction of presolve: from each row to the reduced program's."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from pbo.core.row import PBRow, at_least, bound_row
from pbo.core.substitution import DEFINED, Substitution
from pbo.proof.cases import Summands, restated
from pbo.proof.log import (
    Log,
    Space,
    Step,
    added,
    by_propagation,
    define,
    divisor_of,
    implied,
    refute_row,
)
from pbo.proof.presolve.dual import DualProof
from pbo.proof.program import ProgramProof

#: By variable of the log: that it is at most what is put in for it, and at least that.
Equalities = dict[int, tuple[Step, Step]]


class Reduction:
    """Its caller states why variables go, and then passes the substitution and the rows through.

    A variable that is fixed needs no word: its bounds are proven, or else the fixing is dual.
    """

    def __init__(self, proof: ProgramProof, dual: DualProof | None = None) -> None:
        self.before = proof
        #: Of the reduced program, once it has its objective.
        self.after = proof
        self._log = proof.log
        self._rewriter = _Rewriter(proof.log, dual)
        self._lost = set() if dual is None else dual.lost
        #: The log's new variables: by variable of the reduced program, and of the old one.
        self._defined: dict[int, int] = {}
        self._merged: dict[int, int] = {}

    def equate(self, implications: list[tuple[int, int, Step]]) -> None:
        """Takes the clauses `a` implies `b` that tie each class of equivalent literals together.
        The lowest variable of a class stays."""
        log, space = self._log, self.before.space
        edges: dict[int, list[tuple[int, Step]]] = defaultdict(list)
        for a, b, step in implications:
            edges[a].append((b, step))
            edges[b ^ 1].append((a ^ 1, step))
        from_root: dict[int, Step | None] = {}
        for root in sorted(edges):
            if root in from_root:
                continue
            from_root[root], reached = None, [root]
            for lit in reached:
                for other, step in edges[lit]:
                    if other not in from_root:
                        clause = space.lift(at_least(1, [root ^ 1, other]))
                        hints = [step] if lit == root else [from_root[lit] or step, step]
                        from_root[other] = by_propagation(log, clause, hints)
                        reached.append(other)
        for lit, step_up in from_root.items():
            is_open = log.range_of(var := space.variable(lit >> 1)) == (0, 1)
            if is_open and not lit & 1 and step_up and (step_down := from_root[lit ^ 1]):
                log.note("equivalence")
                self._rewriter.equalities[var] = step_down, step_up

    def eliminate(self, var: int, equation: PBRow) -> None:
        """The variable has a coefficient of 1 or -1."""
        space = self.before.space
        is_positive = equation.coefficients[equation.variables.index(var)] > 0
        self._log.note("elimination")
        halves = space.step(equation, is_positive), space.step(equation, not is_positive)
        self._rewriter.equalities[space.variable(var)] = halves

    def add_coordinate(
        self, var: int, row: PBRow, span: int, prices: list[tuple[PBRow, int]], denominator: int
    ) -> None:
        """A variable of the reduced program is the slack of the row. The prices, over their
        denominator, are the multiples of equations that give its bounds."""
        terms = self.before.space.terms
        sums = [terms((each, sign * price) for each, price in prices) for sign in (1, -1)]
        self._defined[var] = self._spelled(row, span, sums, denominator)

    def express(self, var: int, definition: PBRow, equations: list[tuple[PBRow, int]]) -> None:
        """A variable is the slack of a row over coordinates, plus those multiples of equations."""
        log, space = self._log, self.before.space
        log.note("lattice")
        coordinates = [self._defined[each] for each in definition.variables]
        put_in = PBRow(coordinates, definition.coefficients, definition.rhs)
        at_most = log.total([(put_in, 1), (space.lift(bound_row(var, 0, True)), 1)])
        below, above = (
            log.lazy(row, None, (), added, (log, space.terms((e, sign * m) for e, m in equations)))
            for row, sign in ((at_most, -1), (at_most.negated(), 1))
        )
        self._rewriter.equalities[space.variable(var)] = below, above

    def merge(self, var: int, total: PBRow, span: int) -> None:
        """The slack of the row, in which the variable has a coefficient of 1, takes its place."""
        log, space = self._log, self.before.space
        log.note("parallel columns")
        self._merged[var] = new = self._spelled(total, span, [[], []], 1)
        above = log.total([(space.lift(total), 1), (bound_row(new, 0, True), 1)])
        below, at_least_it = (
            log.lazy(row, None, (), added, (log, ())) for row in (above.negated(), above)
        )
        self._rewriter.equalities[space.variable(var)] = below, at_least_it

    def _spelled(self, row: PBRow, span: int, sums: list[Summands], divisor: int) -> int:
        """A new variable of the log, the slack of the row. The sums, divided, give its lower bound
        and its upper."""
        log, new = self._log, self._log.add_variable()
        log.has_integers = True  # also if the problem is 0-1
        log.spell(new, spelling := self.before.space.lift(row))
        for is_upper, value, summands in zip((False, True), (0, span), sums, strict=True):
            target = spelling.with_rhs(spelling.rhs + value)
            target = target.negated() if is_upper else target
            step = implied(log, summands, target, divisor, False)
            step = restated(log, step, bound_row(new, value, is_upper))
            step.number()
            log.set_bound(new, value, is_upper, step)
        return new

    def substitute(self, up: Substitution, down: Substitution) -> None:
        """Finds the log's variables for those of the reduced program."""
        log, (old_variables, old_shifts) = self._log, self.before.space.arrays()
        for var, new in self._merged.items():
            old_variables[var], old_shifts[var] = new, 0
        kept = np.maximum(down.image, 0) >> 1
        variables, shifts = old_variables[kept], old_shifts[kept] - down.shift
        for var in np.flatnonzero(down.image == DEFINED).tolist():
            variables[var], shifts[var] = self._defined[var], 0
        if replaced := self._rewriter.dual and self._rewriter.dual.replaced:
            for var in np.flatnonzero(np.isin(variables, list(replaced))).tolist():
                variables[var] = replaced[int(variables[var])]
        was_integer = (down.domain.upper[kept] > 1) | (down.image == DEFINED)
        for var in np.flatnonzero(was_integer & (up.domain.upper == 1)).tolist():
            variables[var], shifts[var] = self._as_boolean(int(variables[var]), int(shifts[var])), 0
        self.after = replace(self.before, space=Space(log, variables, shifts))

    def _as_boolean(self, old: int, low: int) -> int:
        """For an integer with two values left."""
        log = self._log
        var, if_true, if_false = define(log, bound_row(old, low + 1, False))
        at_least_it = PBRow([old, var], [1, -1], low)
        at_most, at_least_ = (
            log.lazy(row, None, (), implied, (log, [(meaning, 1)], row))
            for row, meaning in ((at_least_it.negated(), if_false), (at_least_it, if_true))
        )
        self._rewriter.booleans[old] = at_most, at_least_
        return var

    def carry(self, old: PBRow, plain: PBRow, new: PBRow) -> None:
        """Gives the new row its steps. `plain` is the new one before it was simplified."""
        log, before, space = self._log, self.before.space, self.after.space
        halves = [before.step(old, opposite) for opposite in (False, True)[: 1 + old.equal]]
        if log.is_finished:
            return
        if not len(new):
            refute_row(log, [self._rewriter.summands(half) for half in halves])
        elif space.says(halves[0], new):
            new.step, new.opposite_step = old.step, old.opposite_step
        else:
            divisor = divisor_of(plain, new)
            new.step = self._derived(halves[0], space.lift(new), divisor, True)
            if old.equal:
                new.opposite_step = self._derived(halves[1], new.step.row.negated(), divisor, True)

    def _derived(self, step: Step, target: PBRow, divisor: int, saturating: bool) -> Step:
        arguments = (step, target, divisor, saturating)
        return self._log.lazy(target, "presolve", [(step, 1)], self._rewriter.derive, arguments)

    def keeps(self, row: PBRow) -> bool:
        """Whether an implied row can go along. A dual reduction did not look at it."""
        terms = zip(row.variables, row.coefficients, strict=True) if self._lost else ()
        return self._lost.isdisjoint(2 * var + (coef < 0) for var, coef in terms)

    def set_objective(self, objective: PBRow, scale: int, offset: int) -> None:
        """The old objective is `scale` times this one, plus `offset`."""
        before = self.before
        scale, offset = before.scale * scale, before.offset + before.scale * offset
        cost = PBRow([before.formula.objective], [1], offset)
        target = self._log.total([(cost, 1), (self.after.space.lift(objective), -scale)])
        link = self._derived(before.link, target, 1, False)
        self.after = replace(self.after, objective=objective, link=link, scale=scale, offset=offset)


class _Rewriter:
    """What the unwritten steps of a reduction keep of it."""

    def __init__(self, log: Log, dual: DualProof | None) -> None:
        self._log, self.dual = log, dual
        self.equalities: Equalities = {}
        self.booleans: Equalities = {}

    def summands(self, step: Step) -> Summands:
        summands = [(step, 1)] if self.dual is None else self.dual.rewritten(step)
        for equalities in filter(None, (self.equalities, self.booleans)):
            row = self._log.total(summands)
            summands += [
                (equalities[var][coef < 0], abs(coef))
                for var, coef in zip(row.variables, row.coefficients, strict=True)
                if var in equalities
            ]
        return summands

    def derive(self, step: Step, target: PBRow, divisor: int, saturating: bool) -> Step:
        return implied(self._log, self.summands(step), target, divisor, saturating)

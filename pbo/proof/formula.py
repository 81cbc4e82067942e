"""The 0-1 formula that a proof is about, and what the proof concludes of it."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from pbo.core.problem import Problem, Values
from pbo.core.program import Program
from pbo.core.row import bound_row, unpack
from pbo.proof.cases import FALSE, spell_in_bits
from pbo.proof.log import Log, Space, Step, by_propagation


class Formula:
    """A problem with each integer spelt in bits. Its constraints are the problem's rows, and then
    the upper bounds that the bits do not imply."""

    def __init__(
        self,
        problem: Problem,
        write: Callable[[bytes], object],
        names: Sequence[str] | None = None,
        is_annotated: bool = False,
    ) -> None:
        """The bits are x1, x2, ..., unless a 0-1 problem is given names for its variables."""
        self._problem, upper = problem, problem.domain.upper
        self._capped = np.flatnonzero(upper & (upper + 1)).tolist()
        rows = len(problem.rows) + int(np.count_nonzero(problem.rows.equal))
        prefix = "_v"
        while any(name.startswith(prefix) for name in names or ()):
            prefix += "v"
        self.log = log = Log(write, rows + len(self._capped), prefix, is_annotated)
        log.has_integers = problem.domain.largest > 1
        self._widths = widths = np.frexp(upper)[1].astype(np.int64)
        firsts = (np.cumsum(widths) - widths + 1).tolist()
        for name in names or (f"x{first}" for first in firsts):
            log.add_variable(name)
        for var in np.flatnonzero(widths > 1).tolist():
            spell_in_bits(log, var, log.add_numbered(firsts[var], widths[var]))
        for number, var in enumerate(self._capped, rows + 1):
            cap = bound_row(var, int(upper[var]), True)
            log.set_bound(var, int(upper[var]), True, log.given(number, cap))
        #: The variable that stands for the cost.
        self.objective = log.add_variable()
        self._costs = unpack(problem.objective)[0].with_rhs(-problem.offset)
        log.spell(self.objective, self._costs)
        self._bound: tuple[int, Step] | None = None
        self._limit: tuple[int, Step] | None = None

    @property
    def optimises(self) -> bool:
        return self._problem.costs is not None

    def lines(self, comments: Sequence[str] = ()) -> Iterator[str]:
        """In OPB."""
        problem, log = self._problem, self.log
        caps = [bound_row(var, int(problem.domain.upper[var]), True) for var in self._capped]
        yield f"* #variable= {self._widths.sum()} #constraint= {len(problem.rows) + len(caps)}"
        yield from comments
        if self.optimises:
            left, right = log.words(self._costs.with_rhs(problem.offset))
            yield f"min: {left}{f' {right}' if problem.offset else ''} ;"
        for row in (*unpack(problem.rows), *caps):
            left, right = log.words(row)
            yield f"{left} {'=' if row.equal else '>='} {right} ;"

    def space_of(self, program: Program) -> Space:
        """Gives their steps to the rows of the program, which is the problem as it stands."""
        log, number = self.log, 0
        for row in program.rows:
            row.step = log.given(number := number + 1, row.with_rhs(row.rhs))
            if row.equal:
                row.opposite_step = log.given(number := number + 1, row.negated())
        size = program.num_vars
        return Space(log, np.arange(size, dtype=np.int32), np.zeros(size, np.int64))

    def below(self, cost: int) -> Step:
        """That the cost is less than that of a solution."""
        if not self.optimises:
            self.log.refute(self.log.zero)  # with a solution, there is nothing left to prove
        if self._limit is None or cost < self._limit[0]:
            self._limit = cost, self.log.improve(self.objective, cost)
        return self._limit[1]

    def raise_bound(self, bound: int, step: Step) -> None:
        if self._bound is None or bound > self._bound[0]:
            self._bound = bound, step

    def refute(self) -> None:
        """The search has met a contradiction. If that is not logged, the checker must find it."""
        self.log.refute(by_propagation(self.log, FALSE, None))

    def conclude(self, cost: int | None, point: Values | None) -> None:
        """With the best solution, if there is one."""
        log, lower, reason = self.log, cost, self.log.contradiction
        if reason is None and self.optimises:
            lower, reason = self._bound or self._trivial_bound()
            lower = lower if cost is None else min(lower, cost)
        if not self.optimises and point is not None:
            reason = None
        log.conclude(self.optimises, lower, reason, cost, self._literals(point))

    def _trivial_bound(self) -> tuple[int, Step]:
        costs = self.log.spellings[self.objective]
        bound = sum(coef for coef in costs.coefficients if coef < 0) - costs.rhs
        return bound, by_propagation(self.log, bound_row(self.objective, bound, False), [])

    def _literals(self, point: Values | None) -> list[int] | None:
        if point is None:
            return None
        # The bits follow the problem's variables, in the order of their integers.
        is_binary = self._widths == 1
        widths = self._widths[~is_binary]
        places = np.arange(widths.sum()) - np.repeat(np.cumsum(widths) - widths, widths)
        values = np.concatenate([point, np.repeat(point[~is_binary], widths) >> places & 1])
        literals = 2 * np.arange(len(values)) + 1 - values
        return [*literals[: len(point)][is_binary].tolist(), *literals[len(point) :].tolist()]

    def release(self) -> None:
        self._bound = self._limit = None
        self.log.release()

"""The steps of core-guided search: counters in unary, and the objective in terms of them."""

from collections.abc import Iterator

from pbo.core.row import PBRow
from pbo.proof.cases import by_cases, less_literal
from pbo.proof.log import Log, Space, Step, define, implied


class Unary:
    """`step` says that a quantity is at least a constant plus the digits so far."""

    def __init__(self, log: Log, step: Step) -> None:
        self._log = log
        self.step = step

    def add_digit(self, lit: int, meaning: Step) -> None:
        """Takes a literal of the log that says that the quantity passes all the digits so far."""
        self.step = less_literal(self._log, self.step, lit, 1, meaning)

    def skip(self, count: int) -> None:
        """Adds to the constant what the bounds give."""
        if not self._log.is_finished:
            self.step = implied(self._log, (), self.step.row.with_rhs(self.step.row.rhs + count))


class CounterProof(Unary):
    """Of the true literals of a core."""

    def __init__(self, space: Space, core: PBRow) -> None:
        super().__init__(space.log, space.step(core))
        self._space, self._core = space, space.lift(core)
        self._order: list[Step] = []
        #: Of the last digit: that it bounds the count from above, and what its being 0 means.
        self._last: tuple[Step, Step] | None = None

    def extend(self, var: int, rows: list[PBRow]) -> None:
        """Defines the next digit, and derives its rows: the count's lower bound, its upper bound,
        and that the digit before is no less."""
        log, space, core = self._log, self._space, self._core
        log.note("counter")
        self._core = core = core.with_rhs(core.rhs + 1)
        digit, if_true, if_false = define(log, core)
        space.adopt(var, digit)
        self.add_digit(2 * digit, if_true)
        rows[0].step, sums = self.step, [[(if_false, 1)]]
        if self._last is not None:
            above, short = self._last
            rows[2].step = by_cases(log, space.lift(rows[2]), [[], [(if_true, 1), (short, 1)]])
            self._order.append(rows[2].step)
            sums.append([(above, 1)])
        claim, hints = space.lift(rows[1]), self._order[-2::-1]
        rows[1].step = log.lazy(claim, None, sums[-1], by_cases, (log, claim, sums, hints))
        self._last = rows[1].step, if_false


class Ledger:
    """The objective is the weighted sum of these slacks, the weighted literals and the bound."""

    def __init__(self) -> None:
        self.entries: list[tuple[Unary, int]] = []

    def __iter__(self) -> Iterator[tuple[Step, int]]:
        return ((unary.step, weight) for unary, weight in self.entries)

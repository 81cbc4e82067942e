"""Core-guided lower bounds: OLL with cardinality cores, stratification and lazy counters."""

from dataclasses import dataclass, field

import numpy as np

from pbo.kernel.solver import Solver
from pbo.row import Row, over_literals


@dataclass
class _Counter:
    """Says in unary how many of the literals are true beyond the `least` that must be."""

    lits: list[int]
    least: int
    weight: int
    digits: list[int] = field(default_factory=list)


class Reformulation:
    """Every solution costs at least `lower` plus the weights of its true literals."""

    def __init__(self, solver: Solver, objective: Row) -> None:
        self._solver = solver
        costs = list(zip(objective.variables, objective.coefficients, strict=True))
        self._weights = {2 * var + (cost < 0): abs(cost) for var, cost in costs}
        self.lower = sum(cost for _, cost in costs if cost < 0)
        self.cores = 0
        self._stratum = max(self._weights.values(), default=0) // 2 + 1
        #: Counters that are due a digit. They wait, so that the next cores are disjoint and easy.
        self._due: list[_Counter] = []
        self._counter_of: dict[int, _Counter] = {}

    def __len__(self) -> int:
        return len(self._weights)

    def assumptions(self) -> list[int]:
        """That no literal of the current stratum is paid for. Requires a solver at its root."""
        solver = self._solver
        for lit in [lit for lit in self._weights if not solver.is_open(lit)]:
            weight = self._weights.pop(lit)
            if solver.is_true(lit):
                self.lower += weight
                self._use(lit)
        weights = self._weights
        heavy = [lit for lit, weight in weights.items() if weight >= self._stratum]
        return [lit ^ 1 for lit in sorted(heavy, key=weights.__getitem__, reverse=True)]

    def relax(self, core: Row) -> None:
        """Moves what a core must cost into the bound. Its literals all have weights."""
        lits = [2 * var + (a < 0) for var, a in zip(core.variables, core.coefficients, strict=True)]
        least = core.rhs + sum(lit & 1 for lit in lits)
        weight = min(self._weights[lit] for lit in lits)
        self.cores += 1
        self.lower += least * weight
        self._solver.add_rows([core])
        for lit in lits:
            self._weights[lit] -= weight
            if not self._weights[lit]:
                del self._weights[lit]
                self._use(lit)
        self._due.append(_Counter(lits, least, weight))

    def _use(self, lit: int) -> None:
        if counter := self._counter_of.pop(lit, None):
            self._due.append(counter)

    def can_widen(self) -> bool:
        return bool(self._due) or min(self._weights.values(), default=self._stratum) < self._stratum

    def widen(self) -> None:
        """Gives more assumptions: the digits that are due, or else the next stratum."""
        due = [c for c in self._due if c.least + len(c.digits) < len(c.lits)]
        self._due = []
        for counter in due:
            self._add_digit(counter)
        lighter = [weight for weight in self._weights.values() if weight < self._stratum]
        if lighter and not due:
            self._stratum = max(lighter) // 2 + 1

    def _add_digit(self, counter: _Counter) -> None:
        solver = self._solver
        digit = 2 * solver.add_variable()
        reached = counter.least + len(counter.digits)
        if (known := solver.debug_solution) is not None:
            count = sum(known[lit >> 1] != lit & 1 for lit in counter.lits)
            solver.debug_solution = np.append(known, np.int8(count > reached))
        size, earlier = len(counter.lits), counter.digits
        # least + digits <= count <= least + digits, where the last digit stands for all after it.
        below = [(1, lit) for lit in counter.lits] + [(1, lit ^ 1) for lit in [*earlier, digit]]
        above = [(1, lit ^ 1) for lit in counter.lits] + [(1, lit) for lit in earlier]
        rows = [
            over_literals(below, reached + 1),
            over_literals([*above, (size - reached, digit)], size - counter.least),
        ]
        if earlier:
            rows.append(over_literals([(1, earlier[-1]), (1, digit ^ 1)], 1))
        solver.add_rows(rows)
        earlier.append(digit)
        self._weights[digit] = counter.weight
        self._counter_of[digit] = counter

    def cost_at_most(self, limit: int) -> Row:
        terms = [(weight, lit ^ 1) for lit, weight in self._weights.items()]
        return over_literals(terms, sum(self._weights.values()) + self.lower - limit)

"""The working form of a problem, and the map from a reduced one back to its parent."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from pbo.core.decimals import Number
from pbo.core.domain import Domain
from pbo.core.matrix import Matrix
from pbo.core.problem import FREE, Problem, Rows, Values
from pbo.core.row import PBRow, pack, unpack
from pbo.core.substitution import Substitution

Mask = NDArray[np.bool_]

#: An integer with a wider range is a quantity and not a choice, as a time or a stock is.
_WIDE = 200


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise the left side of `objective` over the points of `domain` that satisfy `rows`."""

    #: Each variable ranges from 0 to 1 or more.
    domain: Domain
    rows: list[PBRow]
    objective: PBRow
    #: As in a `Problem`.
    implied: Mask

    @classmethod
    def of(cls, problem: Problem) -> "Program":
        """The problem as it stands, less the objective's offset."""
        implied = np.zeros(problem.num_vars, bool) if problem.implied is None else problem.implied
        [objective] = unpack(problem.objective)
        return cls(problem.domain, unpack(problem.rows), objective, implied)

    @cached_property
    def matrix(self) -> Matrix:
        return Matrix(self.num_vars, self.rows, self.objective)

    def with_rows(self, rows: list[PBRow]) -> "Program":
        return replace(self, rows=rows)

    @cached_property
    def num_vars(self) -> int:
        return len(self.domain)

    @cached_property
    def nonzeros(self) -> int:
        return sum(map(len, self.rows))

    @cached_property
    def is_binary(self) -> bool:
        return self.domain.largest <= 1

    @cached_property
    def is_mixed(self) -> bool:
        """Whether it has integers or implied variables. Such a program leans on its LP."""
        return not self.is_binary or bool(self.implied.any())

    @property
    def has_real(self) -> bool:
        return self.domain.real is not None

    @cached_property
    def has_real_cost(self) -> bool:
        """If not, every solution's cost is whole."""
        return self.objective.has_real(self.domain)

    @cached_property
    def deferred(self) -> Mask:
        """The integer variables that a search decides last, as they mostly follow from others."""
        return self.domain.upper > np.where(self.implied, 1, _WIDE)

    @cached_property
    def has_deferred(self) -> bool:
        return bool(self.deferred.any())

    def __reduce__(self) -> tuple[object, ...]:
        """Flat arrays pickle far faster than an object for each row."""
        return _unpacked, (self.domain, self._packed, self.objective, self.implied)

    @cached_property
    def _packed(self) -> Rows:
        return pack(self.rows)

    def cost_range(self) -> tuple[int, int]:
        signs, upper = self.objective.signs(self.num_vars), self.domain.upper
        activity = self.objective.activity
        return activity(upper * (signs < 0)), activity(upper * (signs > 0))

    def cost_at_most(self, limit: int) -> PBRow:
        return self.objective.with_rhs(limit).negated()

    def literal_costs(self) -> list[int]:
        """What each step of a literal, or of an integer's side, adds to the cost."""
        costs = [0] * (2 * self.num_vars)
        for var, cost in zip(self.objective.variables, self.objective.coefficients, strict=True):
            costs[2 * var], costs[2 * var + 1] = cost, -cost
        return costs

    def cheapest_values(self) -> Values:
        """The value that the objective prefers for each variable; FREE where it does not care."""
        signs = self.objective.signs(self.num_vars)
        return np.where(signs < 0, self.domain.upper, np.where(signs, 0, FREE))


def _unpacked(domain: Domain, rows: Rows, objective: PBRow, implied: Mask) -> Program:
    return Program(domain, unpack(rows), objective, implied)


def free_values(num_vars: int) -> Values:
    return np.full(num_vars, FREE, np.int64)


class Postsolve(Protocol):
    """Takes a solution from after a reduction to before it, and the other way."""

    def restore(self, point: Values) -> Values: ...

    def project(self, point: Values) -> Values: ...


@dataclass(frozen=True, eq=False)
class Embedding:
    """How the points of a reduced program are points of its parent: by a linear map to a *base*,
    and from there by a stack of postsolve steps. With no steps, the base is the parent.

    A point's cost in the parent is `scale * cost + offset`. Real variables need not come back, as
    an LP of the problem itself gives them their values.
    """

    #: Each of the base's variables in terms of the reduced program's, and the other way round.
    up: Substitution
    down: Substitution
    scale: Number = 1
    offset: Number = 0
    #: From the parent to the base. Each is an embedding, or keeps the variables' numbers.
    stack: tuple[Postsolve, ...] = ()

    @classmethod
    def identity(cls, domain: Domain, offset: int = 0) -> "Embedding":
        same = Substitution.identity(domain)
        return cls(same, same, 1, offset)

    def restore(self, point: Values) -> Values:
        point = self.up.values_at(point)
        for step in reversed(self.stack):
            point = step.restore(point)
        return point

    def project(self, point: Values) -> Values:
        """A reduced point that agrees with the parent's where it can."""
        for step in self.stack:
            point = step.project(point)
        return self.up.domain.clip(self.down.values_at(point))

    def then(self, inner: "Embedding") -> "Embedding":
        """This reduction, followed by another."""
        scale, offset = self.scale * inner.scale, self.scale * inner.offset + self.offset
        if inner.stack:
            stack = (*self.stack, replace(self, stack=()), *inner.stack)
            return Embedding(inner.up, inner.down, scale, offset, stack)
        up, down = self.up.then(inner.up), inner.down.then(self.down)
        return Embedding(up, down, scale, offset, self.stack)

    @cached_property
    def origins(self) -> NDArray[np.int32]:
        """For each reduced variable, the parent's literal that it began as; negative if none."""
        lits = self.down.image
        for step in reversed(self.stack):
            if isinstance(step, Embedding):
                lits = mapped_literals(lits, step.down.image)
        return lits


def mapped_literals(lits: NDArray[np.int32], image: NDArray[np.int32]) -> NDArray[np.int32]:
    """By a literal for each variable. One that has none is negative, and stays so."""
    if not len(image):
        return np.full(len(lits), -1, np.int32)
    return np.where(lits < 0, lits, image[np.maximum(lits, 0) >> 1] ^ (lits & 1))

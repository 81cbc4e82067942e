"""The reductions that no linear map undoes, each with its postsolve step."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pbo.core import algebra
from pbo.core.domain import Domain
from pbo.core.problem import FREE, RANGE_BITS, Values
from pbo.core.program import Embedding, Program, free_values
from pbo.core.row import PBRow, pack
from pbo.presolve.fixing import restricted
from pbo.presolve.reductions import Resolver, extend
from pbo.proof.presolve.reduction import Reduction

#: A 0-1 program has better techniques, so it gets integers only from this share of its variables.
_DIGIT_SHARE = 0.3


class Projection(NamedTuple):
    program: Program
    embedding: Embedding
    #: The variables that no row from outside the program may mention.
    lost: list[int]


@dataclass(frozen=True, eq=False)
class _Witnesses:
    clauses: NDArray[np.int32]

    def restore(self, point: Values) -> Values:
        extend(self.clauses, point)
        return point

    def project(self, point: Values) -> Values:
        return point


def resolve_away(
    program: Program, budget: int, proof: Reduction | None
) -> tuple[Projection | None, int]:
    """Bounded variable elimination. Also returns the work."""
    resolver = Resolver(program, None if proof is None else proof.before.space)
    rows = resolver.run(budget)
    if not resolver.variables:
        return None, resolver.work
    values = free_values(program.num_vars)
    values[resolver.variables] = 0
    reduced, linear = restricted(
        program.with_rows(rows), program.domain.fixing(values), None, proof
    )
    step = _Witnesses(np.array(resolver.witnesses, np.int32))
    return Projection(reduced, replace(linear, stack=(step,)), resolver.variables), resolver.work


class _Digit(NamedTuple):
    """A variable whose column is `weight` times that of the first in its group."""

    var: int
    weight: int
    upper: int

    @property
    def rest(self) -> int:
        """Its value where it adds least."""
        return self.upper * (self.weight < 0)


@dataclass(frozen=True, eq=False)
class _Sums:
    """The first variable of each group stands for the weighted sum of all, less its least value."""

    groups: list[list[_Digit]]

    def restore(self, point: Values) -> Values:
        for group in self.groups:
            left = int(point[group[0].var])
            for digit in reversed(group):
                steps = min(digit.upper, left // abs(digit.weight))
                point[digit.var], left = abs(digit.rest - steps), left - steps * abs(digit.weight)
        return point

    def project(self, point: Values) -> Values:
        point = point.copy()
        for group in self.groups:
            point[group[0].var] = sum(d.weight * (int(point[d.var]) - d.rest) for d in group)
        return point


def merge_parallel_columns(program: Program, proof: Reduction | None) -> Projection | None:
    """Integers whose columns and costs are multiples of one another's become one, if their sum
    takes every value in its range. So do the binary digits of an integer."""
    groups = [group for columns in _parallel(program) if len(group := _gapless(columns)) > 1]
    if program.is_binary:
        groups = [group for group in groups if abs(group[-1].weight) > 1]
        if sum(map(len, groups)) < _DIGIT_SHARE * program.num_vars:
            return None
    if not groups:
        return None
    upper, values, implied = (
        program.domain.upper.copy(),
        free_values(program.num_vars),
        program.implied.copy(),
    )
    for group in groups:
        variables, weights, _ = zip(*group, strict=True)
        first = variables[0]
        upper[first] = sum(abs(digit.weight) * digit.upper for digit in group)
        values[list(variables)] = [FREE] + [digit.rest for digit in group[1:]]
        implied[first] = implied[list(variables)].all()
        if proof is not None:
            total = PBRow(variables, weights, sum(digit.weight * digit.rest for digit in group))
            proof.merge(first, total, int(upper[first]))
    wider = replace(program, domain=Domain.up_to(upper), implied=implied)
    reduced, linear = restricted(wider, wider.domain.fixing(values), None, proof)
    lost = [digit.var for group in groups for digit in group]
    return Projection(reduced, replace(linear, stack=(_Sums(groups),)), lost)


def _gapless(columns: list[_Digit]) -> list[_Digit]:
    first, *others = sorted(columns, key=lambda digit: abs(digit.weight))
    group, span = [first._replace(weight=1)], first.upper
    for digit in others:
        weight, rest = divmod(digit.weight, first.weight)
        if (
            not rest
            and abs(weight) <= span + 1
            and not (span + abs(weight) * digit.upper) >> RANGE_BITS
        ):
            group.append(digit._replace(weight=weight))
            span += abs(weight) * digit.upper
    return group


def _parallel(program: Program) -> list[list[_Digit]]:
    """Classes of columns, each weighted against the shortest whole one in their direction."""
    rows = pack([*program.rows, program.objective])
    if rows.coefs.dtype == object or not len(rows.cols):
        return []
    order = np.argsort(rows.cols, kind="stable")
    owners, coefs = algebra.owners(rows)[order], rows.coefs[order].astype(np.int64)
    variables, starts, counts = np.unique(rows.cols[order], return_index=True, return_counts=True)
    weights = np.abs(np.gcd.reduceat(coefs, starts)) * np.sign(coefs[starts])
    coefs //= np.repeat(weights, counts)
    salt = np.random.default_rng(0).integers(1 << 62, size=len(rows))
    _, kinds, sizes = np.unique(
        np.add.reduceat(salt[owners] * coefs, starts), return_inverse=True, return_counts=True
    )
    classes = defaultdict(list)
    for k in np.flatnonzero(sizes[kinds] > 1).tolist():
        column, var = slice(starts[k], starts[k] + counts[k]), int(variables[k])
        digit = _Digit(var, int(weights[k]), int(program.domain.upper[var]))
        classes[owners[column].tobytes(), coefs[column].tobytes()].append(digit)
    return list(classes.values())

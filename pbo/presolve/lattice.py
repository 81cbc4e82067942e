"""Replaces the integers of an equation by coordinates in a reduced basis of its solutions.

Branching and propagation creep along an equation with large coefficients, whose solutions lie far
apart. In the new variables every point solves it (Aardal, Hurkens and Lenstra).
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from pbo.core.domain import Domain
from pbo.core.problem import RANGE_BITS
from pbo.core.program import Embedding, Program
from pbo.core.row import PBRow
from pbo.core.substitution import DEFINED, Substitution
from pbo.presolve.elimination import with_bounds
from pbo.presolve.fixing import substituted
from pbo.proof.presolve.reduction import Reduction

Vectors = list[list[int]]

_MAX_VARIABLES, _MAX_EQUATIONS = 8, 50
#: A variable with fewer values than this is soon enumerated.
_MIN_RANGE = 16


def reformulate(
    program: Program, proof: Reduction | None = None
) -> tuple[Program, Embedding] | None:
    """None if no equation suits: a short one over true integers, with no coefficient of 1."""
    suits = ((program.domain.upper >= _MIN_RANGE) & ~program.implied).tolist()
    upper = program.domain.upper.tolist()
    old: dict[int, PBRow] = {}  # over the new variables, numbered from 0
    new: list[PBRow] = []
    spans: list[int] = []
    rows = [row for row in program.rows if row.equal and 2 <= len(row) <= _MAX_VARIABLES]
    rows = [row for row in rows if all(suits[var] for var in row.variables)]
    for row in [row for row in rows if min(map(abs, row.coefficients)) > 1][:_MAX_EQUATIONS]:
        if not old.keys().isdisjoint(row.variables) or row.bits > RANGE_BITS:
            continue
        columns, inverse = _basis(row.coefficients)
        bounds = [upper[var] for var in row.variables]
        lows, low_prices = zip(*(_least(r, row, bounds) for r in inverse[1:]), strict=True)
        tops, top_prices = zip(
            *(_least([-w for w in r], row, bounds) for r in inverse[1:]), strict=True
        )
        # A wider range does no harm, as the old variables' bounds become rows.
        widths = [max(1, -top - low) for low, top in zip(lows, tops, strict=True)]
        if max(widths) >> RANGE_BITS:
            continue
        fresh = range(len(new), len(new) + len(lows))
        new += [PBRow(row.variables, r, low) for r, low in zip(inverse[1:], lows, strict=True)]
        spans += widths
        if proof is not None:
            for var, *prices in zip(fresh, low_prices, top_prices, strict=True):
                proof.add_coordinate(var, new[var], spans[var], row, prices)
        for var, (particular, *steps) in zip(
            row.variables, zip(*columns, strict=True), strict=True
        ):
            constant = particular * row.rhs + _dot(steps, lows)
            old[var] = PBRow(fresh, steps, -constant)
            if proof is not None:
                proof.express(var, old[var], row, particular)
    return _replaced(program, old, new, spans, proof) if old else None


def _replaced(
    program: Program,
    old: dict[int, PBRow],
    new: list[PBRow],
    spans: list[int],
    proof: Reduction | None,
) -> tuple[Program, Embedding]:
    """The new variables come first."""
    kept = np.ones(program.num_vars, bool)
    kept[list(old)] = False
    image = np.where(kept, 2 * (np.cumsum(kept) - 1 + len(new)), DEFINED)
    real = np.append(np.zeros(len(new), bool), ~program.domain.whole[kept])
    domain = Domain.up_to(np.concatenate([spans, program.domain.upper[kept]]), real)
    up = Substitution(image, np.zeros(len(kept)), domain, old)
    preimage = np.concatenate([np.full(len(new), DEFINED), 2 * np.flatnonzero(kept)])
    down = Substitution(preimage, np.zeros(len(domain)), program.domain, dict(enumerate(new)))
    implied = np.concatenate([np.zeros(len(new), bool), program.implied[kept]])
    return substituted(with_bounds(program, list(old)), up, down, implied, proof)


def _least(weights: list[int], row: PBRow, bounds: list[int]) -> tuple[int, Fraction]:
    """A lower bound on `weights @ x` for an integer x that solves the equation: the best of
    those that the Lagrangian multipliers at its breakpoints give. Also that multiplier."""
    terms = list(zip(weights, row.coefficients, bounds, strict=True))
    prices = (Fraction(weight, coef) for weight, coef, _ in terms)
    return max(
        (
            math.ceil(
                price * row.rhs + sum(min(w - price * c, Fraction()) * u for w, c, u in terms)
            ),
            price,
        )
        for price in prices
    )


def _dot(a: Sequence[int], b: Sequence[int]) -> int:
    return sum(x * y for x, y in zip(a, b, strict=True))


def _basis(coefs: list[int]) -> tuple[Vectors, Vectors]:
    """The columns of a unimodular matrix, and the rows of its inverse. The coefficients, whose gcd
    is 1, give 1 with the first column and 0 with the others, which are short."""
    size, values = len(coefs), list(coefs)
    columns, inverse = ([[int(i == j) for j in range(size)] for i in range(size)] for _ in range(2))

    def subtract(i: int, factor: int, j: int) -> None:
        values[i] -= factor * values[j]
        columns[i] = [a - factor * b for a, b in zip(columns[i], columns[j], strict=True)]
        inverse[j] = [a + factor * b for a, b in zip(inverse[j], inverse[i], strict=True)]

    def swap(i: int, j: int) -> None:
        for items in (columns, inverse):
            items[i], items[j] = items[j], items[i]
        values[i], values[j] = values[j], values[i]

    for i in range(1, size):
        while values[i]:
            subtract(0, values[0] // values[i], i)
            swap(0, i)
    if values[0] < 0:
        columns[0], inverse[0] = [-a for a in columns[0]], [-a for a in inverse[0]]

    def shorten(i: int, count: int) -> bool:
        """Reduces a column by the first `count` of the others. Returns Lovász's condition."""
        (*shares, last), norms = _orthogonalised([*columns[1 : count + 1], columns[i]])
        for j in reversed(range(count)):
            subtract(i, factor := round(last[j]), j + 1)
            for at, share in enumerate([*shares[j], Fraction(1)]):
                last[at] -= factor * share
        return norms[-1] >= (Fraction(3, 4) - last[-1] ** 2) * norms[-2]

    # Lenstra, Lenstra and Lovász's reduction of the other columns.
    k = 2
    while k < size:
        if shorten(k, k - 1):
            k += 1
        else:
            swap(k, k - 1)
            k = max(2, k - 1)
    # The first column is made short too, which keeps the inverse small.
    shorten(0, size - 1)
    return columns, inverse


def _orthogonalised(vectors: Vectors) -> tuple[list[list[Fraction]], list[Fraction]]:
    """Gram-Schmidt: each vector's shares of the orthogonal ones before it, and their squares."""
    shares: list[list[Fraction]] = []
    norms: list[Fraction] = []
    for vector in vectors:
        own: list[Fraction] = []
        for other, theirs, norm in zip(vectors, shares, norms, strict=False):
            known = sum(a * b * n for a, b, n in zip(own, theirs, norms, strict=False))
            own.append((_dot(vector, other) - known) / norm)
        known = sum(a * a * n for a, n in zip(own, norms, strict=True))
        shares.append(own)
        norms.append(Fraction(_dot(vector, vector)) - known)
    return shares, norms

"""Replaces the integers of some equations by coordinates in a reduced basis of their solutions.

Branching and propagation creep along equations with large coefficients, whose solutions lie far
apart. In the new variables every point solves them (Aardal, Hurkens and Lenstra 2000).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq_mat, fmpz_mat

from pbo.core.domain import Domain
from pbo.core.pace import poll
from pbo.core.problem import RANGE_BITS
from pbo.core.program import Embedding, Program
from pbo.core.row import PBRow
from pbo.core.substitution import DEFINED, Substitution
from pbo.presolve.equations.elimination import with_bounds
from pbo.presolve.fixing import substituted
from pbo.proof.presolve.equations import prove_sum
from pbo.proof.presolve.reduction import Reduction

Vectors = list[list[int]]


class _Coordinate(NamedTuple):
    #: It is this row's slack, over the old variables.
    row: PBRow
    span: int
    #: The multiples of equations that give its bounds, all over one denominator.
    prices: list[tuple[PBRow, int]]
    denominator: int


def reformulate(
    program: Program, systems: list[list[PBRow]], proof: Reduction | None = None
) -> tuple[Program, Embedding] | None:
    """The systems share no variable. None if the coordinates of each would range too far."""
    old: dict[int, PBRow] = {}  # over the new variables, numbered from 0
    new: list[_Coordinate] = []
    rows = list(program.rows)
    for system in systems:
        poll()
        variables = sorted({var for row in system for var in row.variables})
        upper = program.domain.upper[variables].tolist()
        basis, count = _basis(_dense(system, variables), upper)
        inverse = _integers(fmpq_mat(fmpz_mat(basis)).inv().transpose())
        equations = [_as_sum(vector, system, variables, proof) for vector in inverse[count:]]
        if any(row.rhs % math.gcd(*row.coefficients) for row in equations):
            rows += equations  # which have no solution
            continue
        equations = [_primitive(row, proof) for row in equations]
        coordinates = [_coordinate(each, equations, variables, upper) for each in inverse[:count]]
        if any(each.span >> RANGE_BITS for each in coordinates):
            continue
        fresh = range(len(new), len(new) + count)
        new += coordinates
        starts = [each.row.rhs for each in coordinates] + [row.rhs for row in equations]
        for var, each in zip(fresh, coordinates, strict=True):
            if proof is not None:
                proof.add_coordinate(var, *each)
        for var, steps in zip(variables, zip(*basis, strict=True), strict=True):
            old[var] = PBRow(fresh, steps[:count], -_dot(steps, starts))
            if proof is not None:
                proof.express(var, old[var], list(zip(equations, steps[count:], strict=True)))
    if not old and len(rows) == len(program.rows):
        return None
    return _replaced(program.with_rows(rows), old, new, proof)


def _dense(rows: list[PBRow], variables: list[int]) -> Vectors:
    terms = (dict(zip(row.variables, row.coefficients, strict=True)) for row in rows)
    return [[each.get(var, 0) for var in variables] for each in terms]


def _integers(matrix: fmpz_mat | fmpq_mat) -> Vectors:
    return [[int(entry) for entry in row] for row in matrix.tolist()]


def _dot(a: Sequence[int], b: Sequence[int]) -> int:
    return sum(x * y for x, y in zip(a, b, strict=True))


def _basis(matrix: Vectors, upper: list[int]) -> tuple[Vectors, int]:
    """A basis of all integer vectors, and how many first ones the matrix takes to 0. These are
    short, with each variable measured against its range."""
    size = len(upper)
    columns = fmpz_mat(matrix).transpose()
    identity = [[int(i == j) for j in range(size)] for i in range(size)]
    # The Hermite normal form of the columns, with the identity beside them to record the steps.
    normal = _integers(
        fmpz_mat([a + b for a, b in zip(_integers(columns), identity, strict=True)]).hnf()
    )
    rank = sum(any(row[:-size]) for row in normal)
    others, kernel = ([row[-size:] for row in part] for part in (normal[:rank], normal[rank:]))
    if not kernel:
        return others, 0
    weights = [max(upper) // each for each in upper]
    scaled = fmpz_mat([[a * w for a, w in zip(row, weights, strict=True)] for row in kernel])
    reduced = _integers(scaled.lll())
    kernel = [[a // w for a, w in zip(row, weights, strict=True)] for row in reduced]
    return kernel + others, len(kernel)


def _fit(target: list[int], rows: Vectors, weights: list[int]) -> tuple[list[int], int]:
    """The multipliers of independent rows that come nearest to the target, by weighted least
    squares, and their denominator."""
    scaled = fmpq_mat(
        fmpz_mat([[a * w for a, w in zip(row, weights, strict=True)] for row in [*rows, target]])
    )
    products = (scaled * scaled.transpose()).tolist()[:-1]
    solved = fmpq_mat([row[:-1] for row in products]).solve(
        fmpq_mat([row[-1:] for row in products])
    )
    numerators, denominator = solved.numer_denom()
    return [row[0] for row in _integers(numerators)], int(denominator)


def _as_sum(
    vector: list[int], system: list[PBRow], variables: list[int], proof: Reduction | None
) -> PBRow:
    """The sum of multiples of the equations whose coefficients are a multiple of the vector."""
    matrix = _dense(system, variables)
    echelon, _, rank = fmpz_mat(matrix).transpose().rref()
    pivots = [next(k for k, a in enumerate(row) if a) for row in _integers(echelon)[:rank]]
    multipliers, scale = _fit(vector, [matrix[k] for k in pivots], [1] * len(vector))
    parts = [(system[k], multiplier) for k, multiplier in zip(pivots, multipliers, strict=True)]
    row = PBRow(variables, [scale * a for a in vector], sum(row.rhs * m for row, m in parts), True)
    if proof is not None:
        prove_sum(proof.before.space, row, parts)
    return row


def _primitive(row: PBRow, proof: Reduction | None) -> PBRow:
    divisor = math.gcd(*row.coefficients)
    result = PBRow(
        row.variables, [a // divisor for a in row.coefficients], row.rhs // divisor, True
    )
    if proof is not None:
        prove_sum(proof.before.space, result, [(row, 1)], divisor)
    return result


def _coordinate(
    vector: list[int], equations: list[PBRow], variables: list[int], upper: list[int]
) -> _Coordinate:
    """Its range may be too wide, which does no harm: the old variables' bounds become rows."""
    matrix = _dense(equations, variables)
    prices, denominator = _fit(vector, matrix, upper)
    rest = [
        denominator * a - _dot(prices, column) for a, *column in zip(vector, *matrix, strict=True)
    ]
    known = _dot(prices, [row.rhs for row in equations])
    low = -(-(known + _dot([min(a, 0) for a in rest], upper)) // denominator)
    high = (known + _dot([max(a, 0) for a in rest], upper)) // denominator
    priced = list(zip(equations, prices, strict=True))
    return _Coordinate(PBRow(variables, vector, low), max(1, high - low), priced, denominator)


def _replaced(
    program: Program, old: dict[int, PBRow], new: list[_Coordinate], proof: Reduction | None
) -> tuple[Program, Embedding]:
    """The new variables come first."""
    kept = np.ones(program.num_vars, bool)
    kept[list(old)] = False
    image = np.where(kept, 2 * (np.cumsum(kept) - 1 + len(new)), DEFINED)
    real = np.append(np.zeros(len(new), bool), ~program.domain.whole[kept])
    spans = np.array([each.span for each in new], np.int64)
    domain = Domain.up_to(np.concatenate([spans, program.domain.upper[kept]]), real)
    up = Substitution(image, np.zeros(len(kept)), domain, old)
    preimage = np.concatenate([np.full(len(new), DEFINED), 2 * np.flatnonzero(kept)])
    definitions = {var: each.row for var, each in enumerate(new)}
    down = Substitution(preimage, np.zeros(len(domain)), program.domain, definitions)
    implied = np.concatenate([np.zeros(len(new), bool), program.implied[kept]])
    return substituted(with_bounds(program, list(old)), up, down, implied, proof)

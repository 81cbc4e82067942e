"""Substitutes real variables out of equations. An LP of the problem gives them values later."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from pbo.core.pace import paced
from pbo.core.problem import FREE
from pbo.core.program import Embedding, Program
from pbo.core.row import PBRow, bound_row, pack
from pbo.presolve.fixing import restricted

#: A row is multiplied by the pivot, and the objective by all of them. Neither may gain more bits.
_MAX_GROWTH = 1 << 12
#: A pivot this many times smaller than another real's coefficient would harm the LP's floats.
_MAX_RATIO = 100


def eliminate_reals(
    program: Program, cuts: list[PBRow]
) -> tuple[Program, Embedding, list[PBRow]] | None:
    """A variable goes if that adds no non-zero, with those of its bounds that must become rows.
    Also returns the cuts without those variables. None if no variable goes."""
    counts = np.bincount(pack(program.rows).cols, minlength=program.num_vars).tolist()
    whole, objective = program.domain.whole.tolist(), program.objective
    costs = dict(zip(objective.variables, objective.coefficients, strict=True))
    equations: dict[int, PBRow] = {}
    needed: set[int] = set()
    bounds, scale = [], 1
    for row in paced(sorted((row for row in program.rows if row.equal), key=len)):
        terms = zip(row.variables, row.coefficients, strict=True)
        reals = sorted((counts[var], var, abs(coef)) for var, coef in terms if not whole[var])
        if not reals or not equations.keys().isdisjoint(row.variables):
            continue
        least = max(size for _, _, size in reals) // _MAX_RATIO
        for count, var, size in reals[:2]:
            fill = (count - 1) * (len(row) - 2) - len(row)
            growth = math.lcm(scale, size // math.gcd(size, costs.get(var, 0)))
            if var in needed or fill > 0 or size < least or growth > _MAX_GROWTH:
                continue
            if size > _MAX_GROWTH and count > 1:
                continue
            ends = bound_row(var, 0, False), bound_row(var, int(program.domain.upper[var]), True)
            rewritten = (_without(end, {var: row})[0].simplified(program.domain) for end in ends)
            kept = [each for each in rewritten if each is not None]
            if len(row) <= 2 or fill + len(kept) * (len(row) - 1) <= 0:
                equations[var], scale = row, growth
                needed.update(row.variables)
                bounds += kept
                break
    if not equations:
        return None
    objective, scale = _without(objective, equations)
    rows = [_without(row, equations)[0] for row in paced(program.rows)] + bounds
    values = np.full(program.num_vars, FREE)
    values[list(equations)] = 0
    rewritten_program = replace(program, rows=rows, objective=objective.with_rhs(0))
    reduced, embedding = restricted(rewritten_program, program.domain.fixing(values))
    offset = Fraction(embedding.offset - objective.rhs, scale)
    embedding = replace(embedding, scale=Fraction(embedding.scale, scale), offset=offset)
    return reduced, embedding, [_without(cut, equations)[0] for cut in cuts]


def _without(row: PBRow, equations: dict[int, PBRow]) -> tuple[PBRow, int]:
    """A multiple of the row, less the multiples of equations that cancel their variables; and
    that first factor, which is positive."""
    if equations.keys().isdisjoint(row.variables):
        return row, 1
    terms = dict(zip(row.variables, row.coefficients, strict=True))
    taken = {
        var: Fraction(coef, equation.coefficients[equation.variables.index(var)])
        for var, coef in terms.items()
        if (equation := equations.get(var)) is not None
    }
    scale = math.lcm(*(each.denominator for each in taken.values()))
    terms, rhs = {var: scale * coef for var, coef in terms.items()}, scale * row.rhs
    for pivot, share in taken.items():
        equation, times = equations[pivot], int(share * scale)
        rhs -= times * equation.rhs
        for var, coef in zip(equation.variables, equation.coefficients, strict=True):
            terms[var] = terms.get(var, 0) - times * coef
    result = PBRow(terms.keys(), terms.values(), rhs, row.equal)
    result.family = row.family
    return result, scale

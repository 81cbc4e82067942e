"""Cancels terms of a row by subtracting multiples of equations.

The LP does as much by itself, unless the coefficients span more bits than its floats resolve.
"""

from collections import defaultdict
from dataclasses import replace
from heapq import heapify, heappop, heappush

from pbo.core.pace import paced
from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.proof.presolve.equations import prove_sum, with_costs
from pbo.proof.program import ProgramProof

_SPREAD_BITS = 20
_WORK_PER_TERM = 100


def sparsify(
    program: Program, budget: int, proof: ProgramProof | None = None
) -> tuple[Program, int, int, ProgramProof | None]:
    """Returns a program with the same solutions, what to add to its costs, the work done, and
    the proof for that program."""
    equations = [row for row in program.rows if row.equal and not _is_spread(row)]
    pass_work, work = _WORK_PER_TERM * sum(map(len, equations)), 0
    rows = [program.objective, *program.rows]
    for index, row in enumerate(rows):
        if not (equations and work + pass_work <= budget and _is_spread(row)):
            continue
        work += pass_work
        shorter, taken = _remainder(row, equations)
        if len(shorter) < len(row):
            rows[index] = shorter
            if proof is not None and index:
                prove_sum(proof.space, shorter, [(row, 1), *((each, -m) for each, m in taken)])
            elif proof is not None:
                proof = with_costs(proof, shorter, taken)
    objective = rows.pop(0)
    program = replace(program, rows=rows, objective=objective.with_rhs(0))
    return program, -objective.rhs, work, proof


def _is_spread(row: PBRow) -> bool:
    if row.bits <= _SPREAD_BITS:
        return False
    return row.bits - min(map(abs, row.coefficients)).bit_length() >= _SPREAD_BITS


def _remainder(row: PBRow, equations: list[PBRow]) -> tuple[PBRow, list[tuple[PBRow, int]]]:
    """Gaussian elimination with no fill among the equations: a variable that is in only one of
    those not yet used settles that one's multiplier. Large coefficients go first.

    Also returns the multiples that it has taken.
    """
    terms = defaultdict(int, zip(row.variables, row.coefficients, strict=True))
    rhs, taken = row.rhs, []
    unused: dict[int, dict[int, int]] = defaultdict(dict)  # variable -> equation -> coefficient
    for index, equation in enumerate(paced(equations)):
        for var, coef in zip(equation.variables, equation.coefficients, strict=True):
            unused[var][index] = coef
    pivots = [(-abs(terms[var]), var) for var, column in unused.items() if len(column) == 1]
    heapify(pivots)
    while pivots:
        pivot = heappop(pivots)[1]
        if not unused[pivot]:
            continue
        [(index, coef)] = unused[pivot].items()
        multiplier, rest = divmod(terms[pivot], coef)
        if rest:
            continue
        taken.append((equations[index], multiplier))
        rhs -= multiplier * equations[index].rhs
        for var in equations[index].variables:
            terms[var] -= multiplier * unused[var].pop(index)
            if len(unused[var]) == 1:
                heappush(pivots, (-abs(terms[var]), var))
    return PBRow(terms.keys(), terms.values(), rhs, row.equal), taken

"""Substitutes whole variables out of the equations that define them."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from pbo.core.domain import Domain
from pbo.core.pace import paced
from pbo.core.program import Embedding, Program
from pbo.core.row import PBRow, bound_row, pack
from pbo.core.substitution import DEFINED, Substitution
from pbo.presolve.fixing import substituted
from pbo.presolve.reductions import component_labels
from pbo.proof.presolve.reduction import Reduction

#: The non-zeros that one substitution may add.
_MAX_FILL = 10
#: A variable with fewer values than this is soon enumerated.
_WIDE_RANGE = 16
_SYSTEM_VARIABLES, _SYSTEMS = 60, 50


def eliminate(program: Program, proof: Reduction | None = None) -> tuple[Program, Embedding] | None:
    """A variable with coefficient 1 or -1 in an equation is whole if the others are. It goes if
    that leaves the program about as sparse; its bounds become rows. None if no variable goes."""
    counts = np.bincount(pack(program.rows).cols, minlength=program.num_vars).tolist()
    upper, implied = program.domain.upper.tolist(), program.implied.tolist()
    equations: dict[int, PBRow] = {}
    needed: set[int] = set()
    # A binary variable with a cost is what cores are made of.
    has_cost = set(program.objective.variables)
    for row in paced(sorted((row for row in program.rows if row.equal), key=len)):
        variables = row.variables
        if not equations.keys().isdisjoint(variables) or row.has_real(program.domain):
            continue
        # A true integer is worth branching on, unless it merely repeats one other variable.
        is_pure = not any(implied[var] for var in variables)
        candidates = [
            (not implied[var], counts[var], var, coef)
            for var, coef in zip(variables, row.coefficients, strict=True)
            if abs(coef) == 1 and var not in needed and (upper[var] > 1 or var not in has_cost)
            if implied[var] or (is_pure and (len(row) == 2 or counts[var] == 1))
        ]
        for _, count, var, coef in sorted(candidates)[:3]:
            definition = _definition(row, var, coef)
            if _pays(definition, count, upper[var], program.domain):
                equations[var] = definition
                needed.update(variables)
                if proof is not None:
                    proof.eliminate(var, row)
                break
    return _without(program, equations, proof) if equations else None


def _definition(row: PBRow, var: int, coef: int) -> PBRow:
    """The variable is its left side less its right."""
    terms = {v: -coef * c for v, c in zip(row.variables, row.coefficients, strict=True) if v != var}
    return PBRow(terms.keys(), terms.values(), -coef * row.rhs)


def _pays(definition: PBRow, count: int, upper: int, domain: Domain) -> bool:
    if len(definition) == 1:
        return True
    top = definition.with_rhs(definition.rhs + upper).negated()
    bounds = sum(row.simplified(domain) is not None for row in (definition, top))
    fill = (count - 1) * (len(definition) - 1) + (bounds - 1) * len(definition)
    return fill <= _MAX_FILL if not bounds else bounds == count == 1


def _without(
    program: Program, definitions: dict[int, PBRow], proof: Reduction | None
) -> tuple[Program, Embedding]:
    kept = np.ones(program.num_vars, bool)
    kept[list(definitions)] = False
    image, zeros = np.where(kept, 2 * np.cumsum(kept) - 2, DEFINED), np.zeros(len(kept), np.int64)
    renamed = {
        var: PBRow(image[row.variables] >> 1, row.coefficients, row.rhs)
        for var, row in definitions.items()
    }
    domain = Domain.up_to(program.domain.upper[kept], ~program.domain.whole[kept])
    up = Substitution(image, zeros, domain, renamed)
    down = Substitution(2 * np.flatnonzero(kept), zeros[kept], program.domain)
    return substituted(
        with_bounds(program, list(definitions)), up, down, program.implied[kept], proof
    )


def sparse_systems(program: Program) -> list[list[PBRow]]:
    """Small systems of equations whose solutions lie far apart. No two share a variable."""
    is_wide = (program.domain.upper >= _WIDE_RANGE) & ~program.implied
    if not is_wide.any():
        return []
    wide, implied = is_wide.tolist(), program.implied.tolist()
    rows = []
    for row in program.rows:
        if (
            row.equal
            and len(row) <= _SYSTEM_VARIABLES
            and not any(implied[v] for v in row.variables)
        ):
            terms = zip(row.variables, row.coefficients, strict=True)
            sizes = [abs(coef) for var, coef in terms if wide[var]]
            rows += [row] * (len(sizes) > max(1, len(row) // 2) and min(sizes) > 1)
    of_vars, of_rows = component_labels(program.num_vars, rows)
    systems = defaultdict(list)
    for label, row in zip(of_rows.tolist(), rows, strict=True):
        systems[label].append(row)
    is_small = np.bincount(of_vars) <= _SYSTEM_VARIABLES
    return [each if is_small[label] else each[:1] for label, each in systems.items()][:_SYSTEMS]


def with_bounds(program: Program, variables: list[int]) -> Program:
    """The program with those variables' bounds as rows too."""
    rows = [bound_row(var, 0, False) for var in variables]
    rows += [bound_row(var, int(program.domain.upper[var]), True) for var in variables]
    return replace(program, rows=program.rows + rows)

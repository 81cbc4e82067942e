"""Puts constants and equivalent literals in for variables, and numbers the rest afresh."""

import numpy as np
from numpy.typing import NDArray

from pbo.core.domain import Domain
from pbo.core.program import Embedding, Mask, Program
from pbo.core.substitution import CONSTANT, Substitution
from pbo.proof.presolve.reduction import Reduction


def restricted(
    program: Program,
    domain: Domain,
    representatives: NDArray[np.int32] | None = None,
    proof: Reduction | None = None,
) -> tuple[Program, Embedding]:
    """The program within the domain, with binary variable v replaced by `representatives[v]`.

    A representative stands for itself, and has a value if any variable of its class does. A real
    range of 1 is widened, so rows must imply those of its bounds that solutions have to meet.
    """
    if domain.real is not None:  # which must not look binary
        is_narrow = domain.real & (domain.upper - domain.lower == 1)
        rises = is_narrow & (domain.upper < program.domain.upper)
        domain = Domain(domain.lower - (is_narrow & ~rises), domain.upper + rises, domain.real)
    if representatives is None and not domain.lower.any() and domain.upper.all():
        return substituted(
            program,
            Substitution.identity(domain),
            Substitution.identity(program.domain),
            program.implied,
            proof,
        )
    own = 2 * np.arange(program.num_vars, dtype=np.int32)
    if representatives is None:
        representatives = own
    kept = domain.free & (representatives == own)
    image = np.where(kept, 2 * np.cumsum(kept) - 2, CONSTANT)[representatives >> 1]
    negated, shift = representatives & 1, domain.lower[representatives >> 1]
    up = Substitution(
        np.where(image < 0, image, image ^ negated),
        np.where(negated, 1 - shift, shift),
        Domain.up_to((domain.upper - domain.lower)[kept], ~domain.whole[kept]),
    )
    down = Substitution(own[kept], -domain.lower[kept], program.domain)
    return substituted(program, up, down, program.implied[kept], proof)


def substituted(
    program: Program, up: Substitution, down: Substitution, implied: Mask, proof: Reduction | None
) -> tuple[Program, Embedding]:
    """The program in new variables, with the objective divided by its gcd."""
    costs = up.row(program.objective)
    objective, scale = costs.primitive()
    if proof is not None:
        proof.substitute(up, down)
        proof.set_objective(objective, scale, -costs.rhs)
    rows = up.rows(program.rows, None if proof is None else proof.carry)
    reduced = Program(up.domain, rows, objective, implied)
    return reduced, Embedding(up, down, scale, -costs.rhs)

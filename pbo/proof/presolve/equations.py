"""The steps of what presolve finds by adding equations."""

from dataclasses import replace

from pbo.core.row import PBRow
from pbo.proof.cases import prove_bound
from pbo.proof.log import Space, added, implied, refute_row
from pbo.proof.program import ProgramProof


def prove_parity(space: Space, equations: list[PBRow]) -> None:
    """Their sum has an odd coefficient on one binary variable, which that fixes. Or it has none
    and an odd right side, which is a contradiction."""
    log = space.log
    log.note("parity")
    halves = [space.terms((row, sign) for row in equations) for sign in (1, -1)]
    total = log.total(halves[0])
    terms = list(zip(total.variables, total.coefficients, strict=True))
    odd = [var for var, coef in terms if coef & 1]
    if not odd:
        refute_row(log, halves)
        return
    value = total.rhs & 1
    halved = PBRow(total.variables, [(coef + value) // 2 for _, coef in terms], -(-total.rhs // 2))
    rounded = implied(log, halves[0], halved, 2, False)
    prove_bound(log, odd[0], value, not value, [(rounded, 2), *halves[1]])


def prove_sum(space: Space, row: PBRow, parts: list[tuple[PBRow, int]], divisor: int = 1) -> None:
    """Gives its steps to a row that is a sum of multiples of rows, divided."""
    space.derive(row, "cancelling", space.terms(parts), divisor)
    if row.equal:
        opposite = space.terms((each, -multiplier) for each, multiplier in parts)
        row.opposite_step = space.derive(row.negated(), "cancelling", opposite, divisor).step


def with_costs(proof: ProgramProof, costs: PBRow, taken: list[tuple[PBRow, int]]) -> ProgramProof:
    """With an objective, the slack of `costs`, that is the old one less multiples of equations."""
    log = proof.log
    summands = [(proof.link, 1), *proof.space.terms((row, proof.scale * m) for row, m in taken)]
    link = log.lazy(log.total(summands), "cancelling", summands, added, (log, summands))
    offset = proof.offset - proof.scale * costs.rhs
    return replace(proof, objective=costs.with_rhs(0), link=link, offset=offset)

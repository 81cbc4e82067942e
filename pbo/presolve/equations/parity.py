"""Gaussian elimination on the equations modulo 2, which neither the LP nor learning can imitate."""

from pbo.core.pace import paced
from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.proof.log import Space
from pbo.proof.presolve.equations import prove_parity

_MIN_EQUATIONS, _MAX_VARIABLES = 3, 30_000


def parity_rows(
    program: Program, budget: int, space: Space | None = None
) -> tuple[list[PBRow], int]:
    """Returns rows that fix binary variables, or one that cannot hold, and the work done.

    A sum of equations is an int, with bit 0 for its right side and bit v + 1 for variable v.
    For a proof, a second int has bit i for equation i.
    """
    equations = [row for row in program.rows if row.equal and not row.has_real(program.domain)]
    if len(equations) < _MIN_EQUATIONS or program.num_vars > _MAX_VARIABLES:
        return [], 0
    step, work = 10 + program.num_vars // 100, 0
    by_pivot: dict[int, int] = {}
    parts: dict[int, int] = {}

    def prove(used: int) -> None:
        if space is not None:
            prove_parity(space, [row for i, row in enumerate(equations) if used >> i & 1])

    for index, row in enumerate(paced(equations)):
        odd = [var for var, coef in zip(row.variables, row.coefficients, strict=True) if coef & 1]
        total = sum(2 << var for var in odd) | row.rhs & 1
        work += step * len(odd) // 2
        used = (space is not None) << index
        while other := by_pivot.get(pivot := total.bit_length()):
            total, used = total ^ other, used ^ parts[pivot]
            work += step
        if total == 1:
            prove(used)
            return [PBRow((), (), 1)], work
        if total:
            by_pivot[pivot], parts[pivot] = total, used
        if work > budget:
            break
    fixings, lower = [], 0
    for pivot in sorted(by_pivot):
        total = by_pivot[pivot]
        while (shared := total & lower) and work <= 2 * budget:
            total ^= by_pivot[shared.bit_length()]
            parts[pivot] ^= parts[shared.bit_length()]
            work += 2 * step
        by_pivot[pivot], lower = total, lower | 1 << pivot - 1
        if (total >> 1).bit_count() == 1 and program.domain.upper[pivot - 2] == 1:
            prove(parts[pivot])
            fixings.append(PBRow([pivot - 2], [1], total & 1, equal=True))
    return fixings, work

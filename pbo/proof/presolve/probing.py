"""The steps of what both values of a probed variable imply."""

from pbo.core.row import at_least, bound_row
from pbo.proof.cases import FALSE, by_cases
from pbo.proof.log import Space, Step, Subproof, by_propagation, fix


def prove_common(
    space: Space,
    probed: int,
    units: list[int],
    implications: list[Step],
    bounds: list[tuple[int, int, bool]],
    bound_steps: list[list[Step]],
) -> None:
    """The steps come in pairs: for the variable's being 1, and 0."""
    log = space.log
    if units:
        log.note("common implication")
        subproof = Subproof(log)
        negation = subproof.deny(space.lift(at_least(len(units), units)))
        off = space.lift(at_least(1, [2 * probed + 1]))
        off_step = by_propagation(log, off, [implications[0], negation], subproof)
        by_propagation(log, FALSE, [off_step, implications[1], negation], subproof)
        fix(log, list(map(space.literal, units)), [subproof.close()])
    for (var, bound, is_upper), *steps in zip(bounds, *bound_steps, strict=True):
        log.note("common bound")
        row = space.lift(bound_row(var, bound, is_upper))
        step = by_cases(log, row, [[(each, 1)] for each in steps])
        log.set_bound(space.variable(var), bound + space.shift(var), is_upper, step)


def refute_equivalence(space: Space, lit: int, implications: list[tuple[int, int, Step]]) -> None:
    """The implications lead from a literal to its negation, and back."""
    hints = [step for _, _, step in implications]
    for each in (lit, lit ^ 1):
        fix(space.log, [space.literal(each)], hints)

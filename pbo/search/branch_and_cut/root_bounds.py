"""Lower bounds from the LP and root cuts alone: no presolve, branching or incumbent."""

from collections.abc import Iterator
from fractions import Fraction

from pbo.core.pace import paced, poll, until
from pbo.core.problem import Problem
from pbo.core.program import Program
from pbo.kernel.solver import Solver
from pbo.lp.highs import LpStatus
from pbo.lp.relaxation import Relaxation
from pbo.search.branch_and_cut.cutting import Cutter, Stall
from pbo.search.monitor import Monitor
from pbo.search.statistics import Statistics

_MAX_ROUNDS = 200


def root_bounds(
    problem: Problem, families: tuple[str, ...], monitor: Monitor
) -> list[Fraction | None]:
    """Proven bounds on the cost: from the plain LP, then after each round of cuts.

    A last entry of None says that there is no solution. The list ends early at the time limit.
    """
    bounds: list[Fraction | None] = []
    with until(monitor.clock_for(problem)):
        for bound in _rounds(problem, families):
            bounds.append(bound)
    return bounds


def _rounds(problem: Problem, families: tuple[str, ...]) -> Iterator[Fraction | None]:
    program = Program.of(problem)
    domain = program.domain
    if any(not len(row) and not row.holds(domain.lower) for row in program.rows):
        yield None
        return
    if not program.num_vars:
        yield Fraction(problem.offset)
        return
    relaxation = Relaxation(program.rows, program.objective, domain)
    certify = relaxation.certify if program.is_binary else relaxation.certify_precisely
    root = Solver(program.num_vars, domain=domain)
    cutter = Cutter(program, root, relaxation, families, "lifted", Statistics())
    stalled = Stall(patience=10, share=0.005)
    best = None
    for round_ in range(_MAX_ROUNDS):
        while (status := relaxation.solve(domain, None)) is LpStatus.UNFINISHED:
            poll()
        if status is LpStatus.INFEASIBLE and certify(status).is_violated(domain):
            yield None
        if status is not LpStatus.OPTIMAL:
            return
        bound = Fraction(*certify(status).bound(domain)) + problem.offset
        best = bound if best is None else max(best, bound)
        yield best
        if not families or stalled(relaxation.value):
            return
        if not round_:
            probing = Solver(program.num_vars, domain=domain)
            probing.add_rows(paced(program.rows))
            probing.propagate()
            cutter.build_graph(probing)
        if not cutter.round(200, 20_000 + program.nonzeros):
            return

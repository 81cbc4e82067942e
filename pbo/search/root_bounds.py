"""Lower bounds from the LP and root cuts alone: no presolve, branching or incumbent."""

from fractions import Fraction

from pbo.kernel.solver import Solver
from pbo.lp.highs import LpStatus
from pbo.lp.relaxation import Relaxation
from pbo.problem import Problem
from pbo.program import Program, free_values
from pbo.search.cutting import Cutter, Stall
from pbo.search.monitor import Monitor, Statistics

_MAX_ROUNDS = 200


def root_bounds(
    problem: Problem, families: tuple[str, ...], monitor: Monitor
) -> list[Fraction | None]:
    """Proven bounds on the cost: from the plain LP, then after each round of cuts.

    A last entry of None says that there is no solution. The list ends early at the time limit.
    """
    program = Program.of(problem)
    values = free_values(program.num_vars)
    if any(not len(row) and not row.holds(values) for row in program.rows):
        return [None]
    if not program.num_vars:
        return [Fraction(problem.offset)]
    relaxation = Relaxation(program.rows, program.objective, values, monitor.expired)
    cutter = Cutter(program, Solver(program.num_vars), relaxation, families, "lifted", Statistics())
    stalled = Stall(patience=10, share=0.005)
    bounds: list[Fraction | None] = []
    best = None
    while len(bounds) <= _MAX_ROUNDS:
        status = LpStatus.UNFINISHED
        while status is LpStatus.UNFINISHED and not monitor.expired():
            status = relaxation.solve(values, None)
        if status is LpStatus.INFEASIBLE and relaxation.certify(status).is_violated(values):
            return [*bounds, None]
        if status is not LpStatus.OPTIMAL:
            break
        bound = Fraction(*relaxation.certify(status).bound(values)) + problem.offset
        best = bound if best is None else max(best, bound)
        bounds.append(best)
        if not families or stalled(relaxation.value):
            break
        if len(bounds) == 1:
            probing = Solver(program.num_vars)
            probing.add_rows(program.rows)
            probing.propagate()
            cutter.build_graph(probing)
        if monitor.expired() or not cutter.round(200, 20_000 + program.nonzeros):
            break
    return bounds

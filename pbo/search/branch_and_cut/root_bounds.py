"""Lower bounds from the LP and root cuts alone: no presolve, branching or incumbent."""

import math
from collections.abc import Iterator
from fractions import Fraction

from pbo.core.pace import paced, poll, until
from pbo.core.problem import Problem
from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.kernel.solver import Solver
from pbo.lp.highs import LpStatus
from pbo.lp.relaxation import Relaxation
from pbo.search.branch_and_cut.cutting import Cutter, Stall
from pbo.search.monitor import Monitor
from pbo.search.statistics import Statistics

#: Many small rounds get further than a few large ones.
_MAX_ROUNDS, _PATIENCE, _CUTS = 400, 40, 60


def root_bounds(
    problem: Problem, families: tuple[str, ...], monitor: Monitor, cuts: list[PBRow] | None = None
) -> list[Fraction | None]:
    """Proven bounds on the cost: from the plain LP, then after each round of cuts.

    A last entry of None says that there is no solution. The list ends early at the time limit.
    The LP starts with the `cuts`, and that list is left with those of the last bound.
    """
    bounds: list[Fraction | None] = []
    with until(monitor.clock_for(problem)):
        for bound in _rounds(problem, families, [] if cuts is None else cuts):
            bounds.append(bound)
    return bounds


def _rounds(
    problem: Problem, families: tuple[str, ...], cuts: list[PBRow]
) -> Iterator[Fraction | None]:
    program = Program.of(problem)
    domain = program.domain
    if any(not len(row) and not row.holds(domain.lower) for row in program.rows):
        yield None
        return
    if not program.num_vars:
        yield Fraction(problem.offset)
        return
    relaxation = Relaxation(program.rows, program.objective, domain)
    relaxation.add(cuts)
    unit = program.objective.primitive()[1]
    certify = relaxation.certify if program.is_binary else relaxation.certify_precisely
    root = Solver(program.num_vars, domain=domain)
    cutter = Cutter(program, root, relaxation, families, "lifted", Statistics(), thorough=True)
    stalled = Stall(_PATIENCE, share=0.005)
    best = Fraction(0)
    for round_ in range(_MAX_ROUNDS):
        while (status := relaxation.solve(domain, None)) is LpStatus.UNFINISHED:
            poll()
        if status is LpStatus.INFEASIBLE and certify(status).is_violated(domain):
            yield None
        if status is not LpStatus.OPTIMAL:
            return
        bound = Fraction(*certify(status).bound(domain))
        cuts[:] = [row for row in relaxation.rows if row.family]
        if not round_:
            yield (best := bound) + problem.offset
        if "gomory" in families:
            # The cut of the objective's own row. In the LP it would make every vertex optimal.
            bound = Fraction(math.ceil(bound / unit) * unit)
        if round_ or bound > best:
            yield (best := max(best, bound)) + problem.offset
        if not families or stalled(relaxation.value):
            return
        if not round_:
            probing = Solver(program.num_vars, domain=domain)
            probing.add_rows(paced(program.rows))
            probing.propagate()
            cutter.build_graph(probing)
        if not cutter.round(max(_CUTS, len(relaxation.rows) // 50), 10_000 + program.nonzeros // 2):
            return

"""Bounds from the LP and the search's rounds of cuts, with no presolve, branching or incumbent."""

import math
from collections.abc import Generator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from pbo.core.pace import paced, poll, until
from pbo.core.problem import Problem
from pbo.core.program import Program
from pbo.core.row import PBRow
from pbo.kernel.solver import Solver
from pbo.lp.highs import LpStatus
from pbo.lp.relaxation import Relaxation
from pbo.search.monitor import Monitor
from pbo.search.parameters import DEFAULTS, Parameters
from pbo.search.statistics import Statistics
from pbo.search.tree.cutting import Cutter, Rounds

#: No search follows, so the rounds go on for long. Many small ones get further than a few large.
_THOROUGH: dict[str, Any] = {
    "root_rounds": 400,
    "stall_rounds": 40,
    "stall_share": 0.005,
    "mixed_stall_share": 0.005,
    "round_cuts": 60,
    "rows_per_cut": 50,
    "cuts_per_fraction": 0,
    "round_nonzeros": 10_000,
    "root_cut_age": 0,
    "families_rest": False,
}


def root_bounds(
    problem: Problem,
    families: tuple[str, ...],
    monitor: Monitor,
    cuts: list[PBRow] | None = None,
    parameters: Parameters | None = None,
) -> list[Fraction | None]:
    """Proven bounds on the cost: from the plain LP, then after each round of cuts.

    A last entry of None says that there is no solution. The list ends early at the time limit.
    The LP starts with the `cuts`, and that list is left with those of the last bound.
    """
    bounds: list[Fraction | None] = []
    parameters = parameters or replace(DEFAULTS, **_THOROUGH)
    with until(monitor.clock_for(problem)):
        _append(bounds, Program.of(problem), families, [] if cuts is None else cuts, parameters)
    return [None if bound is None else bound + problem.offset for bound in bounds]


def _append(
    bounds: list[Fraction | None],
    program: Program,
    families: tuple[str, ...],
    cuts: list[PBRow],
    parameters: Parameters,
) -> None:
    domain = program.domain
    is_empty = any(not len(row) and not row.holds(domain.lower) for row in program.rows)
    if is_empty or not program.num_vars:
        bounds.append(None if is_empty else Fraction(0))
        return
    relaxation = Relaxation(program.rows, program.objective, domain, parameters)
    relaxation.add(cuts)
    unit = program.objective.primitive()[1]
    certify = relaxation.certify if program.is_binary else relaxation.certify_precisely
    root = Solver(program.num_vars, domain=domain)
    cutter = Cutter(program, root, relaxation, families, "lifted", Statistics(), parameters)

    def solve() -> Generator[None, None, bool]:
        while (status := relaxation.solve(domain, None)) is LpStatus.UNFINISHED:
            yield
        if status is LpStatus.INFEASIBLE and certify(status).is_violated(domain):
            bounds.append(None)
        if status is not LpStatus.OPTIMAL:
            return False
        bound, is_first = Fraction(*certify(status).bound(domain)), not bounds
        cuts[:] = [row for row in relaxation.rows if row.family]
        bounds.extend([bound] * is_first)
        if "gomory" in families and not program.has_real_cost:
            # The cut of the objective's own row. In the LP it would make every vertex optimal.
            bound = Fraction(math.ceil(bound / unit) * unit)
        if not is_first or bound > (bounds[-1] or 0):
            bounds.append(max(bounds[-1] or Fraction(0), bound))
        if is_first and families:
            probing = Solver(program.num_vars, domain=domain)
            probing.add_rows(paced(program.rows))
            probing.propagate()
            cutter.build_graph(probing)
        return bool(families)

    rounds = Rounds(program, parameters)

    def goes_on() -> bool:
        rounds.add(relaxation.value, relaxation.work, relaxation.pivot_work)
        has_stalled = rounds.have_stalled(parameters.stall_rounds, math.inf)
        return len(rounds) < parameters.root_rounds and not has_stalled

    for _ in cutter.root_rounds(solve, goes_on):
        poll()

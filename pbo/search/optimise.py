"""The search's entry point."""

import numpy as np

from pbo.options import Options
from pbo.pace import poll, until
from pbo.problem import Problem, Values
from pbo.program import Embedding, Program, free_values
from pbo.search.incumbent import Record
from pbo.search.monitor import Monitor, Outcome, Status
from pbo.search.search import Search, Task
from pbo.tune import T


def optimise(
    problem: Problem,
    options: Options,
    monitor: Monitor,
    *,
    start: Values | None = None,
    debug_solution: Values | None = None,
) -> Outcome:
    """Searches until the problem is solved or the monitor expires.

    `start` is a solution to improve on. Given `debug_solution`, an optimal one, the search raises
    `UnsoundError` at the first row or bound that excludes it before one as good has been found.
    """
    record = Record(problem, monitor, debug_solution)
    if start is not None:
        record.offer(start)
    embedding = Embedding.identity(problem.num_vars, problem.offset)
    random = np.random.default_rng(options.seed)
    closed = False
    with until(monitor.clock_for(problem)):
        task = Task(Program.of(problem), embedding, free_values(problem.num_vars))
        search = Search(task, record, options, random)
        for _ in search.run():
            monitor.on_progress(record.statistics)
            if not search.closed:
                poll()
        closed = True
    if T("log", 0):
        for t in search.schedule._turns if hasattr(search, "schedule") else []: print(type(t.worker).__name__, f"{t.seconds:.2f}s {t.worker.work/1e6:.0f}M {1e9*t.seconds/(t.worker.work+1):.1f}ns", getattr(t.worker, "nodes", ""))
        if search._lp: r = search._lp.relaxation; print("lp", len(r.rows), len(r.columns), r.nonzeros, r.solves, r.iterations, r.work//10**6, "cutw", search._lp._cutter.work//10**6, "kern", search._lp.engine.solver.work//10**6, search._lp.engine.solver.conflicts)

    status: Status
    if record.cost is None:
        status = "infeasible" if closed else "unknown"
    elif problem.costs is None:
        status = "satisfiable"
    else:
        status = "optimal" if closed or record.bound == record.cost else "feasible"
    bound = None if status == "infeasible" else record.cost if status == "optimal" else record.bound
    return Outcome(status, record.point, record.cost, bound, record.statistics)
